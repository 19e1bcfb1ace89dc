"""The posterior of a curve whose errors are autocorrelated, or whose productivity changes."""

import math
from dataclasses import dataclass

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.curves import Curve
from xlpva.models.fitting.fit import UnfittableError
from xlpva.models.posterior.draws import Posterior, chains_have_settled
from xlpva.models.posterior.plain_fit import plain_posterior
from xlpva.models.posterior.priors import Normal, Priors
from xlpva.models.posterior.serial_density import EFFECTS, SIGMA
from xlpva.models.posterior.serial_target import SerialPriors, serial_target
from xlpva.models.posterior.timeline import Timeline
from xlpva.models.sampling.chains import Sample, Target, sample

ROUGH_DRAWS = 1000
"""Enough of the posterior with independent residuals to start from."""
_LONGER = 4
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True, kw_only=True)
class SerialPosterior(Posterior):
    timeline: Timeline
    mean_noise: Floats

    @property
    def deviance_at_means(self) -> float:
        residuals = self.residuals_at_means[None]
        return float(self.timeline.deviances(self.mean_noise[None], residuals)[0])


def serial_posterior(
    rough: Posterior,
    timeline: Timeline,
    serial: SerialPriors,
    *,
    count: int,
    seed: int,
    threads: int | None = None,
) -> Posterior:
    """`count` draws of the model of `rough`, under its priors, with `serial` added to it.

    Raises UnfittableError if the chains do not converge.
    """
    regression, generator = rough.regression, np.random.default_rng(seed)
    built = serial_target(rough, timeline, serial)
    found = _converged(built.target, count, seed, threads)
    positions = found.positions.reshape(-1, found.positions.shape[-1])
    # Shuffled, as some results take only the first draws.
    values = built.values_at(positions[generator.permutation(count) * len(positions) // count])
    points, coefficients = values[:, :SIGMA], values[:, EFFECTS:]
    noises = np.ascontiguousarray(values[:, SIGMA:EFFECTS])

    deviances, levels = [], []
    at_once = max(_CELLS_AT_ONCE // (len(timeline.years) * (1 + len(timeline.gaps))), 1)
    for batch in (slice(first, first + at_once) for first in range(0, count, at_once)):
        residuals = regression.residuals(points[batch], coefficients[batch])
        deviances.append(timeline.deviances(noises[batch], residuals))
        if serial.productivity_drift:
            levels.append(timeline.levels(noises[batch], residuals, generator))
    sigma, autocorrelation, drift = noises.T
    return SerialPosterior(
        regression=regression,
        priors=rough.priors,
        points=points,
        coefficients=coefficients,
        sigma=sigma,
        deviances=np.concatenate(deviances),
        autocorrelation=autocorrelation if serial.autocorrelation_limits else None,
        drift=drift / math.sqrt(timeline.years_apart) if levels else None,
        levels=np.concatenate(levels) if levels else None,
        r_hat=found.convergence.r_hat,
        effective_draws=min(found.convergence.fewest_effective_draws, count),
        divergences=found.convergence.divergences,
        timeline=timeline,
        mean_noise=noises.mean(axis=0),
    )


def _converged(target: Target, count: int, seed: int, threads: int | None) -> Sample:
    """The sampler stops at a looser standard than these fits keep, so a near miss runs longer."""
    for draws in (count, _LONGER * count):
        found = sample(target, draws, seed, threads)
        checks = found.convergence
        if not checks.has_converged:
            break
        if chains_have_settled(checks.r_hat, checks.fewest_effective_draws):
            return found
    raise UnfittableError(
        f"its Markov chains did not converge (R-hat {checks.r_hat:.3f}, "
        f"{checks.fewest_effective_draws:,.0f} effective draws, and {checks.divergences:,} of "
        f"{checks.draws:,} draws diverged). More draws or narrower priors may help"
    )


def compile_serial_fit() -> None:
    """One compilation serves both curves, with any covariates and gaps."""
    years = np.arange(8)
    parents = np.linspace(100, 800, len(years))
    broods = (parents, parents * (2 + years % 3), np.empty((len(years), 0)))
    priors = Priors(productivity_limits=(1, 10), sigma_limits=(0.1, 1))
    generator = np.random.default_rng(0)
    rough = plain_posterior(Curve.RICKER, broods, priors, Normal(0, 1), (1, 2), 100, generator)
    serial = SerialPriors(autocorrelation_limits=None, productivity_drift=0)
    timeline = Timeline(years, 1)
    sample(serial_target(rough, timeline, serial).target, 400, seed=0, threads=1)
    timeline.deviances(np.array([[1.0, 0.0, 0.0]]), rough.residuals_at_means[None])
