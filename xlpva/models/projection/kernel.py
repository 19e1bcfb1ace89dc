"""One block of runs, projected at one target rate.

Runs are the inner loop, so the processor advances several at once. Two things let the compiler
do that: all state sits in one array at fixed offsets, so it can see that rows never overlap;
and rates by age are tuples, so it knows the number of ages and unrolls them.
"""

from typing import NamedTuple

import numpy as np

from xlpva.models.arrays import Floats, Integers
from xlpva.models.compiler import compiled, inlined
from xlpva.models.curves import Formula, with_formula
from xlpva.models.elementwise import larger, smaller
from xlpva.models.projection.draws import Draws
from xlpva.models.projection.fishing_scale import TINY, Pieces, scale_for_rate

BLOCK_RUNS = 128
OLDEST_AGE = 8
HIGHEST_RATE = 0.99

# Offsets in the state array. A group is the year's rate, its scale and abundance from age 2.
_ROW = BLOCK_RUNS
_RATE, _SCALE, _ABUNDANCE = 0, _ROW, 2 * _ROW
_GROUP = (2 + OLDEST_AGE) * _ROW
_ALL_RUNS, _CAPPED_RUNS = 0, _GROUP
_BROOD_MORTALITY = 2 * _GROUP
_BROOD_ESCAPEMENT = _BROOD_MORTALITY + OLDEST_AGE * _ROW
_AGE_ONE = _BROOD_ESCAPEMENT + OLDEST_AGE * _ROW
_PARENTS = _AGE_ONE + _ROW
_STATE_SIZE = _PARENTS + _ROW

ByAge = tuple[float, ...]


class Rates(NamedTuple):
    """Tuples run from age 2 to the oldest."""

    abundance: ByAge
    """In the first year, after natural mortality."""
    survival: ByAge
    """The share that survives natural mortality on reaching each age."""
    maturation: ByAge
    aeq: ByAge
    preterminal: ByAge
    terminal: ByAge
    prespawn_survival: ByAge
    is_adult: ByAge
    is_parent: ByAge
    age_one: float
    """In the first year, after natural mortality."""
    age_one_per_recruit: float
    """After natural mortality."""


class Rules(NamedTuple):
    curve: int
    a: float
    depensation_start: float
    """0 for no depensation."""
    depensation_qet: float
    has_breakpoint: bool
    breakpoint: float
    relative_rate: float
    base_is_above: bool


class Step(NamedTuple):
    """What may differ between projections that meet the same random draws."""

    target: float
    b: float
    share_at_qet: float
    multiplier: float = 1.0
    """Of every brood's recruits."""


class Paths(NamedTuple):
    """The kernel's output: years by runs."""

    spawners: Floats
    aeq_mortality: Floats
    calendar_rate: Floats
    brood_rate: Floats
    """Of the brood that reaches its oldest age in that year."""


@inlined
def empty_paths(years: int) -> Paths:
    size = (years, BLOCK_RUNS)
    return Paths(np.empty(size), np.empty(size), np.empty(size), np.empty(size))


@compiled
def project_block(
    rates: Rates,
    pieces: Pieces,
    rules: Rules,
    draws: Draws,
    step: Step,
    paths: Paths,
) -> None:
    """Fill `paths` for BLOCK_RUNS runs."""
    target, per_recruit = step.target, rates.age_one_per_recruit * step.multiplier
    state = np.zeros(_STATE_SIZE)
    capped_runs = np.empty(BLOCK_RUNS, np.int64)
    for run in range(BLOCK_RUNS):
        state[_AGE_ONE + run] = rates.age_one
        for age in range(len(rates.abundance)):
            state[_ABUNDANCE + age * _ROW + run] = rates.abundance[age]

    for year in range(paths.spawners.shape[0]):
        for run in range(BLOCK_RUNS):
            state[_RATE + run] = _attainable(target * draws.management_error[year, run])
        _find_scales(state, rates, pieces, capped_runs)
        if rules.has_breakpoint:
            _switch_regimes(state, rates, rules, target, draws.second_management_error, year)
            _find_scales(state, rates, pieces, capped_runs)
        _fish_and_age(state, rates, paths, year)
        brood = (state, rules.a, step.b, per_recruit, draws.recruitment, year)
        with_formula(rules.curve, _recruit, brood)
        if rules.depensation_start > 0:
            _depress(state, rules, step.share_at_qet)


@inlined
def _attainable(rate: float) -> float:
    return rate if rate < 1 else HIGHEST_RATE


@inlined
def _scale_in_piece(state: Floats, place: int, ages: int, terms: Floats, piece: int) -> float:
    unfished = slope = bend = total = total_slope = 0.0
    for age in range(ages):
        fish = state[place + _ABUNDANCE + age * _ROW]
        unfished += fish * terms[piece, age, 0]
        slope += fish * terms[piece, age, 1]
        bend += fish * terms[piece, age, 2]
        total += fish * terms[piece, age, 3]
        total_slope += fish * terms[piece, age, 4]
    return scale_for_rate(state[place + _RATE], unfished, slope, bend, total, total_slope)


@inlined
def _whole_vectors(runs: int) -> int:
    # Rounds up to fours. The mask also shows the compiler that no offset can turn negative.
    return (runs + 3) & (2 * BLOCK_RUNS - 4)


@inlined
def _find_scales(state: Floats, rates: Rates, pieces: Pieces, capped_runs: Integers) -> None:
    ages = len(rates.abundance)
    starts, terms = pieces
    last = len(starts) - 1
    first_cap = starts[min(1, last)]
    capped = 0
    for run in range(BLOCK_RUNS):
        scale = _scale_in_piece(state, _ALL_RUNS + run, ages, terms, 0)
        state[_SCALE + run] = scale
        capped += scale > first_cap
    if not capped:
        return

    # Few runs reach a cap. Packed side by side, they go through the later pieces together.
    capped = 0
    for run in range(BLOCK_RUNS):
        capped_runs[capped] = run
        capped += state[_SCALE + run] > first_cap
    for slot in range(capped):
        for row in range(2 + ages):
            state[_CAPPED_RUNS + row * _ROW + slot] = state[row * _ROW + capped_runs[slot]]
    for piece in range(1, last):
        start, end = starts[piece], starts[piece + 1]
        beyond = 0
        for slot in range(_whole_vectors(capped)):
            place = _CAPPED_RUNS + slot
            # A run that an earlier piece has settled finds no further step in this one.
            further = larger(_scale_in_piece(state, place, ages, terms, piece) - start, 0.0)
            scale = smaller(state[place + _SCALE], start) + further
            state[place + _SCALE] = scale
            beyond += scale > end
        if not beyond:
            break
    for slot in range(capped):
        state[_SCALE + capped_runs[slot]] = smaller(
            state[_CAPPED_RUNS + _SCALE + slot], starts[last]
        )


@inlined
def _fish_age(fish: float, scale: float, rates: Rates, age: int) -> tuple[float, float, float]:
    """AEQ mortality, escapement and immature survivors."""
    ocean_catch = smaller(scale * rates.preterminal[age], 1.0) * fish
    survivors = fish - ocean_catch
    mature = rates.maturation[age] * survivors
    terminal_catch = smaller(scale * rates.terminal[age], 1.0) * mature
    escapement = mature - terminal_catch
    whole_fish = escapement if escapement >= 1 else 0.0
    return rates.aeq[age] * ocean_catch + terminal_catch, whole_fish, survivors - mature


@inlined
def _switch_regimes(
    state: Floats, rates: Rates, rules: Rules, target: float, errors: Floats, year: int
) -> None:
    for run in range(BLOCK_RUNS):
        adults = 0.0
        for age in range(len(rates.abundance)):
            fish = state[_ABUNDANCE + age * _ROW + run]
            escapement = _fish_age(fish, state[_SCALE + run], rates, age)[1]
            adults += escapement * rates.prespawn_survival[age] * rates.is_adult[age]
        if (adults > rules.breakpoint) != rules.base_is_above:
            state[_RATE + run] = _attainable(target * rules.relative_rate * errors[year, run])


@inlined
def _exploitation_rate(aeq_mortality: float, escapement: float) -> float:
    rate: float = aeq_mortality / larger(aeq_mortality + escapement, TINY)
    return rate


@inlined
def _fish_and_age(state: Floats, rates: Rates, paths: Paths, year: int) -> None:
    ages = len(rates.abundance)
    for run in range(BLOCK_RUNS):
        scale = state[_SCALE + run]
        year_mortality = year_escapement = spawners = parents = 0.0
        # What the age below hands up: its survivors and its brood's totals so far.
        arriving, brood_mortality, brood_escapement = state[_AGE_ONE + run], 0.0, 0.0
        for age in range(ages):
            place = age * _ROW + run
            fish = state[_ABUNDANCE + place]
            state[_ABUNDANCE + place] = arriving * rates.survival[age]
            mortality, escapement, arriving = _fish_age(fish, scale, rates, age)
            year_mortality += mortality
            year_escapement += escapement
            spawners += escapement * rates.prespawn_survival[age]
            parents += escapement * (rates.prespawn_survival[age] * rates.is_parent[age])
            if age:
                mortality += state[_BROOD_MORTALITY + place]
                escapement += state[_BROOD_ESCAPEMENT + place]
                state[_BROOD_MORTALITY + place] = brood_mortality
                state[_BROOD_ESCAPEMENT + place] = brood_escapement
            brood_mortality, brood_escapement = mortality, escapement
        state[_PARENTS + run] = parents
        paths.spawners[year, run] = spawners
        paths.aeq_mortality[year, run] = year_mortality
        paths.calendar_rate[year, run] = _exploitation_rate(year_mortality, year_escapement)
        paths.brood_rate[year, run] = _exploitation_rate(brood_mortality, brood_escapement)


@inlined
def _recruit(
    formula: Formula,
    state: Floats,
    a: float,
    b: float,
    per_recruit: float,
    multipliers: Floats,
    year: int,
) -> None:
    for run in range(BLOCK_RUNS):
        expected = formula(state[_PARENTS + run], a, b)
        state[_AGE_ONE + run] = expected * (multipliers[year, run] * per_recruit)


@inlined
def _depress(state: Floats, rules: Rules, share_at_qet: float) -> None:
    start, qet = rules.depensation_start, rules.depensation_qet
    below_slope = share_at_qet / larger(qet, TINY)
    above_slope = (1 - share_at_qet) / larger(start - qet, TINY)
    for run in range(BLOCK_RUNS):
        parents = state[_PARENTS + run]
        share = share_at_qet + above_slope * (parents - qet)
        share = below_slope * parents if parents < qet + 1 else share
        state[_AGE_ONE + run] *= share if parents < start + 1 else 1.0
