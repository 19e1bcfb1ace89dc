"""A population's futures, whether from one classic model or from many posterior draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xlpva.analyses.rer.results.searches import Search
from xlpva.analyses.rer.settings.search import SearchSettings
from xlpva.models.arrays import Floats
from xlpva.models.projection.blocks import Kernel
from xlpva.models.projection.policies import HarvestRule
from xlpva.models.projection.scenario import Scenario, Thresholds
from xlpva.models.projection.simulate import simulate_each
from xlpva.models.uncertain_rer import DrawRisks

_MOST_TRACED = 100


@dataclass(frozen=True, kw_only=True)
class Futures:
    scenarios: Sequence[Scenario]
    levels: Floats
    """For each scenario, what multiplies its recruits."""
    thresholds: Thresholds
    settings: SearchSettings
    runs: int
    """Of each scenario."""

    @classmethod
    def classic(cls, search: Search) -> Self:
        settings = search.model.study.settings
        return cls(
            scenarios=[search.scenario],
            levels=np.ones(1),
            thresholds=search.thresholds,
            settings=settings,
            runs=settings.runs,
        )

    @cached_property
    def _kernels(self) -> list[Kernel]:
        return [Kernel(each, self.thresholds) for each in self.scenarios]

    @property
    def _seeds(self) -> range:
        return range(first := self.settings.seed * len(self.scenarios), first + len(self.scenarios))

    def risks(
        self,
        targets: ArrayLike,
        *,
        rule: HarvestRule | None = None,
        levels: Floats | None = None,
        strays: ArrayLike = 1.0,
        effectiveness: ArrayLike | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> DrawRisks:
        """As `simulate`, always on the same random numbers. `levels` is (scenarios, steps)."""
        kernels = [each.with_rule(rule) for each in self._kernels] if rule else self._kernels
        steps = [
            kernel.steps(targets, None, level, strays, effectiveness)
            for kernel, level in zip(
                kernels, self.levels if levels is None else levels, strict=True
            )
        ]
        threads = self.settings.threads
        return DrawRisks(
            simulate_each(
                kernels, steps, self._seeds, runs=self.runs, threads=threads, progress=progress
            )
        )

    def spawners(self, target: float) -> Floats:
        """Of some of the scenarios' first runs: (years, runs)."""
        every = zip(self._kernels, self.levels, self._seeds, strict=True)
        paths = (
            kernel.paths(kernel.draws(seed, 0), kernel.steps(target, None, level)[0])
            for kernel, level, seed in islice(
                every, 0, None, -(-len(self.scenarios) // _MOST_TRACED)
            )
        )
        return np.hstack([each.spawners for each in paths])
