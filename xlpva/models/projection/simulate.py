"""Run a scenario many times, on several threads, and give VRAP's statistics."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xlpva.models.arrays import Flags, Floats
from xlpva.models.parallel import sum_of_tasks
from xlpva.models.projection import kernel_types as at
from xlpva.models.projection import tally
from xlpva.models.projection.blocks import Kernel, block_draws
from xlpva.models.projection.kernel_types import BLOCK_RUNS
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
    phos: Floats
    hatchery_catch: Floats
    """Fishing deaths a year, among the hatchery fish that would have strayed."""
    years_in_tiers: Floats
    """A row for each tier of the harvest rule: its share of the years."""
    first_year_escapement: Floats
    last_year_escapement: Floats
    p_above_upper: Floats
    p_extinct: Floats
    p_years_below_lower: Floats
    years_below_lower_error: Floats
    """The standard error of `p_years_below_lower`, taking whole runs as independent."""

    @property
    def realised_er(self) -> Floats:
        """To set beside past broods' rates: by brood, if the projection is long enough for one."""
        return np.where(np.isnan(self.brood_er), self.calendar_er, self.brood_er)

    def at(self, steps: slice | Flags) -> Self:
        by_step = {name: each[..., steps] for name, each in vars(self).items() if name != "runs"}
        return replace(self, **by_step)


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
    strays: ArrayLike = 1.0,
    effectiveness: ArrayLike | None = None,
    runs: int,
    seed: int,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Risk:
    """Project a scenario `runs` times at each step, as NOAA's VRAP does (Ford et al. 2007).

    `targets` are exploitation rates, from 0 to 1, or multiples of a harvest rule's. `capacities`
    are values of `b`, in fish; `multipliers` act on all recruits, and `strays` on the scenario's
    strays. They broadcast to (steps,), and every step meets the same random draws. The result
    depends on the seed, and not on `threads`. `progress` is told the share that is done. Raises
    OverflowError if the population grows without limit.
    """
    if not 1 <= thresholds.years_averaged <= min(scenario.years, MOST_YEARS_AVERAGED):
        raise ValueError("The years averaged must fit within the projection.")
    kernel = Kernel(scenario, thresholds)
    steps = kernel.steps(targets, capacities, multipliers, strays, effectiveness)
    blocks = -(-runs // BLOCK_RUNS)

    def run_block(block: int) -> Floats:
        used = min(BLOCK_RUNS, runs - block * BLOCK_RUNS)
        return kernel.totals(block_draws(scenario, seed, block), steps, used)

    totals = sum_of_tasks(run_block, blocks, threads, progress)
    if not np.isfinite(totals).all():
        raise OverflowError("The projected population grew past any number that can be held.")
    return _statistics(totals.T / runs, steps, kernel, runs)


def _statistics(means: Floats, steps: Floats, kernel: Kernel, runs: int) -> Risk:
    scenario, years = kernel.scenario, kernel.scenario.years
    means, sums = means[: -at.TIERS - kernel.tiers], means[-at.TIERS - kernel.tiers :]
    in_or_above = sums[at.TIERS :] / years
    in_tiers = in_or_above.copy()
    in_tiers[:-1] -= in_or_above[1:]
    whole_broods = years - (len(scenario.stock.abundance) - 2)
    low_years = means[tally.LOW_YEARS :: tally.PER_THRESHOLD]
    low_variance = means[tally.LOW_YEARS_SQUARED :: tally.PER_THRESHOLD] - low_years**2
    return Risk(
        runs=runs,
        target_er=steps[:, 0],
        b=steps[:, 1],
        calendar_er=sums[at.CALENDAR_RATE] / years,
        brood_er=sums[at.BROOD_RATE] / (whole_broods if whole_broods > 0 else np.nan),
        aeq_mortality=sums[at.AEQ_MORTALITY] / years,
        phos=sums[at.HATCHERY_SHARE] / years,
        hatchery_catch=sums[at.HATCHERY_CATCH] / years,
        years_in_tiers=in_tiers,
        first_year_escapement=means[tally.FIRST_YEAR],
        last_year_escapement=means[tally.LAST_YEAR],
        p_above_upper=means[tally.ABOVE_UPPER],
        p_extinct=means[tally.EXTINCT :: tally.PER_THRESHOLD],
        p_years_below_lower=low_years / years,
        years_below_lower_error=np.sqrt(np.maximum(low_variance, 0) / max(runs - 1, 1)) / years,
    )
