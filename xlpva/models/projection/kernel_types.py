"""What the compiled kernel takes and gives, and where it keeps its state.

Runs are the inner loop, so the processor advances several at once. Two things let the compiler
do that: all state sits in one array at fixed offsets, so it can see that rows never overlap;
and rates by age are tuples, so it knows the number of ages and unrolls them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlpva.models.arrays import Floats, aligned_zeros

BLOCK_RUNS = 128
OLDEST_AGE = 8
MOST_TIERS = 12
HIGHEST_RATE = 0.99

AEQ_MORTALITY, CALENDAR_RATE, BROOD_RATE, HATCHERY_SHARE, HATCHERY_CATCH, TIERS = range(6)
"""What each run adds up over the years. From the last on: the years in each tier or a higher."""

# Offsets in the state array, whose rows have a place for each run. They are longer than that, or
# every fourth would compete for the same lines of the processor's cache.
ROW = BLOCK_RUNS + 8
# A group is the year's rate, its scale and the abundance from age 2.
RATE, SCALE, ABUNDANCE = 0, ROW, 2 * ROW
_GROUP = (2 + OLDEST_AGE) * ROW
ALL_RUNS, CAPPED_RUNS = 0, _GROUP
BROOD_MORTALITY = 2 * _GROUP
BROOD_ESCAPEMENT = BROOD_MORTALITY + OLDEST_AGE * ROW
AGE_ONE = BROOD_ESCAPEMENT + OLDEST_AGE * ROW
PARENTS, TARGET, FORECAST, PER_FORECAST, SUMS = (AGE_ONE + row * ROW for row in range(1, 6))
_STATE_SIZE = SUMS + (TIERS + MOST_TIERS) * ROW

ByAge = tuple[float, ...]


class Rates(NamedTuple):
    """Tuples run from age 2 to the oldest."""

    abundance: ByAge
    """In the first year, after natural mortality."""
    staying: ByAge
    """The share that does not mature, and then survives to the next age."""
    maturation: ByAge
    aeq: ByAge
    preterminal: ByAge
    terminal: ByAge
    prespawn_survival: ByAge
    is_adult: ByAge
    is_parent: ByAge
    age_one: float
    """In the first year, as they will be after natural mortality at age 2."""
    age_one_per_recruit: float
    """On the same terms."""


class Rules(NamedTuple):
    curve: int
    a: float
    depensation_start: float
    """0 for no depensation."""
    depensation_qet: float
    has_breakpoint: bool
    breakpoint: float
    relative_rate: float
    base_is_above: bool
    tiers: Floats
    """A harvest rule's rows, or none: the least abundance, and the rate's three terms."""
    has_index: bool
    stray_odds: float
    """Strays for each natural-origin spawner, beside those that are drawn as numbers."""
    marked_ratio: float
    """The rate on hatchery fish over that on wild ones."""


class Step(NamedTuple):
    """What may differ between projections that meet the same random draws."""

    target: float
    """Or, with a harvest rule, what multiplies its rates."""
    b: float
    share_at_qet: float
    multiplier: float = 1.0
    """Of every brood's recruits."""
    strays: float = 0.0
    """What multiplies the scenario's strays."""
    stray_effectiveness: float = 1.0


class Paths(NamedTuple):
    """The kernel's output, and its workspace."""

    spawners: Floats
    """(years, runs), of natural origin."""
    sums: Floats
    """(years, statistics, runs); or, with one row, the sums over all years. A year's brood rate is
    that of the brood that reaches its oldest age, or 0 if that was born before the projection."""
    state: Floats
    capped_runs: NDArray[np.uint32]


def empty_paths(years: int, tiers: int = 0, *, by_year: bool = False) -> Paths:
    sums = np.empty((years if by_year else 1, TIERS + tiers, BLOCK_RUNS))
    spawners = aligned_zeros(years * BLOCK_RUNS).reshape(years, -1)
    return Paths(spawners, sums, aligned_zeros(_STATE_SIZE), np.empty(BLOCK_RUNS, np.uint32))
