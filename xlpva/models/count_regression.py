"""Poisson regression, with a variance that allows for overdispersion."""

from dataclasses import dataclass

import numpy as np
import scipy

from xlpva.models.arrays import Floats

_MOST_STEPS, _SETTLED = 500, 1e-7
_RESIDUE = 1e-7


@dataclass(frozen=True)
class Overdispersion:
    """A count's variance is `linear` x its mean + `quadratic` x its mean squared."""

    linear: float
    quadratic: float

    def variance(self, means: Floats) -> Floats:
        return self.linear * means + self.quadratic * means**2


def poisson_coefficients(design: Floats, counts: Floats, offset: Floats) -> Floats:
    """Maximum likelihood for ln(mean) = design @ coefficients + offset, by Newton's method.

    `design` is (counts, coefficients), and must have full rank in the rows whose count is above 0.
    Raises ArithmeticError if the fit does not settle.
    """
    coefficients = np.linalg.lstsq(design, np.log(counts + 0.5) - offset, rcond=None)[0]
    for _ in range(_MOST_STEPS):
        means = np.exp(design @ coefficients + offset)
        try:
            step = np.linalg.solve((design.T * means) @ design, design.T @ (counts - means))
        except np.linalg.LinAlgError:
            break
        # A step that raises no log mean by more than 1 cannot overshoot to a worse likelihood.
        change = design @ step
        coefficients = coefficients + step / max(change.max(), 1)
        if np.abs(change).max() < _SETTLED:
            return np.asarray(coefficients)
    raise ArithmeticError("The Poisson regression did not converge.")


def sandwich_covariance(
    design: Floats, counts: Floats, means: Floats
) -> tuple[Floats, Overdispersion]:
    """The coefficients' covariance, and the counts' variance, which is never below Poisson's.

    The variance spans the quasi-Poisson and the negative binomial. Its two terms maximise the
    normal pseudo-likelihood of the residuals, allowing for what the fit takes out of each.
    """
    inverse = np.linalg.inv((design.T * means) @ design)
    influence = design @ inverse
    leverage = means * (influence * design).sum(axis=1)

    def covariance(variances: Floats) -> Floats:
        return np.asarray((influence.T * variances) @ influence)

    def residual_variance(variances: Floats) -> Floats:
        of_fit = means**2 * (design @ covariance(variances) * design).sum(axis=1)
        return np.asarray(variances * (1 - 2 * leverage) + of_fit)

    # A count that alone sets an effect has no residual.
    free, typical = leverage < 1 - _RESIDUE, float(means.mean())
    terms = np.column_stack([residual_variance(each) for each in (means, means**2 / typical)])[free]
    squares = (counts - means)[free] ** 2
    pearson = max(float(np.mean(squares / terms[:, 0])), 1.0)

    def deviance(weights: Floats) -> tuple[float, Floats]:
        expected = pearson * terms @ weights
        slope = pearson * ((1 - squares / expected) / expected) @ terms
        return float(np.sum(np.log(expected) + squares / expected)), slope

    bounds = [(1 / pearson, None), (0, None)]
    found = scipy.optimize.minimize(
        deviance, np.array([1.0, 0.0]), jac=True, bounds=bounds, tol=1e-12
    )
    linear, quadratic = pearson * found.x
    overdispersion = Overdispersion(float(linear), float(quadratic) / typical)
    return covariance(overdispersion.variance(means)), overdispersion
