"""Sustained yield over a posterior's draws, at average covariates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.curves import Curve, recruits, spawners_at_msy

PROFILE_POINTS, _FINER = 51, 10


@dataclass(frozen=True)
class Curves:
    """One for each draw."""

    curve: Curve
    a: Floats
    b: Floats

    def multiplied(self, multipliers: Floats) -> "Curves":
        """With each draw's recruits multiplied so, at any number of spawners."""
        b = self.b * multipliers if self.curve.form.b_is_recruits else self.b
        return Curves(self.curve, self.a * multipliers, b)

    def first(self, count: int) -> "Curves":
        return Curves(self.curve, self.a[:count], self.b[:count])

    def recruits(self, spawners: Floats) -> Floats:
        """By draw and spawners."""
        with np.errstate(over="ignore"):
            expected = recruits(self.curve, spawners, self.a[:, None], self.b[:, None])
        return np.asarray(np.minimum(expected, 1e200))

    @property
    def smsy(self) -> Floats:
        return np.asarray(spawners_at_msy(self.curve, self.a, self.b))

    def shares_of_msy(self, spawners: Floats) -> Floats:
        """By draw and spawners. 0 for a draw that has no greatest yield, or no yield at all."""
        smsy = self.smsy
        best = np.where(np.isfinite(smsy), smsy, 0)
        greatest = recruits(self.curve, best, self.a, self.b) - best
        return np.asarray(
            (self.recruits(spawners) - spawners) / np.where(greatest > 0, greatest, np.inf)[:, None]
        )


def percentile(draws: Floats, share: float) -> float:
    """One of the draws, so that infinite ones keep their place."""
    return float(np.quantile(draws, share, method="inverted_cdf"))


@dataclass(frozen=True, kw_only=True)
class Profile:
    spawners: Floats
    yields: Floats
    """(percentiles, spawners), in fish."""
    near_msy: Floats
    """The chance of a yield near the maximum."""
    overfished: Floats
    """The chance of less than that, through too few spawners."""
    goal: tuple[float, float] | None


def yield_profile(
    curves: Curves,
    most_spawners: float,
    yield_share: float,
    certainty: float,
    percentiles: Sequence[int],
) -> Profile:
    """Optimal-yield and overfishing profiles, from no spawners to `most_spawners`.

    The goal spans the spawners that give `yield_share` of the maximum sustained yield in at least
    `certainty` of the draws.
    """
    spawners = np.linspace(0, most_spawners, (PROFILE_POINTS - 1) * _FINER + 1)
    is_near = curves.shares_of_msy(spawners) >= yield_share
    goals = spawners[is_near.mean(axis=0) >= certainty]
    spawners, is_near = spawners[::_FINER], is_near[:, ::_FINER]
    return Profile(
        spawners=spawners,
        yields=np.percentile(curves.recruits(spawners) - spawners, percentiles, axis=0),
        near_msy=is_near.mean(axis=0),
        overfished=(~is_near & (spawners < curves.smsy[:, None])).mean(axis=0),
        goal=(goals[0], goals[-1]) if len(goals) else None,
    )
