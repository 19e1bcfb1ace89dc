"""A scenario made ready for the kernel, which then runs it a block at a time."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from xlpva.models.arrays import Floats
from xlpva.models.parallel import block_generator
from xlpva.models.projection import tally
from xlpva.models.projection.draws import Draws, draw
from xlpva.models.projection.kernel_inputs import kernel_inputs, share_at_qet
from xlpva.models.projection.kernel_types import BLOCK_RUNS, HIGHEST_RATE, Paths, Step, empty_paths
from xlpva.models.projection.scenario import Scenario, Thresholds
from xlpva.models.projection.streams import RememberedStream

_UNJUDGED = Thresholds(lower=(), qet=(), upper=1.0, years_averaged=1)


def block_draws(scenario: Scenario, seed: int, block: int) -> Draws:
    """The draws for one block of runs, which depend only on the seed and the block's number."""
    draws = draw(scenario, RememberedStream(seed, block), BLOCK_RUNS)
    if scenario.rule and scenario.rule.index:
        return draws._replace(forecast=draws.forecast * _index(scenario, draws, seed, block))
    return draws


def _index(scenario: Scenario, draws: Draws, seed: int, block: int) -> Floats:
    """The outside index follows the run that the same years would give at the rule's usual rate.

    It is of other fish, so it cannot follow what the rule then does to this population.
    """
    assert scenario.rule and scenario.rule.index
    index, kernel = scenario.rule.index, Kernel(replace(scenario, rule=None))
    usual = min(float(scenario.rule.rate_at(np.array(index.mean))), HIGHEST_RATE)
    on_target = np.ones(draws.management_error.shape)
    exact = draws._replace(management_error=on_target, second_management_error=on_target)
    # At one rate, the spawners are in proportion to the run.
    logs = np.log(np.maximum(kernel.paths(exact, kernel.steps(usual)[0]).spawners, 1))
    logs -= logs.mean(axis=1, keepdims=True)
    own, spread = (
        block_generator(seed, block, 2).standard_normal((2, *logs.shape)),
        logs.std(axis=1),
    )
    scores = np.where(spread[:, None] > 1e-9, logs / np.maximum(spread, 1e-9)[:, None], own[1])
    scores = index.correlation * scores + np.sqrt(1 - index.correlation**2) * own[0]
    variance = np.log1p(index.cv**2)
    return np.asarray(index.mean * np.exp(np.sqrt(variance) * scores - variance / 2))


class Kernel:
    def __init__(self, scenario: Scenario, thresholds: Thresholds = _UNJUDGED) -> None:
        self.scenario, self.inputs = scenario, kernel_inputs(scenario)
        self.tiers = len(scenario.rule.tiers) if scenario.rule else 0
        lower_and_qet = np.array([thresholds.lower, thresholds.qet], float).T.copy()
        self.judging = tally.Judging(
            lower_and_qet, float(thresholds.upper), thresholds.years_averaged
        )

    def steps(
        self,
        targets: ArrayLike,
        capacities: ArrayLike | None = None,
        multipliers: ArrayLike = 1.0,
        strays: ArrayLike = 1.0,
        effectiveness: ArrayLike | None = None,
    ) -> Floats:
        """A row for each `Step`. What is left out is the scenario's."""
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
        paths = paths or empty_paths(self.scenario.years, self.tiers)
        judged = tally.EXTINCT + tally.PER_THRESHOLD * len(self.judging.lower_and_qet)
        totals = np.empty((len(steps), judged + paths.sums.shape[1]))
        tally.tally_block(*self.inputs, draws, steps, self.judging, runs, paths, totals)
        return totals

    def paths(self, draws: Draws, step: Floats, *, by_year: bool = False) -> Paths:
        paths = empty_paths(self.scenario.years, self.tiers, by_year=by_year)
        self.totals(draws, step[None], BLOCK_RUNS, paths)
        return paths
