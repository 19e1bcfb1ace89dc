"""Run a scenario many times, on several threads, and give VRAP's statistics."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xlpva.models.arrays import Flags, Floats
from xlpva.models.parallel import block_generator, sum_of_tasks
from xlpva.models.projection import tally
from xlpva.models.projection.draws import Draws, draw
from xlpva.models.projection.kernel import BLOCK_RUNS
from xlpva.models.projection.kernel_inputs import kernel_inputs, share_at_qet
from xlpva.models.projection.scenario import MOST_YEARS_AVERAGED, Scenario, Thresholds


@dataclass(frozen=True, kw_only=True)
class Risk:
    """One value for each step. Those tied to a lower threshold have a row for each threshold."""

    runs: int
    target_er: Floats
    b: Floats
    calendar_er: Floats
    brood_er: Floats
    aeq_mortality: Floats
    first_year_escapement: Floats
    last_year_escapement: Floats
    p_above_upper: Floats
    p_extinct: Floats
    p_years_below_lower: Floats
    years_below_lower_error: Floats
    """The standard error of `p_years_below_lower`, taking whole runs as independent."""

    def at(self, steps: slice | Flags) -> Self:
        by_step = {name: each[..., steps] for name, each in vars(self).items() if name != "runs"}
        return replace(self, **by_step)


def block_draws(scenario: Scenario, seed: int, block: int) -> Draws:
    """The draws for one block of runs, which depend only on the seed and the block's number."""
    return draw(scenario, block_generator(seed, block), BLOCK_RUNS)


def is_random(scenario: Scenario) -> bool:
    """Whether any two runs of this scenario differ."""
    return any(np.ptp(each, axis=1).any() for each in block_draws(scenario, seed=0, block=0))


def simulate(
    scenario: Scenario,
    thresholds: Thresholds,
    *,
    targets: ArrayLike,
    capacities: ArrayLike | None = None,
    multipliers: ArrayLike = 1.0,
    runs: int,
    seed: int,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Risk:
    """Project a scenario `runs` times at each step, as NOAA's VRAP does (Ford et al. 2007).

    `targets` are exploitation rates, from 0 to 1; `capacities` are values of `b`, in fish; and
    `multipliers` act on all recruits. They broadcast to (steps,), and every step meets the same
    random draws. The result depends on the seed, and not on `threads`. `progress` is told the share
    that is done. Raises OverflowError if the population grows without limit.
    """
    if not 1 <= thresholds.years_averaged <= min(scenario.years, MOST_YEARS_AVERAGED):
        raise ValueError("The years averaged must fit within the projection.")
    recruitment = scenario.recruitment
    target_er, b, multiplier = np.broadcast_arrays(
        np.atleast_1d(np.asarray(targets, float)),
        np.asarray(recruitment.b if capacities is None else capacities, float),
        multipliers,
    )
    # VRAP works this share out once, at the first capacity.
    shares = np.full(len(b), share_at_qet(recruitment, b[0]))
    steps = np.column_stack([target_er, b, shares, multiplier])
    lower_and_qet = np.column_stack([thresholds.lower, thresholds.qet]).astype(float)
    inputs = kernel_inputs(scenario)
    blocks = -(-runs // BLOCK_RUNS)

    def run_block(block: int) -> Floats:
        return tally.tally_block(
            *inputs,
            block_draws(scenario, seed, block),
            steps,
            lower_and_qet,
            float(thresholds.upper),
            thresholds.years_averaged,
            min(BLOCK_RUNS, runs - block * BLOCK_RUNS),
        )

    totals = sum_of_tasks(run_block, blocks, threads, progress)
    if not np.isfinite(totals).all():
        raise OverflowError("The projected population grew past any number that can be held.")
    return _statistics(totals.T / runs, steps, scenario, runs)


def _statistics(means: Floats, steps: Floats, scenario: Scenario, runs: int) -> Risk:
    years = scenario.years
    whole_broods = years - (len(scenario.stock.abundance) - 2)
    low_years = means[tally.LOW_YEARS :: tally.PER_THRESHOLD]
    low_variance = means[tally.LOW_YEARS_SQUARED :: tally.PER_THRESHOLD] - low_years**2
    return Risk(
        runs=runs,
        target_er=steps[:, 0],
        b=steps[:, 1],
        calendar_er=means[tally.CALENDAR_RATE] / years,
        brood_er=means[tally.BROOD_RATE] / (whole_broods if whole_broods > 0 else np.nan),
        aeq_mortality=means[tally.AEQ_MORTALITY] / years,
        first_year_escapement=means[tally.FIRST_YEAR],
        last_year_escapement=means[tally.LAST_YEAR],
        p_above_upper=means[tally.ABOVE_UPPER],
        p_extinct=means[tally.EXTINCT :: tally.PER_THRESHOLD],
        p_years_below_lower=low_years / years,
        years_below_lower_error=np.sqrt(np.maximum(low_variance, 0) / max(runs - 1, 1)) / years,
    )
