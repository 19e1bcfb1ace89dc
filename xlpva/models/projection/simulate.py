"""Run a scenario many times, on several threads, and give VRAP's statistics."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from xlpva.models.arrays import Flags, Floats
from xlpva.models.parallel import each_in_parallel, sum_of_tasks
from xlpva.models.projection import kernel_types as at
from xlpva.models.projection import tally
from xlpva.models.projection.blocks import Kernel, block_draws
from xlpva.models.projection.kernel_types import BLOCK_RUNS
from xlpva.models.projection.scenario import Scenario, Thresholds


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
    runs: int,
    seed: int,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
    **steps: Any,
) -> Risk:
    """Project a scenario `runs` times at each step, as NOAA's VRAP does (Ford et al. 2007).

    `steps` are `targets` and the other arguments of `Kernel.steps`. Every step meets the same
    random draws. The result depends on the seed, and not on `threads`. `progress` is told the share
    that is done. Raises OverflowError if the population grows without limit.
    """
    kernel = Kernel(scenario, thresholds)
    rows = kernel.steps(**steps)
    totals = sum_of_tasks(
        partial(_block, kernel, rows, runs, seed), _blocks(runs), threads, progress
    )
    return _statistics(totals, rows, kernel, runs)


def simulate_each(
    kernels: Sequence[Kernel],
    steps: Sequence[Floats],
    seeds: Sequence[int],
    *,
    runs: int,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Risk:
    """As `simulate`, for scenarios that are alike in shape and in their targets.

    All but the result's targets have one more axis, for the scenarios, in front.
    """
    inner = threads if len(kernels) == 1 else 1

    def totals(place: int) -> Floats:
        block = partial(_block, kernels[place], steps[place], runs, seeds[place])
        return sum_of_tasks(block, _blocks(runs), inner) if runs > BLOCK_RUNS else block(0)

    every = np.array(each_in_parallel(totals, range(len(kernels)), threads, progress))
    return _statistics(every, np.array(steps), kernels[0], runs)


def _blocks(runs: int) -> int:
    return -(-runs // BLOCK_RUNS)


def _block(kernel: Kernel, steps: Floats, runs: int, seed: int, block: int) -> Floats:
    used = min(BLOCK_RUNS, runs - block * BLOCK_RUNS)
    return kernel.totals(kernel.draws(seed, block), steps, used)


def _statistics(totals: Floats, steps: Floats, kernel: Kernel, runs: int) -> Risk:
    if not np.isfinite(totals).all():
        raise OverflowError("The projected population grew past any number that can be held.")
    years, first_sum = kernel.scenario.years, -at.TIERS - len(kernel.rules.tiers)
    means, sums = totals[..., :first_sum] / runs, totals[..., first_sum:] / runs

    def by_threshold(column: int) -> Floats:
        return means[..., column :: tally.PER_THRESHOLD].swapaxes(-1, -2)

    in_tiers = sums[..., at.TIERS :] / years
    in_tiers[..., :-1] -= in_tiers[..., 1:].copy()
    whole_broods = years - (len(kernel.scenario.stock.abundance) - 2)
    low_years = by_threshold(tally.LOW_YEARS)
    low_variance = by_threshold(tally.LOW_YEARS_SQUARED) - low_years**2
    return Risk(
        runs=runs,
        target_er=steps.reshape(-1, *steps.shape[-2:])[0, :, 0],
        b=steps[..., 1],
        calendar_er=sums[..., at.CALENDAR_RATE] / years,
        brood_er=sums[..., at.BROOD_RATE] / (whole_broods if whole_broods > 0 else np.nan),
        aeq_mortality=sums[..., at.AEQ_MORTALITY] / years,
        phos=sums[..., at.HATCHERY_SHARE] / years,
        hatchery_catch=sums[..., at.HATCHERY_CATCH] / years,
        years_in_tiers=in_tiers.swapaxes(-1, -2),
        first_year_escapement=means[..., tally.FIRST_YEAR],
        last_year_escapement=means[..., tally.LAST_YEAR],
        p_above_upper=means[..., tally.ABOVE_UPPER],
        p_extinct=by_threshold(tally.EXTINCT),
        p_years_below_lower=low_years / years,
        years_below_lower_error=np.sqrt(np.maximum(low_variance, 0) / max(runs - 1, 1)) / years,
    )
