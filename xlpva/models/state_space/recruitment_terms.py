"""Recruits set against all three curves at once."""

import math

from xlpva.models.arrays import Floats
from xlpva.models.compiler import repeatable
from xlpva.models.sampling.arithmetic import exp, log
from xlpva.models.sampling.layouts import Records
from xlpva.models.state_space.model import (
    AUTOCORRELATION,
    DRIFT,
    EFFECTS,
    ERROR,
    GREATEST_RECRUITS,
    PRODUCTIVITY,
    Constants,
)
from xlpva.models.state_space.priors import EARLY_RECRUITS_SPREAD

_EARLY_PRECISION = 1 / (EARLY_RECRUITS_SPREAD * EARLY_RECRUITS_SPREAD)
_SQUARINGS = 5
SHARPNESS = 2**_SQUARINGS
"""The hockey stick's kink is rounded off by a soft minimum of this power: by 2% at most."""
_MOST_CROWDING = 1e9


@repeatable
def early_broods(
    constants: Constants, cells: Records, years: Records, position: Floats, gradient: Floats
) -> float:
    """The log prior of the broods whose parents precede the record."""
    total = 0.0
    for brood in range(len(cells) - len(years)):
        offset = position[constants.recruits_place + brood] - constants.log_mean_recruits
        gradient[constants.recruits_place + brood] = -offset * _EARLY_PRECISION
        total -= offset * offset * _EARLY_PRECISION / 2
    return total


@repeatable
def set_residuals(
    constants: Constants,
    parameters: Records,
    years: Records,
    covariates: Records,
    shapes: Records,
    series: Records,
    position: Floats,
) -> None:
    """Each curve falls short of productivity times parents by a function of the crowding alone.

    That is the same product over the greatest recruits. The curves are in the order of CURVES.
    """
    log_productivity = parameters[PRODUCTIVITY].value
    per_parent = exp(log_productivity - parameters[GREATEST_RECRUITS].value)
    for year in range(len(years)):
        log_recruits = position[constants.errors_place - len(years) + year]
        uncrowded = log_recruits - log(years[year].parents) - log_productivity
        for row in range(len(covariates)):
            uncrowded -= parameters[EFFECTS + row].value * covariates[row, year].value
        crowding = per_parent * years[year].parents
        power = crowding if crowding < _MOST_CROWDING else _MOST_CROWDING
        for _ in range(_SQUARINGS):
            power *= power
        shapes[0, year].elasticity = ricker = crowding * (1 / math.e)
        shapes[1, year].elasticity = crowding / (1 + crowding)
        shapes[2, year].elasticity = power / (1 + power)
        series[0, year].residual = uncrowded + ricker
        series[1, year].residual = uncrowded + log(1 + crowding)
        series[2, year].residual = uncrowded + log(1 + power) / SHARPNESS


@repeatable
def weigh_curves(curves: Records, gradient: Floats) -> float:
    """The curve is summed out: this gives each its share of the likelihood, and the sum's log."""
    greatest, total = -math.inf, 0.0
    for curve in curves:
        if curve.is_allowed and curve.log_likelihood > greatest:
            greatest = curve.log_likelihood
    for curve in curves:
        curve.weight = curve.is_allowed * exp(curve.log_likelihood - greatest)
        total += curve.weight
    for curve in curves:
        curve.weight /= total
        gradient[ERROR] += curve.weight * curve.to_error
        gradient[AUTOCORRELATION] += curve.weight * curve.to_autocorrelation
        gradient[DRIFT] += curve.weight * curve.to_drift
    return greatest + log(total)


@repeatable
def run_back(
    constants: Constants,
    parameters: Records,
    curves: Records,
    years: Records,
    covariates: Records,
    shapes: Records,
    series: Records,
    gradient: Floats,
) -> None:
    """From the slopes to the residuals, to those to everything that set them."""
    for year in range(len(years)):
        to_residual = to_log_crowding = 0.0
        for curve in range(len(curves)):
            slope = curves[curve].weight * series[curve, year].slope
            to_residual += slope
            to_log_crowding += slope * shapes[curve, year].elasticity
        gradient[constants.errors_place - len(years) + year] = to_residual
        years[year].to_log_parents = to_log_crowding - to_residual
        gradient[PRODUCTIVITY] += to_log_crowding - to_residual
        gradient[GREATEST_RECRUITS] -= to_log_crowding
        for row in range(len(covariates)):
            covariate = covariates[row, year]
            gradient[EFFECTS + row] -= to_residual * covariate.value
            if covariate.place:
                gradient[covariate.place] -= to_residual * parameters[EFFECTS + row].value
