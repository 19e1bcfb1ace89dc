"""The risk of falling below a threshold, and the spawners through the years."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlpva.models.arrays import Floats
from xlpva.models.extinction.futures import Batch, Futures
from xlpva.models.extinction.kernel import BLOCK_RUNS, lowest_spells, spawner_paths
from xlpva.models.extinction.population import Population
from xlpva.models.extinction.rules import rules_of


def lowest_generations(
    population: Population, batch: Batch, improvements: ArrayLike = 0.0, *, by_mean: bool = True
) -> Floats:
    """The spawners in each run's lowest generation: (runs,), in fish.

    A generation is judged by its mean, or else by its best year. `improvements` are on top of the
    population's own. The model is that of LCFRB (2010), Appendix E, chapter 12.
    """
    by_run = _by_run(population, batch, improvements)
    rules, length = rules_of(population), population.generation_years
    return lowest_spells(rules, batch.errors, by_run, length, by_mean, 0.0).ravel()[: batch.runs]


def _by_run(population: Population, batch: Batch, improvements: ArrayLike) -> Floats:
    by_run = np.zeros((len(batch.errors), BLOCK_RUNS))
    by_run.ravel()[: batch.runs] = population.improvement + np.asarray(improvements)
    return by_run


def risks_below(population: Population, thresholds: Sequence[float], futures: Futures) -> Floats:
    """The share of runs in which some generation's mean spawners fall below each threshold."""
    failures = np.zeros(len(thresholds))
    for batch in futures:
        failures += (lowest_generations(population, batch)[:, None] < thresholds).sum(axis=0)
    return failures / futures.runs


@dataclass(frozen=True)
class Paths:
    spawners: Floats
    """By year and run."""
    hatchery_share: float
    """Of effective spawners: the mean over years and runs."""

    @property
    def median(self) -> float:
        # Selection is slow among many ties, as after extinction.
        alive = self.spawners[self.spawners > 0] if not self.spawners.all() else self.spawners
        middle = self.spawners.size // 2 - (self.spawners.size - alive.size)
        return float(np.partition(alive, middle, axis=None)[middle]) if middle >= 0 else 0.0

    def by_year(self, shares: Floats) -> Floats:
        """Quantiles, by share and year."""
        ranks = (shares * self.spawners.shape[1]).astype(int)
        return np.asarray(np.sort(self.spawners, axis=1)[:, ranks].T, float)


def paths_of(population: Population, futures: Futures, improvement: float = 0.0) -> Paths:
    """The spawners through the years, in the first batch of runs."""
    batch = futures.first
    by_run = _by_run(population, batch, improvement)
    spawners, shares = spawner_paths(rules_of(population), batch.errors, by_run)
    return Paths(spawners[:, : batch.runs], float(shares[: batch.runs].mean() / futures.years))
