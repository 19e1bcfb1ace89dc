"""Totals over one block of runs at every step, from which the risk statistics follow."""

from typing import NamedTuple

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.compiler import compiled_in_place, inlined
from xlpva.models.elementwise import larger, smaller
from xlpva.models.projection.draws import Draws
from xlpva.models.projection.fishing_scale import Pieces
from xlpva.models.projection.kernel import project_block
from xlpva.models.projection.kernel_types import (
    BLOCK_RUNS,
    FORECAST,
    PER_FORECAST,
    Paths,
    Rates,
    Rules,
    Step,
)

# Columns of the totals: these, then the last three again for each further lower threshold, and
# then the kernel's own sums.
FIRST_YEAR, LAST_YEAR, ABOVE_UPPER, EXTINCT, LOW_YEARS, LOW_YEARS_SQUARED = range(6)
PER_THRESHOLD = 3
# Rows of the state that are idle between steps.
_BY_RUN, _LOWEST = FORECAST, PER_FORECAST


class Judging(NamedTuple):
    lower_and_qet: Floats
    upper: float
    years_averaged: int


@compiled_in_place
def tally_block(
    rates: Rates,
    pieces: Pieces,
    rules: Rules,
    draws: Draws,
    steps: Floats,
    judging: Judging,
    runs: int,
    paths: Paths,
    totals: Floats,
) -> None:
    """Add the block's first `runs` runs to `totals`, at each row of `steps`, which is a `Step`.

    `paths` is left with the last step's.
    """
    for step in range(len(steps)):
        row, total = steps[step], totals[step]
        own = Step(row[0], row[1], row[2], row[3], row[4], row[5])
        project_block(rates, pieces, rules, draws, own, paths)
        _judge(paths.spawners, paths.state, judging, runs, total)
        first = len(total) - paths.sums.shape[1]
        for statistic in range(paths.sums.shape[1]):
            total[first + statistic] = _sum(paths.sums[0, statistic], runs)


@inlined
def _judge(spawners: Floats, state: Floats, judging: Judging, runs: int, total: Floats) -> None:
    (lower_and_qet, upper, years_averaged), years = judging, len(spawners)
    total[FIRST_YEAR], total[LAST_YEAR] = _sum(spawners[0], runs), _sum(spawners[years - 1], runs)

    # Comparing products is comparing geometric means, without the logarithms.
    for run in range(BLOCK_RUNS):
        state[_BY_RUN + run], state[_LOWEST + run] = 1.0, np.inf
    for year in range(years - years_averaged, years):
        for run in range(BLOCK_RUNS):
            state[_BY_RUN + run] *= larger(spawners[year, run], 1.0)
            state[_LOWEST + run] = smaller(state[_LOWEST + run], spawners[year, run])
    upper_product, above = upper ** float(years_averaged), 0
    for run in range(runs):
        above += state[_BY_RUN + run] > upper_product
    total[ABOVE_UPPER] = above

    for index in range(len(lower_and_qet)):
        lower, qet, offset = lower_and_qet[index, 0], lower_and_qet[index, 1], PER_THRESHOLD * index
        for run in range(BLOCK_RUNS):
            state[_BY_RUN + run] = 0.0
        for year in range(years):
            for run in range(BLOCK_RUNS):
                state[_BY_RUN + run] += 1.0 if spawners[year, run] < lower else 0.0
        extinct = low_years = squares = 0
        for run in range(runs):
            count = int(state[_BY_RUN + run])
            extinct += state[_LOWEST + run] < qet + 1
            low_years += count
            squares += count * count
        total[EXTINCT + offset], total[LOW_YEARS + offset] = extinct, low_years
        total[LOW_YEARS_SQUARED + offset] = squares


@inlined
def _sum(values: Floats, runs: int) -> float:
    """As four sums, which the processor works on side by side."""
    first = second = third = fourth = 0.0
    for run in range(runs // 4):
        first, second = first + values[4 * run], second + values[4 * run + 1]
        third, fourth = third + values[4 * run + 2], fourth + values[4 * run + 3]
    for run in range(runs - runs % 4, runs):
        first += values[run]
    return (first + second) + (third + fourth)
