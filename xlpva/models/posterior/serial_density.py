"""A regression's log posterior density when its residuals follow one another, and its gradient.

The filter sums out the level and the autocorrelated error. It needs a residual for every brood, so
that of a brood which was not fitted is one more unknown.
"""

import math
from typing import NamedTuple

from xlpva.models.arrays import Floats
from xlpva.models.compiler import compiled_repeatably, repeatable
from xlpva.models.sampling.arithmetic import exp, log, logistic
from xlpva.models.sampling.layouts import Records, layout
from xlpva.models.sampling.level_filter import Noise, prepare_filter, run_filter

PRODUCTIVITY, DENSITY_DEPENDENCE, SIGMA, AUTOCORRELATION, DRIFT, EFFECTS = range(6)
"""The first unknowns. The covariates' effects start at the last of these, and the gaps follow."""

PARAMETER = layout("low width bell mean precision tilt value slope stretch")
"""Its prior is the product of three parts, any of which may be absent: a beta distribution between
limits, with both parameters equal to `bell`; a normal; and exp(`tilt` x value). With a bell of 0
it has no limits, and its value is its unknown times `width`."""
BROOD = layout("log_recruits_per_spawner parents to_density_dependence", "gap_place")
"""A brood that was fitted has a `gap_place` of 0."""


class SerialModel(NamedTuple):
    is_ricker: bool
    parameters: Records
    broods: Records
    covariates: Floats
    """By brood and covariate."""
    series: Records
    factors: Records


@compiled_repeatably
def log_density(model: SerialModel, position: Floats, gradient: Floats) -> float:
    is_ricker, parameters, broods, covariates, series, factors = model
    total = _set_parameters(parameters, position, gradient)
    sigma, drift = parameters[SIGMA].value, parameters[DRIFT].value
    # A gap's unknown is in this unit, or the gaps would make a funnel with the noise.
    unit = math.sqrt(sigma * sigma + drift * drift)
    _set_residuals(model, position, unit)

    noise = Noise(sigma, parameters[AUTOCORRELATION].value, drift)
    found = run_filter(noise, prepare_filter(noise, factors), factors, series)

    gaps = len(position) - len(parameters)
    to_unit = gaps / unit
    for place in range(len(broods)):
        brood, slope = broods[place], series[place].slope
        if brood.gap_place:
            gradient[brood.gap_place] = slope * unit
            to_unit += slope * position[brood.gap_place]
        else:
            own = slope * brood.to_density_dependence
            parameters[DENSITY_DEPENDENCE].slope += own
            parameters[PRODUCTIVITY].slope -= slope if is_ricker else slope + own
            for column in range(covariates.shape[1]):
                parameters[EFFECTS + column].slope -= slope * covariates[place, column]
    parameters[SIGMA].slope += found[1] + to_unit * sigma / unit
    parameters[AUTOCORRELATION].slope += found[2]
    parameters[DRIFT].slope += found[3] + to_unit * drift / unit
    for place in range(len(parameters)):
        gradient[place] += parameters[place].slope * parameters[place].stretch
    return total + found[0] + gaps * log(unit)


@repeatable
def _set_parameters(parameters: Records, position: Floats, gradient: Floats) -> float:
    """Their log prior. `slope` is to a value, and `stretch` is a value's slope to its unknown."""
    total = 0.0
    for place in range(len(parameters)):
        parameter, along = parameters[place], position[place]
        parameter.stretch, gradient[place] = parameter.width, 0.0
        if parameter.bell:
            along = logistic(along)
            parameter.stretch *= along * (1 - along)
            total += parameter.bell * log(along * (1 - along))
            gradient[place] = parameter.bell * (1 - 2 * along)
        parameter.value = parameter.low + along * parameter.width
        offset = parameter.value - parameter.mean
        total += parameter.tilt * parameter.value - parameter.precision * offset * offset / 2
        parameter.slope = parameter.tilt - parameter.precision * offset
    return total


@repeatable
def _set_residuals(model: SerialModel, position: Floats, unit: float) -> None:
    is_ricker, parameters, broods, covariates, series, _ = model
    log_productivity = parameters[PRODUCTIVITY].value
    dependence = parameters[DENSITY_DEPENDENCE].value
    per_parent = dependence if is_ricker else exp(log_productivity - dependence)
    for place in range(len(broods)):
        brood = broods[place]
        crowding = per_parent * brood.parents
        residual = brood.log_recruits_per_spawner - log_productivity
        residual += crowding if is_ricker else log(1 + crowding)
        brood.to_density_dependence = brood.parents if is_ricker else -crowding / (1 + crowding)
        for column in range(covariates.shape[1]):
            residual -= parameters[EFFECTS + column].value * covariates[place, column]
        series[place].residual = unit * position[brood.gap_place] if brood.gap_place else residual
