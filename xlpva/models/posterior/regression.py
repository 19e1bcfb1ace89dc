"""Log residuals about a spawner-recruit curve, for many sets of parameters at once."""

from dataclasses import dataclass

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.curves import Curve, recruits

_TINY, _HUGE = 1e-300, 1e200


@dataclass(frozen=True, kw_only=True)
class Regression:
    curve: Curve
    parents: Floats
    covariates: Floats
    """By brood and covariate."""
    log_recruits: Floats

    def b_at(self, points: Floats) -> Floats:
        """A point is ln productivity, and then a Ricker's beta or a Beverton-Holt's ln `b`."""
        return 1 / points[:, 1] if self.curve == Curve.RICKER else np.exp(points[:, 1])

    def residuals(self, points: Floats, coefficients: Floats) -> Floats:
        """By point and brood."""
        a, b = np.exp(points[:, :1]), self.b_at(points)[:, None]
        with np.errstate(over="ignore"):
            effects = np.exp(coefficients @ self.covariates.T)
            expected = recruits(self.curve, self.parents, a, b) * effects
        return np.asarray(self.log_recruits - np.log(np.clip(expected, _TINY, _HUGE)))


def solved(matrices: Floats, vectors: Floats) -> Floats:
    """One linear system for each row of `vectors`."""
    return np.asarray(np.linalg.solve(matrices, vectors[..., None])[..., 0], float)
