"""The least, mean and greatest of the runs in each year, on the same draws as `simulate`."""

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.projection.blocks import Kernel
from xlpva.models.projection.kernel_types import BLOCK_RUNS, BROOD_RATE
from xlpva.models.projection.scenario import Scenario


def yearly_ranges(
    scenario: Scenario, targets: Floats, capacities: Floats, runs: int, seed: int
) -> tuple[Floats, Floats]:
    """The spawners, and whole broods' exploitation rates. Each is (steps, years, 3)."""
    kernel = Kernel(scenario)
    shape = (len(targets), 2, scenario.years)
    least, total, most = np.full(shape, np.inf), np.zeros(shape), np.zeros(shape)
    for block, first in enumerate(range(0, runs, BLOCK_RUNS)):
        draws = kernel.draws(seed, block)
        for step, row in enumerate(kernel.steps(targets, capacities)):
            paths = kernel.paths(draws, row, by_year=True)
            both = np.stack([paths.spawners, paths.sums[:, BROOD_RATE]])[..., : runs - first]
            least[step] = np.minimum(least[step], both.min(axis=-1))
            most[step] = np.maximum(most[step], both.max(axis=-1))
            total[step] += both.sum(axis=-1)
    ranges = np.stack([least, total / runs, most], axis=-1)
    return ranges[:, 0], ranges[:, 1, len(scenario.stock.abundance) - 2 :]
