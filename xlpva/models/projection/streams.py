"""A block's random numbers, remembered so that other models and populations need not redraw them.

With one seed they all meet the same management error, and most the same numbers after that too.
"""

from threading import Lock, local
from typing import Any

import numpy as np
from numpy.random import Generator

from xlpva.models.arrays import Floats
from xlpva.models.parallel import block_generator
from xlpva.models.variation import Shape

# Enough for the default draws of an RER with uncertainty, which then take about 65 MB.
_MOST_ARRAYS, _MOST_VALUES = 2600, 3500
_remembered: dict[tuple[object, ...], tuple[Floats, Any]] = {}
_lock, _of_this_thread = Lock(), local()


class RememberedStream:
    """It gives just what `block_generator` would, for the same calls in the same order."""

    def __init__(self, *key: int) -> None:
        self._key = key
        self._calls: tuple[object, ...] = key
        self._state: Any = None

    def gamma(self, shape: float, scale: float, size: Shape) -> Floats:
        return scale * self._drawn("standard_gamma", shape, size)

    def normal(self, loc: float, scale: float, size: Shape) -> Floats:
        scaled = scale * self._drawn("standard_normal", size)
        return loc + scaled if loc else scaled

    def beta(self, a: float, b: float, size: Shape) -> Floats:
        return self._drawn("beta", a, b, size).copy()

    def random(self, size: int) -> Floats:
        return self._drawn("random", size).copy()

    def _drawn(self, method: str, *arguments: object) -> Floats:
        self._calls += (method, *arguments)
        if found := _remembered.get(self._calls):
            values, self._state = found
            return values
        generator = _resumed(self._state) if self._state else block_generator(*self._key)
        values = np.asarray(getattr(generator, method)(*arguments))
        self._state = generator.bit_generator.state
        if values.size <= _MOST_VALUES:
            with _lock:
                _remembered[self._calls] = values, self._state
                if len(_remembered) > _MOST_ARRAYS:
                    del _remembered[next(iter(_remembered))]
        return values


def _resumed(state: Any) -> Generator:
    """Each thread keeps one generator for this, as seeding another costs more than resuming it."""
    if not hasattr(_of_this_thread, "generator"):
        _of_this_thread.generator = block_generator(0, 0)
    generator: Generator = _of_this_thread.generator
    generator.bit_generator.state = state
    return generator


def forget_streams() -> None:
    """For benchmarks, in which one round must not gain from another."""
    with _lock:
        _remembered.clear()
