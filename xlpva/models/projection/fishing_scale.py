"""The multiple of the harvest pattern that takes a given exploitation rate, in closed form.

Escapement is quadratic in the scale, and escapement plus AEQ mortality is linear, until a
harvest rate reaches 1. Each such cap starts a new piece with other coefficients. The caps depend
only on the pattern, so the pieces are tabulated once.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from xlpva.models.arrays import Floats
from xlpva.models.compiler import inlined
from xlpva.models.elementwise import larger, smaller
from xlpva.models.projection import kernel_types as at
from xlpva.models.projection.kernel_types import BLOCK_RUNS, ROW

TINY = 1e-300


class Pieces(NamedTuple):
    starts: Floats
    """The scale at which each piece begins. At the last, every rate has stopped at 1."""
    coefficients: Floats
    """By piece and age, for one fish: escapement's three terms, then the total's two."""


def tabulate_pieces(
    maturation: Floats, aeq: Floats, preterminal: Floats, terminal: Floats
) -> Pieces:
    """The pieces for one harvest pattern. Each array is (ages,), from age 2."""
    starts, if_mature, if_caught = _pattern_terms(
        tuple(preterminal.tolist()), tuple(terminal.tolist())
    )
    return Pieces(starts, maturation[:, None] * if_mature + aeq[:, None] * if_caught)


@lru_cache(16)
def _pattern_terms(*pattern: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
    """The starts; and the coefficients for each unit of maturation, and of adult equivalence."""
    preterminal, terminal = np.array(pattern)
    with np.errstate(divide="ignore", over="ignore"):
        preterminal_caps, terminal_caps = 1 / preterminal, 1 / terminal
    caps = np.concatenate([[0.0], preterminal_caps, terminal_caps])
    starts = np.unique(caps[np.isfinite(caps)])
    ocean_open = 1.0 * (starts[:, None] < preterminal_caps)
    escapes, at_sea = ocean_open * (starts[:, None] < terminal_caps), ocean_open * preterminal
    escapement = [escapes, escapes * (preterminal + terminal), escapes * preterminal * terminal]
    if_caught = [*[0 * escapes] * 3, 1 - ocean_open, at_sea]
    return starts, np.stack([*escapement, ocean_open, -at_sea], -1), np.stack(if_caught, -1)


@inlined
def scale_for_rate(
    rate: float, unfished: float, slope: float, bend: float, total: float, total_slope: float
) -> float:
    """Solve unfished - slope*f + bend*f^2 = (1 - rate) * (total + total_slope*f) for f.

    Where this piece cannot reach the rate, the answer lies beyond the piece's end.
    """
    constant = unfished - total + rate * total
    linear = slope + (1 - rate) * total_slope
    root = np.sqrt(larger(linear * linear - 4 * bend * constant, 0.0))
    scale: float = 2 * constant / larger(linear + root, TINY)
    return scale


@inlined
def attainable(rate: float) -> float:
    return rate if rate < 1 else at.HIGHEST_RATE


@inlined
def _scale_in_piece(state: Floats, place: int, ages: int, terms: Floats, piece: int) -> float:
    unfished = slope = bend = total = total_slope = -0.0
    for age in range(ages):
        fish = state[place + at.ABUNDANCE + age * ROW]
        unfished += fish * terms[piece, age, 0]
        slope += fish * terms[piece, age, 1]
        bend += fish * terms[piece, age, 2]
        total += fish * terms[piece, age, 3]
        total_slope += fish * terms[piece, age, 4]
    # Until a rate stops at 1, the two are one, and the compiler can then leave a sum out.
    total = total if piece else unfished
    return scale_for_rate(state[place + at.RATE], unfished, slope, bend, total, total_slope)


@inlined
def _list_runs_beyond(state: Floats, cap: float, runs: NDArray[np.uint32]) -> None:
    """Marking them as bits vectorises, and then only those that are set need be visited."""
    listed = np.uint64(0)
    for word in range(BLOCK_RUNS // 64):
        first, bits = word * 64, np.uint64(0)
        for run in range(64):
            bits |= np.uint64(state[at.SCALE + first + run] > cap) << np.uint64(run)
        while bits:
            runs[listed] = first + trailing_zeros(bits)
            listed, bits = listed + np.uint64(1), bits & (bits - np.uint64(1))


@inlined
def find_scales(state: Floats, ages: int, pieces: Pieces, capped_runs: NDArray[np.uint32]) -> None:
    """Each run's scale, from its rate and its abundance."""
    starts, terms = pieces
    last = len(starts) - 1
    first_cap, capped = starts[min(1, last)], 0
    for run in range(BLOCK_RUNS):
        scale = _scale_in_piece(state, at.ALL_RUNS + run, ages, terms, 0)
        state[at.SCALE + run] = scale
        capped += scale > first_cap
    if not capped:
        return

    # Few runs reach a cap. Packed side by side, they go through the later pieces together.
    _list_runs_beyond(state, first_cap, capped_runs)
    for slot in range(capped):
        for row in range(2 + ages):
            state[at.CAPPED_RUNS + row * ROW + slot] = state[row * ROW + capped_runs[slot]]
    # Rounds up to whole vectors. The mask also shows the compiler that no offset can turn negative.
    slots = (capped + 7) & (2 * BLOCK_RUNS - 8)
    for piece in range(1, last):
        start, end, beyond = starts[piece], starts[piece + 1], 0
        for slot in range(slots):
            place = at.CAPPED_RUNS + slot
            # A run that an earlier piece has settled finds no further step in this one.
            further = larger(_scale_in_piece(state, place, ages, terms, piece) - start, 0.0)
            scale = smaller(state[place + at.SCALE], start) + further
            state[place + at.SCALE] = scale
            beyond += (scale > end) & (slot < capped)
        if not beyond:
            break
    for slot in range(capped):
        scale = state[at.CAPPED_RUNS + at.SCALE + slot]
        state[at.SCALE + capped_runs[slot]] = smaller(scale, starts[last])
