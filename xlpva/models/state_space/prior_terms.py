"""From the unknowns, which have no limits, to what they stand for. Each gives its log prior."""

from xlpva.models.arrays import Floats
from xlpva.models.compiler import repeatable
from xlpva.models.sampling.arithmetic import exp, log, logistic
from xlpva.models.sampling.layouts import Records
from xlpva.models.sampling.level_filter import decorrelated
from xlpva.models.state_space.model import DRIFT, Constants
from xlpva.models.state_space.priors import BELL


@repeatable
def set_parameters(parameters: Records, position: Floats) -> float:
    """The drift may be negative. Only its square counts, so its prior is in effect half-normal."""
    total = 0.0
    for place in range(len(parameters)):
        parameter, unknown = parameters[place], position[place]
        if place < DRIFT:
            share = logistic(unknown)
            parameter.value = parameter.low + share * (parameter.high - parameter.low)
            total += BELL * log(share * (1 - share))
        else:
            parameter.value = unknown * parameter.high
            total -= unknown * unknown / 2
    return total


@repeatable
def set_errors(constants: Constants, errors: Records, position: Floats) -> float:
    """These multiply the odds of being caught, or of hatchery origin."""
    total = 0.0
    for place in range(len(errors) - 1):
        error, value = errors[place], position[constants.errors_place + place]
        error.value, error.multiplier, error.slope = value, exp(value), -value * error.precision
        total += error.slope * value / 2
    return total


@repeatable
def set_covariates(covariates: Records, position: Floats, gradient: Floats) -> float:
    """A missing value is an unknown, whose prior is the series' own AR(1) process."""
    total, last = 0.0, covariates.shape[1] - 1
    for row in range(len(covariates)):
        for year in range(last + 1):
            if covariates[row, year].place:
                covariates[row, year].value = position[covariates[row, year].place]
        for year in range(last + 1):
            own, rho = covariates[row, year], covariates[row, year].autocorrelation
            before, after = covariates[row, max(year - 1, 0)], covariates[row, min(year + 1, last)]
            pull = decorrelated(before.value, own.value, after.value, year, last, rho)
            pull /= 1 - rho * rho
            total -= pull * own.value / 2
            gradient[own.place] -= pull if own.place else 0.0
    return total


@repeatable
def finish_gradient(
    constants: Constants, parameters: Records, errors: Records, position: Floats, gradient: Floats
) -> None:
    """The slopes to the parameters' values become those to their unknowns, priors included."""
    for place in range(len(parameters)):
        parameter = parameters[place]
        if place < DRIFT:
            share = (parameter.value - parameter.low) / (parameter.high - parameter.low)
            stretch = share * (1 - share) * (parameter.high - parameter.low)
            gradient[place] = gradient[place] * stretch + BELL * (1 - 2 * share)
        else:
            gradient[place] = gradient[place] * parameter.high - position[place]
    for place in range(len(errors) - 1):
        gradient[constants.errors_place + place] = errors[place].slope
