"""The runs year by year, on the same draws as `simulate`."""

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.projection.kernel import BLOCK_RUNS, Step, empty_paths, project_block
from xlpva.models.projection.kernel_inputs import kernel_inputs, share_at_qet
from xlpva.models.projection.scenario import Scenario
from xlpva.models.projection.simulate import block_draws


def yearly_ranges(
    scenario: Scenario, targets: Floats, capacities: Floats, runs: int, seed: int
) -> tuple[Floats, Floats]:
    """The spawners, and whole broods' exploitation rates. Each is (steps, years, 3)."""
    inputs, paths = kernel_inputs(scenario), empty_paths(scenario.years)
    share = share_at_qet(scenario.recruitment, capacities[0])
    shape = (len(targets), 2, scenario.years)
    least, total, most = np.full(shape, np.inf), np.zeros(shape), np.zeros(shape)
    for block, first in enumerate(range(0, runs, BLOCK_RUNS)):
        draws = block_draws(scenario, seed, block)
        for step, (target, b) in enumerate(zip(targets.tolist(), capacities.tolist(), strict=True)):
            project_block(*inputs, draws, Step(target, b, share, 1.0), paths)
            both = np.stack([paths.spawners, paths.brood_rate])[..., : runs - first]
            least[step] = np.minimum(least[step], both.min(axis=-1))
            most[step] = np.maximum(most[step], both.max(axis=-1))
            total[step] += both.sum(axis=-1)
    ranges = np.stack([least, total / runs, most], axis=-1)
    return ranges[:, 0], ranges[:, 1, len(scenario.stock.abundance) - 2 :]


def spawner_paths(scenario: Scenario, target: float, multiplier: float, seed: int) -> Floats:
    """The first block's spawners: (years, runs)."""
    recruitment, paths = scenario.recruitment, empty_paths(scenario.years)
    step = Step(target, float(recruitment.b), share_at_qet(recruitment, recruitment.b), multiplier)
    project_block(*kernel_inputs(scenario), block_draws(scenario, seed, 0), step, paths)
    return paths.spawners
