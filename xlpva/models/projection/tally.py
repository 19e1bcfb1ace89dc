"""Totals over one block of runs at every step, from which the risk statistics follow."""

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.compiler import compiled, inlined
from xlpva.models.elementwise import larger, smaller
from xlpva.models.projection.draws import Draws
from xlpva.models.projection.fishing_scale import Pieces
from xlpva.models.projection.kernel import (
    BLOCK_RUNS,
    Rates,
    Rules,
    Step,
    empty_paths,
    project_block,
)

# Columns of the totals. The last three repeat for each lower threshold.
CALENDAR_RATE, BROOD_RATE, AEQ_MORTALITY, FIRST_YEAR, LAST_YEAR, ABOVE_UPPER = range(6)
EXTINCT, LOW_YEARS, LOW_YEARS_SQUARED = range(6, 9)
PER_THRESHOLD = 3


@compiled
def tally_block(
    rates: Rates,
    pieces: Pieces,
    rules: Rules,
    draws: Draws,
    steps: Floats,
    lower_and_qet: Floats,
    upper: float,
    years_averaged: int,
    runs: int,
) -> Floats:
    """Total the block's first `runs` runs at each step: a row of the fields of `Step`."""
    years = draws.recruitment.shape[0]
    paths = empty_paths(years)
    spawners = paths.spawners
    by_run, lowest = np.empty(BLOCK_RUNS), np.empty(BLOCK_RUNS)
    totals = np.zeros((len(steps), EXTINCT + PER_THRESHOLD * len(lower_and_qet)))
    first_whole_brood = len(rates.abundance) - 1
    upper_product = upper ** float(years_averaged)
    for step in range(len(steps)):
        row = steps[step]
        project_block(rates, pieces, rules, draws, Step(row[0], row[1], row[2], row[3]), paths)
        total = totals[step]
        total[CALENDAR_RATE] = _sum(paths.calendar_rate, 0, years, runs, by_run)
        total[BROOD_RATE] = _sum(paths.brood_rate, first_whole_brood, years, runs, by_run)
        total[AEQ_MORTALITY] = _sum(paths.aeq_mortality, 0, years, runs, by_run)
        total[FIRST_YEAR] = _sum(spawners, 0, 1, runs, by_run)
        total[LAST_YEAR] = _sum(spawners, years - 1, years, runs, by_run)

        # Comparing products is comparing geometric means, without the logarithms.
        by_run[:], lowest[:] = 1.0, np.inf
        for year in range(years - years_averaged, years):
            for run in range(BLOCK_RUNS):
                by_run[run] *= larger(spawners[year, run], 1.0)
                lowest[run] = smaller(lowest[run], spawners[year, run])
        total[ABOVE_UPPER] = _count_above(by_run, upper_product, runs)

        for index in range(len(lower_and_qet)):
            offset = PER_THRESHOLD * index
            lower, qet = lower_and_qet[index, 0], lower_and_qet[index, 1]
            extinct = low_years = squares = 0
            by_run[:] = 0.0
            for year in range(years):
                for run in range(BLOCK_RUNS):
                    by_run[run] += 1.0 if spawners[year, run] < lower else 0.0
            for run in range(runs):
                count = int(by_run[run])
                extinct += lowest[run] < qet + 1
                low_years += count
                squares += count * count
            total[EXTINCT + offset] = extinct
            total[LOW_YEARS + offset] = low_years
            total[LOW_YEARS_SQUARED + offset] = squares
    return totals


@inlined
def _count_above(values: Floats, limit: float, runs: int) -> int:
    count = 0
    for run in range(runs):
        count += values[run] > limit
    return count


@inlined
def _sum(path: Floats, first_year: int, end_year: int, runs: int, by_run: Floats) -> float:
    # Adding down the years first vectorises without reordering any sum.
    by_run[:] = 0.0
    for year in range(first_year, end_year):
        for run in range(BLOCK_RUNS):
            by_run[run] += path[year, run]
    total = 0.0
    for run in range(runs):
        total += by_run[run]
    return total
