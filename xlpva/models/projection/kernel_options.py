"""The parts of a simulated year that only some projections have."""

from xlpva.models.arrays import Floats
from xlpva.models.compiler import inlined
from xlpva.models.elementwise import larger, smaller
from xlpva.models.projection import kernel_types as at
from xlpva.models.projection.fishing_scale import TINY
from xlpva.models.projection.kernel_types import BLOCK_RUNS, ROW, Rates, Rules, Step


@inlined
def apply_rule(
    state: Floats, rates: Rates, rules: Rules, scale: float, forecasts: Floats, year: int
) -> None:
    """Look each run's target up. `forecasts` are an index's, or else errors in the run's own."""
    for run in range(BLOCK_RUNS):
        unfished = 0.0
        for age in range(len(rates.abundance)):
            unfished += state[at.ABUNDANCE + age * ROW + run] * rates.maturation[age]
        forecast = forecasts[year, run] * (1.0 if rules.has_index else unfished)
        state[at.FORECAST + run], state[at.PER_FORECAST + run] = (
            forecast,
            1 / larger(forecast, TINY),
        )
    for tier in range(len(rules.tiers)):
        least, constant = rules.tiers[tier, 0], scale * rules.tiers[tier, 1]
        slope, goal = scale * rules.tiers[tier, 2], scale * rules.tiers[tier, 3]
        # The mask shows the compiler that this row is neither negative nor one of the others.
        years = at.SUMS + (at.TIERS + (tier & 15)) * ROW
        for run in range(BLOCK_RUNS):
            forecast = state[at.FORECAST + run]
            rate = constant + slope * forecast - goal * state[at.PER_FORECAST + run]
            state[at.TARGET + run] = rate if forecast >= least else state[at.TARGET + run]
            state[years + run] += 1.0 if forecast >= least else 0.0


@inlined
def add_strays(
    state: Floats, rules: Rules, step: Step, numbers: Floats, spawners: Floats, year: int
) -> None:
    """The stated strays are those that fishing would leave if it were not selective."""
    for run in range(BLOCK_RUNS):
        target, natural = smaller(state[at.TARGET + run], at.HIGHEST_RATE), spawners[year, run]
        unfished = step.strays * (numbers[year, run] + rules.stray_odds * natural) / (1 - target)
        catch = unfished * smaller(rules.marked_ratio * target, 1.0)
        strays = unfished - catch
        state[at.PARENTS + run] += step.stray_effectiveness * strays
        state[at.SUMS + at.HATCHERY_SHARE * ROW + run] += strays / larger(strays + natural, TINY)
        state[at.SUMS + at.HATCHERY_CATCH * ROW + run] += catch


@inlined
def depress(state: Floats, rules: Rules, share_at_qet: float) -> None:
    start, qet = rules.depensation_start, rules.depensation_qet
    below_slope = share_at_qet / larger(qet, TINY)
    above_slope = (1 - share_at_qet) / larger(start - qet, TINY)
    for run in range(BLOCK_RUNS):
        parents = state[at.PARENTS + run]
        share = share_at_qet + above_slope * (parents - qet)
        share = below_slope * parents if parents < qet + 1 else share
        state[at.AGE_ONE + run] *= share if parents < start + 1 else 1.0
