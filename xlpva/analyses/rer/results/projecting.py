"""A population's futures, whether from one classic model or from many posterior draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from xlpva.analyses.rer.results.searches import Search
from xlpva.analyses.rer.settings.search import SearchSettings
from xlpva.models.arrays import Floats
from xlpva.models.parallel import each_in_parallel
from xlpva.models.projection.policies import HarvestRule
from xlpva.models.projection.scenario import Scenario, Thresholds
from xlpva.models.projection.simulate import Risk, simulate
from xlpva.models.projection.yearly import spawner_paths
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

    def seed_of(self, place: int) -> int:
        return self.settings.seed * len(self.scenarios) + place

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
        threads, count = self.settings.threads, len(self.scenarios)

        def projected(place: int) -> Risk:
            scenario = self.scenarios[place]
            return simulate(
                replace(scenario, rule=rule) if rule else scenario,
                self.thresholds,
                targets=targets,
                multipliers=(self.levels if levels is None else levels)[place],
                strays=strays,
                effectiveness=effectiveness,
                runs=self.runs,
                seed=self.seed_of(place),
                threads=threads if count == 1 else 1,
            )

        return DrawRisks.of(each_in_parallel(projected, range(count), threads, progress))

    def spawners(self, target: float) -> Floats:
        """Of some of the scenarios' first runs: (years, runs)."""
        places = range(0, len(self.scenarios), -(-len(self.scenarios) // _MOST_TRACED))
        return np.hstack(
            [
                spawner_paths(self.scenarios[each], target, self.levels[each], self.seed_of(each))
                for each in places
            ]
        )
