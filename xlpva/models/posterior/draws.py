"""Draws from a posterior, and what is said of them."""

from dataclasses import dataclass

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.posterior.regression import Regression

HIGHEST_R_HAT = 1.01
FEWEST_EFFECTIVE_DRAWS = 400


@dataclass(frozen=True, kw_only=True)
class Posterior:
    regression: Regression
    points: Floats
    """(draws, 2): ln productivity, and the density dependence that sets `b`."""
    coefficients: Floats
    """(draws, covariates)"""
    sse: Floats
    """(draws,): the sum of squared log residuals."""
    sigma: Floats
    """(draws,): the standard deviation of log residuals."""
    effective_draws: float
    r_hat: float | None = None
    """None for independent draws."""

    @property
    def a(self) -> Floats:
        return np.exp(self.points[:, 0])

    @property
    def b(self) -> Floats:
        return self.regression.b_at(self.points)

    @property
    def can_be_trusted(self) -> bool:
        if self.r_hat is None:
            return True
        return self.r_hat <= HIGHEST_R_HAT and self.effective_draws >= FEWEST_EFFECTIVE_DRAWS

    @property
    def residuals_at_means(self) -> Floats:
        centre = np.array([[np.log(self.a.mean()), self.points[:, 1].mean()]])
        return np.asarray(
            self.regression.residuals(centre, self.coefficients.mean(axis=0)[None])[0]
        )

    def dic(self) -> tuple[float, float]:
        """The deviance information criterion, and its effective number of parameters."""

        def deviance(sse: Floats, sigma: Floats) -> float:
            count = len(self.regression.log_recruits)
            return float(np.mean(count * np.log(2 * np.pi * sigma**2) + sse / sigma**2))

        mean = deviance(self.sse, self.sigma)
        parameters = mean - deviance((self.residuals_at_means**2).sum(), self.sigma.mean())
        return mean + parameters, parameters


def hpd_interval(draws: Floats, share: float = 0.95) -> tuple[float, float]:
    """The highest posterior density interval: the shortest that holds `share` of the `draws`."""
    ordered, inside = np.sort(draws), int(np.ceil(share * len(draws)))
    widths = ordered[inside - 1 :] - ordered[: len(draws) - inside + 1]
    # Widths differ little near the shortest, so without smoothing chance would pick among them.
    reach = len(widths) // 16
    smoothed = np.convolve(np.pad(widths, reach, "edge"), np.ones(2 * reach + 1), "valid")
    first = int(np.argmin(smoothed))
    return float(ordered[first]), float(ordered[first + inside - 1])
