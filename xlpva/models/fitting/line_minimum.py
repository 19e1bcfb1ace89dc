"""The minimum of a function between two bounds, by the method of Brent (1973), chapter 5.

It takes the same steps as SciPy's bounded `minimize_scalar`, and a test holds it to that.
Importing `scipy.optimize` takes longer than fitting a hundred models.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

_GOLDEN = 0.5 * (3.0 - math.sqrt(5.0))
_RELATIVE_TOLERANCE = math.sqrt(2.2e-16)
_MOST_TRIALS = 500


class _Point(NamedTuple):
    x: float
    y: float


def line_minimum(
    function: Callable[[float], float], low: float, high: float, tolerance: float
) -> float:
    """The x of a local minimum, to within about `tolerance`. The bounds are never tried."""
    x = low + _GOLDEN * (high - low)
    best = second = third = _Point(x, function(x))
    step = earlier_step = 0.0
    for _ in range(_MOST_TRIALS - 1):
        middle = 0.5 * (low + high)
        least_step = _RELATIVE_TOLERANCE * abs(best.x) + tolerance / 3.0
        if abs(best.x - middle) <= 2.0 * least_step - 0.5 * (high - low):
            break
        p, q = _step_to_vertex(best, second, third)
        is_converging = abs(earlier_step) > least_step and abs(p) < abs(0.5 * q * earlier_step)
        if is_converging and q * (low - best.x) < p < q * (high - best.x):
            earlier_step, step = step, p / q
            if min(best.x + step - low, high - (best.x + step)) < 2.0 * least_step:
                step = least_step if middle >= best.x else -least_step
        else:
            earlier_step = (low if best.x >= middle else high) - best.x
            step = _GOLDEN * earlier_step
        x = best.x + (max(step, least_step) if step >= 0 else min(step, -least_step))
        trial = _Point(x, function(x))
        if trial.y <= best.y:
            low, high = (best.x, high) if x >= best.x else (low, best.x)
            best, second, third = trial, best, second
            continue
        low, high = (x, high) if x < best.x else (low, x)
        if trial.y <= second.y or second.x == best.x:
            second, third = trial, second
        elif trial.y <= third.y or third.x in (best.x, second.x):
            third = trial
    return best.x


def _step_to_vertex(best: _Point, second: _Point, third: _Point) -> tuple[float, float]:
    """Of the parabola through the points, as p / q with q not negative. It is 0 for a line."""
    r = (best.x - second.x) * (best.y - third.y)
    q = (best.x - third.x) * (best.y - second.y)
    p = (best.x - third.x) * q - (best.x - second.x) * r
    q = 2.0 * (q - r)
    return -p if q > 0.0 else p, abs(q)
