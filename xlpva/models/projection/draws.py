"""The random part of a projection, drawn outside the kernel and used at every step."""

from typing import NamedTuple

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.covariates import covariate_multiplier
from xlpva.models.projection.scenario import Scenario
from xlpva.models.variation import RandomSource

# A survival index of zero under a negative exponent would give infinitely many recruits.
_LEAST_INDEX = 1e-3


class Draws(NamedTuple):
    """Years by runs."""

    management_error: Floats
    second_management_error: Floats
    """For a year that is fished again under the other regime of a breakpoint."""
    recruitment: Floats
    """Error, covariates and smolt survival in one multiplier: none depends on the stock."""
    forecast: Floats
    """The error in a forecast of the run; or the whole forecast of an outside index."""
    strays: Floats
    """These two hold no meaning where a scenario has no rule, or no strays."""


def draw(scenario: Scenario, generator: RandomSource, runs: int) -> Draws:
    """Every random number that `runs` runs of a scenario need."""
    size = (scenario.years // scenario.years_per_draw, runs)
    recruitment = scenario.recruitment
    management_error = scenario.management_error.draw(generator, size)
    multiplier = recruitment.error.draw(generator, size)
    for effect in recruitment.effects:
        values = effect.variation.draw(generator, size)
        if effect.covariate == "marine" and effect.coefficient <= 0:
            values = np.maximum(values, _LEAST_INDEX)
        multiplier *= covariate_multiplier(
            effect.covariate, values, effect.coefficient, effect.centre
        )
    if recruitment.smolt_survival:
        multiplier *= recruitment.smolt_survival.draw(generator, size)
    second = management_error
    if scenario.breakpoint:
        second = scenario.management_error.draw(generator, size)
    # These come last, and each whether or not the other does, so neither changes any other draw.
    forecast = strays = management_error
    if scenario.rule or scenario.strays:
        forecast = np.exp(
            generator.normal(0, scenario.rule.forecast_error if scenario.rule else 0, size)
        )
    if scenario.strays:
        strays = scenario.strays.numbers.draw(generator, size)
    draws = Draws(management_error, second, multiplier, forecast, strays)
    if scenario.years_per_draw > 1:
        return Draws(*(np.repeat(each, scenario.years_per_draw, axis=0) for each in draws))
    return draws
