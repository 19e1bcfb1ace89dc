"""Spawner-recruit curves, in the forms of Ford et al. (2007), Table 8.

Each has a productivity `a`, in recruits per spawner when spawners are few, and a capacity `b`, in
fish. All that the rest of xlpva knows about a curve is here.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import IntEnum
from typing import Any, ClassVar

import numpy as np
from scipy.special import lambertw

from xlpva.models.compiler import inlined
from xlpva.models.elementwise import decay, smaller

Formula = Callable[[Any, Any, Any], Any]
"""Recruits from spawners, `a` and `b`."""


class Form(ABC):
    """What follows from a curve's formula."""

    label: ClassVar[str]
    abbreviations: ClassVar[tuple[str, ...]] = ()
    b_is_recruits: ClassVar[bool] = True
    """Otherwise it is spawners, and stays the same when all recruits are multiplied."""
    overcompensates: ClassVar[bool] = False
    """Past some number, more spawners give fewer recruits."""
    has_kink: ClassVar[bool] = False

    @abstractmethod
    def spawners_at_msy(self, a: Any, b: Any, productivity: Any) -> Any:
        """`productivity` is `a` times any multiplier of recruits, and is above 1."""

    @abstractmethod
    def b_through(self, a: float, equilibrium: float) -> float:
        """For the curve whose recruits equal its spawners at `equilibrium`."""

    def log_b(self, log_a: Any, log_greatest_recruits: Any) -> Any:
        return log_greatest_recruits


@inlined
def _ricker(spawners: Any, a: Any, b: Any) -> Any:
    return a * spawners * decay(spawners * (1 / b))


class _Ricker(Form):
    label, b_is_recruits, overcompensates = "Ricker", False, True

    def spawners_at_msy(self, a: Any, b: Any, productivity: Any) -> Any:
        return np.where(b > 0, b, np.inf) * (1 - lambertw(np.e / productivity).real)

    def b_through(self, a: float, equilibrium: float) -> float:
        # At or below replacement it could pass there only by bending upward, so it is straight.
        return equilibrium / math.log(a) if a > 1 else math.inf

    def log_b(self, log_a: Any, log_greatest_recruits: Any) -> Any:
        # Its greatest recruits are a b / e.
        return log_greatest_recruits + (1 - log_a)


@inlined
def _beverton_holt(spawners: Any, a: Any, b: Any) -> Any:
    return spawners / (1 / a + spawners * (1 / b))


class _BevertonHolt(Form):
    label, abbreviations = "Beverton-Holt", ("bh",)

    def spawners_at_msy(self, a: Any, b: Any, productivity: Any) -> Any:
        return b / a * (np.sqrt(productivity) - 1)

    def b_through(self, a: float, equilibrium: float) -> float:
        return a * equilibrium / (a - 1) if a > 1 else math.inf


@inlined
def _hockey_stick(spawners: Any, a: Any, b: Any) -> Any:
    return smaller(a * spawners, b)


class _HockeyStick(Form):
    label, abbreviations, has_kink = "Hockey stick", ("hockey",), True

    def spawners_at_msy(self, a: Any, b: Any, productivity: Any) -> Any:
        return b / a

    def b_through(self, a: float, equilibrium: float) -> float:
        return equilibrium


class Curve(IntEnum):
    """A whole number, so that compiled code can take it."""

    RICKER = 0
    BEVERTON_HOLT = 1
    HOCKEY_STICK = 2

    @property
    def form(self) -> Form:
        return (_Ricker, _BevertonHolt, _HockeyStick)[self]()


@inlined
def with_formula(curve: int, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call `function` with the curve's formula and then the `arguments`.

    A compiled loop that is called this way is built once for each curve, with no branch in it.
    """
    if curve == Curve.RICKER:
        return function(_ricker, *arguments)
    if curve == Curve.BEVERTON_HOLT:
        return function(_beverton_holt, *arguments)
    if curve == Curve.HOCKEY_STICK:
        return function(_hockey_stick, *arguments)
    raise ValueError("There is no such spawner-recruit curve.")


@inlined
def _evaluated(formula: Formula, spawners: Any, a: Any, b: Any) -> Any:
    return formula(spawners, a, b)


@inlined
def recruits(curve: Curve, spawners: Any, a: Any, b: Any) -> Any:
    """The expected recruits from `spawners`, both in fish. Arrays broadcast."""
    return with_formula(curve, _evaluated, (spawners, a, b))


def spawners_at_msy(curve: Curve, a: Any, b: Any, multiplier: Any = 1.0) -> Any:
    """S_MSY: the spawners that maximise `multiplier * recruits - spawners`. Arrays broadcast.

    0 below replacement, and infinite for a Ricker curve that never bends over. The Ricker's is
    the exact solution of Scheuerell (2016).
    """
    spawners = Curve(curve).form.spawners_at_msy(a, b, np.maximum(a * multiplier, 1 + 1e-12))
    return np.where(a * multiplier > 1, spawners, 0.0)[()]
