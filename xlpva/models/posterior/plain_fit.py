"""The posterior of a curve through spawners and recruits (ODFW 2012, Appendix F)."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from xlpva.models.arrays import Floats
from xlpva.models.curves import Curve
from xlpva.models.fitting.fit import LEAST_DEGREES_OF_FREEDOM, UnfittableError
from xlpva.models.posterior.chain import sample_by_chains
from xlpva.models.posterior.direct import sample_ricker
from xlpva.models.posterior.draws import Posterior
from xlpva.models.posterior.priors import Limits, Normal, Priors
from xlpva.models.posterior.regression import Regression

# No Ricker curve falls by more than e to this power across its data.
_STEEPEST = 200
_INSEPARABLE = 1000


def fewest_broods(covariates: int) -> int:
    """The least number of broods that a model with this many covariates needs."""
    return 3 + covariates + LEAST_DEGREES_OF_FREEDOM


def variance_inflation_factor(parents: Floats, covariates: Floats) -> float:
    """The largest, among `parents`, (broods,), and the columns of `covariates`."""
    columns = np.column_stack([parents, covariates])
    eigenvalues, vectors = np.linalg.eigh(np.atleast_2d(np.corrcoef(columns.T)))
    return float((vectors**2 / np.maximum(eigenvalues, 1e-12)).sum(axis=1).max())


def plain_posterior(
    curve: Curve,
    broods: tuple[Floats, Floats, Floats],
    priors: Priors,
    beta: Normal,
    capacity_limits: Limits,
    count: int,
    generator: Generator,
) -> Posterior:
    """`count` draws for a regression of log recruits on a curve and covariates.

    `broods` holds parents and recruits, each (broods,) in fish, and covariates, (broods,
    covariates). A Ricker curve's prior is `beta`, per spawner. A Beverton-Holt's is flat in logs
    between `capacity_limits`, in recruits. Raises UnfittableError, with the reason.
    """
    parents, recruits, covariates = broods
    if curve not in (Curve.RICKER, Curve.BEVERTON_HOLT):
        raise UnfittableError(f"there is no prior for a {curve.form.label} curve")
    _check_support(parents, recruits, covariates)
    is_ricker = curve == Curve.RICKER
    regression = Regression(
        curve=curve,
        parents=parents,
        covariates=covariates,
        log_recruits=np.log(recruits),
    )
    if not is_ricker:
        low, high = np.log(capacity_limits)
        return sample_by_chains(
            regression, replace(priors, density_dependence_limits=(low, high)), count, generator
        )
    steepest = _STEEPEST / parents.max()
    low, high = np.clip(
        beta.mean + beta.standard_deviation * np.array([-100, 100]), -steepest, steepest
    )
    if not low < high:
        raise UnfittableError("its prior for beta is far too steep for these spawners")
    priors = replace(priors, density_dependence=beta, density_dependence_limits=(low, high))
    direct = sample_ricker(regression, priors, count, generator)
    return direct or sample_by_chains(regression, priors, count, generator)


def _check_support(parents: Floats, recruits: Floats, covariates: Floats) -> None:
    if len(parents) < (needed := fewest_broods(covariates.shape[1])):
        raise UnfittableError(f"it needs {needed} broods and has {len(parents)}")
    if not np.ptp(parents):
        raise UnfittableError("the spawners are the same in every brood")
    if not np.ptp(covariates, axis=0).all():
        raise UnfittableError("a covariate is the same in every brood")
    if variance_inflation_factor(parents, covariates) > _INSEPARABLE:
        raise UnfittableError("its covariates rise and fall with each other, or with the spawners")
    if np.ptp(np.log(recruits / parents)) < 1e-9:
        raise UnfittableError("the recruits are a fixed multiple of the spawners")
