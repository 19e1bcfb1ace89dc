"""Arithmetic that gives the same bits on every computer.

A Markov chain magnifies a difference in the last bit until its draws are unrelated. Adding,
multiplying, dividing and square roots are rounded alike everywhere, but each system has its own exp
and log. So a chain uses these instead, and all that NumPy hands to it is `coarsened` first.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from xlpva.models.arrays import Floats
from xlpva.models.compiler import repeatable
from xlpva.models.elementwise import LARGEST_EXPONENT, LN2, decay_by_series, larger

_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ODD_RECIPROCALS = tuple(2 / power for power in range(1, 17, 2))
_NEXT_TO_NOTHING = 1e-9

_decay = repeatable(decay_by_series)


def coarsened(values: ArrayLike) -> Floats:
    """Rounded to seven digits, which removes what differs between computers."""
    values = np.asarray(values, float)
    rounded = np.where(np.abs(values) < _NEXT_TO_NOTHING, 0, values).astype(np.float32)
    return rounded.astype(float, order="C")


@repeatable
def exp(power: float) -> float:
    return _decay(larger(-power, -LARGEST_EXPONENT))


@repeatable
def log(value: float) -> float:
    """Good to 13 digits. It gives about -709 for 0."""
    bits = np.float64(value).view(np.int64)
    doublings = (bits - _ROOT_HALF_BITS) >> 52
    near_one = np.int64(bits - (doublings << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    c, square = _ODD_RECIPROCALS, ratio * ratio
    fourth = square * square
    even = c[0] + fourth * (c[2] + fourth * (c[4] + fourth * c[6]))
    odd = c[1] + fourth * (c[3] + fourth * (c[5] + fourth * c[7]))
    return float(doublings * LN2 + ratio * (even + square * odd))


@repeatable
def logistic(log_odds: float) -> float:
    return 1 / (1 + exp(-log_odds))
