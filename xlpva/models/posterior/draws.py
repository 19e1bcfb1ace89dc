"""Draws from a posterior, and what is said of them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.posterior.priors import Priors
from xlpva.models.posterior.regression import Regression
from xlpva.models.posterior.yields import Curves

HIGHEST_R_HAT = 1.01
FEWEST_EFFECTIVE_DRAWS = 400
_BY_DRAW = ("points", "coefficients", "sigma", "deviances", "autocorrelation", "drift", "levels")


@dataclass(frozen=True, kw_only=True)
class Posterior:
    regression: Regression
    priors: Priors
    points: Floats
    """(draws, 2): ln productivity, and the density dependence that sets `b`."""
    coefficients: Floats
    """(draws, covariates)"""
    sigma: Floats
    """(draws,): the standard deviation of the errors in log recruits."""
    deviances: Floats
    """(draws,): -2 ln likelihood."""
    autocorrelation: Floats | None = None
    """(draws,), of neighbouring broods' errors. None if they were taken to be independent."""
    drift: Floats | None = None
    """(draws,): the standard deviation of log productivity's yearly step. None if it is still."""
    levels: Floats | None = None
    """(draws, a Timeline's years): the log of productivity over that of the whole record."""
    effective_draws: float
    r_hat: float | None = None
    """None for independent draws."""
    divergences: int | None = None
    """None for a sampler that cannot diverge."""

    @property
    def a(self) -> Floats:
        return np.exp(self.points[:, 0])

    @property
    def b(self) -> Floats:
        return self.regression.b_at(self.points)

    def curves(self, *, at_present: bool) -> Curves:
        """At the last brood's productivity, or else at that of the whole record."""
        whole = Curves(self.regression.curve, self.a, self.b)
        if self.levels is None or not at_present:
            return whole
        return whole.multiplied(np.exp(self.levels[:, -1]))

    def first(self, count: int) -> Self:
        """Copied, so that the memory of the rest is freed."""
        arrays = {name: getattr(self, name) for name in _BY_DRAW}
        kept = {name: each[:count].copy() for name, each in arrays.items() if each is not None}
        return replace(self, **kept)

    @property
    def can_be_trusted(self) -> bool:
        return self.r_hat is None or chains_have_settled(self.r_hat, self.effective_draws)

    @property
    def residuals_at_means(self) -> Floats:
        centre = np.array([[np.log(self.a.mean()), self.points[:, 1].mean()]])
        return np.asarray(
            self.regression.residuals(centre, self.coefficients.mean(axis=0)[None])[0]
        )

    @property
    def deviance_at_means(self) -> float:
        residuals = self.residuals_at_means
        return float(independent_deviance((residuals**2).sum(), self.sigma.mean(), len(residuals)))

    def dic(self) -> tuple[float, float]:
        """The deviance information criterion, and its effective number of parameters."""
        mean = float(self.deviances.mean())
        parameters = mean - self.deviance_at_means
        return mean + parameters, parameters


def chains_have_settled(r_hat: float, effective_draws: float) -> bool:
    return r_hat <= HIGHEST_R_HAT and effective_draws >= FEWEST_EFFECTIVE_DRAWS


def independent_deviance(sse: Floats, sigma: Floats, broods: int) -> Floats:
    """-2 ln likelihood of independent normal residuals, whose squares add up to `sse`."""
    return np.asarray(broods * np.log(2 * np.pi * sigma**2) + sse / sigma**2)


def hpd_interval(draws: Floats, share: float = 0.95) -> tuple[float, float]:
    """The highest posterior density interval: the shortest that holds `share` of the `draws`."""
    ordered, inside = np.sort(draws), int(np.ceil(share * len(draws)))
    widths = ordered[inside - 1 :] - ordered[: len(draws) - inside + 1]
    # Widths differ little near the shortest, so without smoothing chance would pick among them.
    reach = len(widths) // 16
    smoothed = np.convolve(np.pad(widths, reach, "edge"), np.ones(2 * reach + 1), "valid")
    first = int(np.argmin(smoothed))
    return float(ordered[first]), float(ordered[first + inside - 1])
