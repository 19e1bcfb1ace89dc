"""The escapement that gives up the same share of yield, whichever of two capacities is right."""

from dataclasses import dataclass

import numpy as np
import scipy

from xlpva.models.curves import Curve, recruits


@dataclass(frozen=True, kw_only=True)
class TwoAges:
    """Fish mature at the first age or the second, under instantaneous mortality in each year."""

    alpha: float
    mortality: float
    maturity: float

    @property
    def unfished_productivity(self) -> float:
        survival = np.exp(-self.mortality)
        return float(self.alpha * survival * (self.maturity + (1 - self.maturity) * survival))

    @property
    def has_surplus(self) -> bool:
        return self.unfished_productivity > 1.001

    def sustained_yield(self, spawners: float, beta: float) -> float:
        """0 where even an unfished stock could not keep up those spawners."""
        recruited, later = recruits(Curve.RICKER, spawners, self.alpha, 1 / beta), 1 - self.maturity
        if not 0 < spawners < np.log(self.unfished_productivity) / beta:
            return 0.0
        needed = spawners / recruited
        survival = 2 * needed / (self.maturity + np.sqrt(self.maturity**2 + 4 * later * needed))
        fishing_share = 1 + self.mortality / np.log(survival)
        return float(recruited * fishing_share * (1 - survival) * (1 + later * survival))

    def optimum(self, beta: float) -> float:
        bounds = (0, np.log(self.unfished_productivity) / beta)
        return float(
            scipy.optimize.minimize_scalar(
                lambda each: -self.sustained_yield(each, beta), bounds=bounds
            ).x
        )

    def share_of_best(self, spawners: float, beta: float) -> float:
        return self.sustained_yield(spawners, beta) / self.sustained_yield(self.optimum(beta), beta)

    def low_risk_goal(self, beta: float, other: float) -> float:
        def gap(spawners: float) -> float:
            return self.share_of_best(spawners, beta) - self.share_of_best(spawners, other)

        ends = self.optimum(beta), self.optimum(other)
        return (
            ends[0]
            if gap(ends[0]) * gap(ends[1]) >= 0
            else float(scipy.optimize.brentq(gap, *ends))
        )
