"""One block of runs, projected at one step."""

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.compiler import inlined
from xlpva.models.curves import Formula, with_formula
from xlpva.models.elementwise import larger, smaller
from xlpva.models.projection import kernel_types as at
from xlpva.models.projection.draws import Draws
from xlpva.models.projection.fishing_scale import TINY, Pieces, attainable, find_scales
from xlpva.models.projection.kernel_options import add_strays, apply_rule, depress
from xlpva.models.projection.kernel_types import BLOCK_RUNS, ROW, Paths, Rates, Rules, Step


@inlined
def project_block(
    rates: Rates, pieces: Pieces, rules: Rules, draws: Draws, step: Step, paths: Paths
) -> None:
    """Fill `paths` for BLOCK_RUNS runs."""
    state, years = paths.state, len(paths.spawners)
    _start(state, rates, step.target)
    for year in range(years):
        if len(rules.tiers):
            apply_rule(state, rates, rules, step.target, draws.forecast, year)
        for run in range(BLOCK_RUNS):
            rate = state[at.TARGET + run] * draws.management_error[year, run]
            state[at.RATE + run] = attainable(rate)
        for regime in range(1 + rules.has_breakpoint):
            if regime:
                _switch_regimes(state, rates, rules, draws.second_management_error, year)
            find_scales(state, len(rates.abundance), pieces, paths.capped_runs)
        _fish_and_age(state, rates, paths.spawners, year)
        if step.strays:
            add_strays(state, rules, step, draws.strays, paths.spawners, year)
        per_recruit = rates.age_one_per_recruit * step.multiplier
        brood = (state, rules.a, step.b, per_recruit, draws.recruitment, year)
        with_formula(rules.curve, _recruit, brood)
        if rules.depensation_start > 0:
            depress(state, rules, step.share_at_qet)
        if year >= years - len(paths.sums):
            _hand_over_sums(state, paths.sums, year - years + len(paths.sums))


@inlined
def _start(state: Floats, rates: Rates, target: float) -> None:
    for run in range(BLOCK_RUNS):
        state[at.AGE_ONE + run], state[at.TARGET + run] = rates.age_one, target
        for age in range(len(rates.abundance)):
            place = age * ROW + run
            state[at.ABUNDANCE + place] = rates.abundance[age]
            state[at.BROOD_MORTALITY + place] = state[at.BROOD_ESCAPEMENT + place] = 0.0


@inlined
def _hand_over_sums(state: Floats, sums: Floats, row: int) -> None:
    for statistic in range(sums.shape[1]):
        for run in range(BLOCK_RUNS):
            place = np.uint64(at.SUMS + statistic * ROW + run)
            sums[row, statistic, run], state[place] = state[place], 0.0


@inlined
def _fish_age(fish: float, scale: float, rates: Rates, age: int) -> tuple[float, float, float]:
    """AEQ mortality, escapement and those that reach the next age."""
    # A catch found by subtracting would round to 0 in a collapsed run, and change its rate.
    ocean_catch = smaller(scale * rates.preterminal[age], 1.0) * fish
    survivors = fish - ocean_catch
    mature = rates.maturation[age] * survivors
    terminal_catch = smaller(scale * rates.terminal[age], 1.0) * mature
    mortality, escapement = rates.aeq[age] * ocean_catch + terminal_catch, mature - terminal_catch
    return mortality, escapement if escapement >= 1 else 0.0, survivors * rates.staying[age]


@inlined
def _switch_regimes(state: Floats, rates: Rates, rules: Rules, errors: Floats, year: int) -> None:
    for run in range(BLOCK_RUNS):
        adults = 0.0
        for age in range(len(rates.abundance)):
            fish = state[at.ABUNDANCE + age * ROW + run]
            escapement = _fish_age(fish, state[at.SCALE + run], rates, age)[1]
            adults += escapement * rates.prespawn_survival[age] * rates.is_adult[age]
        if (adults > rules.breakpoint) != rules.base_is_above:
            rate = state[at.TARGET + run] * rules.relative_rate * errors[year, run]
            state[at.RATE + run] = attainable(rate)


@inlined
def _fish_and_age(state: Floats, rates: Rates, paths: Floats, year: int) -> None:
    ages = len(rates.abundance)
    is_whole_brood = 1.0 if year >= ages - 1 else 0.0
    for run in range(BLOCK_RUNS):
        scale = state[at.SCALE + run]
        # Adding -0.0 changes nothing, so the compiler leaves the first sums out.
        year_mortality = year_escapement = spawners = parents = -0.0
        # What the age below hands up: its survivors and its brood's totals so far.
        arriving, brood_mortality, brood_escapement = state[at.AGE_ONE + run], 0.0, 0.0
        for age in range(ages):
            place = age * ROW + run
            fish = state[at.ABUNDANCE + place]
            state[at.ABUNDANCE + place] = arriving
            mortality, escapement, arriving = _fish_age(fish, scale, rates, age)
            year_mortality += mortality
            year_escapement += escapement
            spawners += escapement * rates.prespawn_survival[age]
            parents += escapement * (rates.prespawn_survival[age] * rates.is_parent[age])
            if age:
                mortality += state[at.BROOD_MORTALITY + place]
                escapement += state[at.BROOD_ESCAPEMENT + place]
                state[at.BROOD_MORTALITY + place] = brood_mortality
                state[at.BROOD_ESCAPEMENT + place] = brood_escapement
            brood_mortality, brood_escapement = mortality, escapement

        state[at.PARENTS + run], paths[year, run] = parents, spawners
        calendar_rate = year_mortality / larger(year_mortality + year_escapement, TINY)
        brood_rate = brood_mortality / larger(brood_mortality + brood_escapement, TINY)
        state[at.SUMS + at.AEQ_MORTALITY * ROW + run] += year_mortality
        state[at.SUMS + at.CALENDAR_RATE * ROW + run] += calendar_rate
        state[at.SUMS + at.BROOD_RATE * ROW + run] += is_whole_brood * brood_rate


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
        expected = formula(state[at.PARENTS + run], a, b)
        state[at.AGE_ONE + run] = expected * (multipliers[year, run] * per_recruit)
