"""A scenario made ready for the kernel, which then runs it a block at a time."""

from copy import copy
from dataclasses import replace
from threading import local
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xlpva.models.arrays import Floats
from xlpva.models.projection import tally
from xlpva.models.projection.draws import Draws, draw
from xlpva.models.projection.kernel_inputs import rules_of, share_at_qet, stock_inputs
from xlpva.models.projection.kernel_types import BLOCK_RUNS, HIGHEST_RATE, Paths, Step, empty_paths
from xlpva.models.projection.policies import HarvestRule
from xlpva.models.projection.scenario import MOST_YEARS_AVERAGED, Scenario, Thresholds
from xlpva.models.projection.streams import RememberedStream

_UNJUDGED = Thresholds(lower=(), qet=(), upper=1.0, years_averaged=1)
_INDEX_STREAM = 2
_of_this_thread = local()


class Kernel:
    def __init__(self, scenario: Scenario, thresholds: Thresholds = _UNJUDGED) -> None:
        if not 1 <= thresholds.years_averaged <= min(scenario.years, MOST_YEARS_AVERAGED):
            raise ValueError("The years averaged must fit within the projection.")
        self.scenario, self.rules = scenario, rules_of(scenario)
        self.stock = stock_inputs(scenario.stock, scenario.recruitment.adults_only)
        lower_and_qet = np.array([thresholds.lower, thresholds.qet], float).T.copy()
        self.judging = tally.Judging(
            lower_and_qet, float(thresholds.upper), thresholds.years_averaged
        )

    def with_rule(self, rule: HarvestRule | None) -> Self:
        other = copy(self)
        other.scenario = replace(self.scenario, rule=rule)
        other.rules = rules_of(other.scenario)
        return other

    def draws(self, seed: int, block: int) -> Draws:
        """For one block of runs. They depend only on the seed and the block's number."""
        draws, rule = (
            draw(self.scenario, RememberedStream(seed, block), BLOCK_RUNS),
            self.scenario.rule,
        )
        if rule and rule.index:
            # The index has a stream of its own, so that it changes no other draw.
            own = RememberedStream(seed, block, _INDEX_STREAM)
            run, apart = self._usual_run(rule, rule.index.mean, draws), self.scenario.years_per_draw
            index = np.repeat(rule.index.draw(run[::apart], own), apart, axis=0)
            return draws._replace(forecast=draws.forecast * index)
        return draws

    def _usual_run(self, rule: HarvestRule, abundance: float, draws: Draws) -> Floats:
        """In proportion to the run that the same years would give at the rule's rate for that.

        An index is of other fish, so it cannot follow what the rule then does to this population.
        """
        rate, fixed = (
            min(float(rule.rate_at(np.array(abundance))), HIGHEST_RATE),
            self.with_rule(None),
        )
        on_target = np.ones(draws.management_error.shape)
        exact = draws._replace(management_error=on_target, second_management_error=on_target)
        return fixed.paths(exact, fixed.steps(rate)[0]).spawners

    def steps(
        self,
        targets: ArrayLike,
        capacities: ArrayLike | None = None,
        multipliers: ArrayLike = 1.0,
        strays: ArrayLike = 1.0,
        effectiveness: ArrayLike | None = None,
    ) -> Floats:
        """A row for each `Step`. The arguments broadcast, and what is left out is the scenario's.

        `targets` are exploitation rates, or multiples of a harvest rule's; `capacities` are values
        of `b`, in fish; `multipliers` act on all recruits, and `strays` on the scenario's strays.
        """
        recruitment, own = self.scenario.recruitment, self.scenario.strays
        b = np.atleast_1d(recruitment.b if capacities is None else capacities)
        if effectiveness is None:
            effectiveness = own.effectiveness if own else 0.0
        # VRAP works this share out once, at the first capacity.
        columns = targets, b, share_at_qet(recruitment, b[0]), multipliers, strays if own else 0.0
        steps = np.empty((np.broadcast(*columns, effectiveness).size, len(Step._fields)))
        for place, column in enumerate((*columns, effectiveness)):
            steps[:, place] = column
        return steps

    def totals(self, draws: Draws, steps: Floats, runs: int, paths: Paths | None = None) -> Floats:
        """Over the block's first `runs` runs: a row for each step, in the columns of `tally`."""
        paths = paths or _workspace(self.scenario.years, len(self.rules.tiers))
        judged = tally.EXTINCT + tally.PER_THRESHOLD * len(self.judging.lower_and_qet)
        totals = np.empty((len(steps), judged + paths.sums.shape[1]))
        tally.tally_block(*self.stock, self.rules, draws, steps, self.judging, runs, paths, totals)
        return totals

    def paths(self, draws: Draws, step: Floats, *, by_year: bool = False) -> Paths:
        paths = empty_paths(self.scenario.years, len(self.rules.tiers), by_year=by_year)
        self.totals(draws, step[None], BLOCK_RUNS, paths)
        return paths


def block_draws(scenario: Scenario, seed: int, block: int) -> Draws:
    return Kernel(scenario).draws(seed, block)


def _workspace(years: int, tiers: int) -> Paths:
    """A thread keeps its last, which is then still in its processor's cache."""
    if getattr(_of_this_thread, "shape", None) != (years, tiers):
        _of_this_thread.shape, _of_this_thread.paths = (years, tiers), empty_paths(years, tiers)
    paths: Paths = _of_this_thread.paths
    return paths
