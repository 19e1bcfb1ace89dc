"""Independent draws for a Ricker curve, whose log recruits per spawner are a linear model."""

import numpy as np
from numpy.random import Generator

from xlpva.models.arrays import Floats
from xlpva.models.posterior.draws import Posterior, independent_deviance
from xlpva.models.posterior.priors import Priors
from xlpva.models.posterior.regression import Regression

_FEWEST_KEPT = 0.02
_TRIED_AT_ONCE = 20_000


def sample_ricker(
    regression: Regression, priors: Priors, count: int, generator: Generator
) -> Posterior | None:
    """`count` independent draws, by rejection sampling; or None if the priors reject too many.

    A point is ln productivity and beta, which is per spawner. Draws under flat priors are kept with
    the chance that the real priors give them.
    """
    parents, most = regression.parents, regression.parents.max()
    design = np.column_stack([np.ones(len(parents)), -parents / most, regression.covariates])
    orthogonal, triangular = np.linalg.qr(design)
    response = regression.log_recruits - np.log(parents)
    best = np.linalg.solve(triangular, orthogonal.T @ response)
    least_sse, spread = ((response - design @ best) ** 2).sum(), np.linalg.inv(triangular)
    batches: list[Floats] = []
    kept = 0
    while kept < count:
        degrees_of_freedom = len(parents) - len(best) - 1
        sigma = np.sqrt(least_sse / generator.chisquare(degrees_of_freedom, _TRIED_AT_ONCE))
        steps = generator.standard_normal((_TRIED_AT_ONCE, len(best))) * sigma[:, None]
        tried = best + steps @ spread.T
        tried[:, 1] /= most
        chance = np.exp(priors.log_kernel(tried[:, :2], tried[:, 2:]))
        chance *= (sigma >= priors.sigma_limits[0]) & (sigma <= priors.sigma_limits[1])
        if not batches and chance.mean() < _FEWEST_KEPT:
            return None
        sse = least_sse + (steps**2).sum(axis=1)
        batches.append(np.column_stack([sse, sigma, tried])[generator.random(len(sse)) < chance])
        kept += len(batches[-1])
    draws = np.vstack(batches)[:count]
    return Posterior(
        regression=regression,
        priors=priors,
        deviances=independent_deviance(draws[:, 0], draws[:, 1], len(parents)),
        sigma=draws[:, 1],
        points=draws[:, 2:4],
        coefficients=draws[:, 4:],
        effective_draws=count,
    )
