"""From each brood's recruits to its spawners at age, and the gradient back again."""

import math

from xlpva.models.arrays import Floats
from xlpva.models.compiler import repeatable
from xlpva.models.sampling.arithmetic import exp, log, logistic
from xlpva.models.sampling.layouts import Records
from xlpva.models.state_space.model import Constants
from xlpva.models.state_space.priors import (
    BROOD_MATURATION_SPREAD,
    MATURATION_MEAN,
    MATURATION_SPREAD,
)

_MEAN_PRECISION = 1 / (MATURATION_SPREAD * MATURATION_SPREAD)
_SPREAD_PRECISION = 1 / (BROOD_MATURATION_SPREAD * BROOD_MATURATION_SPREAD)


@repeatable
def set_maturation(ages: Records, cells: Records, position: Floats) -> float:
    """Each brood's maturation rates, and their log prior.

    An age's unknowns are the mean log odds, their spread between broods, and one for each brood.
    That last is scaled about the brood's likely value, given the spread. This avoids the funnel
    that few samples make of the centred form, and many samples of the non-centred one.
    """
    total = 0.0
    for age in range(len(ages)):
        place = ages[age].maturation_place
        if not place:
            continue
        mean, spread, jacobian = position[place], position[place + 1], 1.0
        for brood in range(len(cells)):
            cell = cells[brood, age]
            cell.shrinkage = shrinkage = 1 / math.sqrt(1 + cell.information * spread * spread)
            pull = cell.information * spread * shrinkage * (cell.rough_maturation - mean)
            cell.score = shrinkage * (pull + position[place + 2 + brood])
            total -= cell.score * cell.score / 2
            jacobian *= shrinkage
            if jacobian < 1e-100 or brood == len(cells) - 1:
                total, jacobian = total + log(jacobian), 1.0
        for brood in range(len(cells)):
            cells[brood, age].maturation = logistic(mean + spread * cells[brood, age].score)
        offset = mean - MATURATION_MEAN
        total -= (offset * offset * _MEAN_PRECISION + spread * spread * _SPREAD_PRECISION) / 2
    return total


@repeatable
def maturation_gradient(ages: Records, cells: Records, position: Floats, gradient: Floats) -> None:
    for age in range(len(ages)):
        place = ages[age].maturation_place
        if not place:
            continue
        mean, spread = position[place], position[place + 1]
        to_mean, to_spread = (MATURATION_MEAN - mean) * _MEAN_PRECISION, -spread * _SPREAD_PRECISION
        for brood in range(len(cells)):
            cell = cells[brood, age]
            to_score = cell.to_maturation * spread - cell.score
            weight = cell.information * cell.shrinkage * cell.shrinkage
            by_spread = (cell.rough_maturation - mean) * (1 - 2 * weight * spread * spread)
            by_spread -= position[place + 2 + brood] * spread * cell.shrinkage
            gradient[place + 2 + brood] = to_score * cell.shrinkage
            to_mean += cell.to_maturation - to_score * weight * spread
            to_spread += cell.to_maturation * cell.score + weight * (to_score * by_spread - spread)
        gradient[place], gradient[place + 1] = to_mean, to_spread


@repeatable
def run_forward(
    constants: Constants, ages: Records, cells: Records, errors: Records, position: Floats
) -> None:
    """Natural mortality, fishing at sea, maturation, fishing in the river, prespawn mortality."""
    for brood in range(len(cells)):
        unfished, equivalents = 1.0, 0.0
        for age in range(len(ages)):
            cell = cells[brood, age]
            unfished *= ages[age].survival
            cell.unfished_share = unfished * cell.maturation
            equivalents += cell.unfished_share
            unfished -= cell.unfished_share
        share = 1 / equivalents
        fish = exp(position[constants.recruits_place + brood]) * share
        for age in range(len(ages)):
            cell = cells[brood, age]
            error = errors[cell.fishing_error].multiplier
            cell.at_sea = 1 / (1 + cell.preterminal_odds * error)
            cell.in_river = 1 / (1 + cell.terminal_odds * error)
            cell.unfished_share *= share
            cell.abundance = fish * ages[age].survival
            fish = cell.abundance * cell.at_sea
            cell.spawners = fish * cell.maturation * cell.in_river * cell.prespawn_survival
            fish *= 1 - cell.maturation


@repeatable
def run_back(constants: Constants, cells: Records, errors: Records, gradient: Floats) -> None:
    """From the slopes to log spawners, to those to recruits, maturation and errors in fishing."""
    for brood in range(len(cells)):
        whole = from_here = older = 0.0
        for age in range(cells.shape[1]):
            whole += cells[brood, age].to_log_spawners
        gradient[constants.recruits_place + brood] += whole
        for age in range(cells.shape[1] - 1, -1, -1):
            cell = cells[brood, age]
            from_here += cell.to_log_spawners
            caught = from_here * (1 - cell.at_sea) + cell.to_log_spawners * (1 - cell.in_river)
            errors[cell.fishing_error].slope -= caught
            # Recruits are adult equivalents, so maturing sooner also means fewer young fish.
            net = cell.to_log_spawners - whole * cell.unfished_share
            older += net
            cell.to_maturation = net - cell.maturation * older
