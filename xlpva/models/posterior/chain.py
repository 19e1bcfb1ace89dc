"""Markov chains for any curve: Metropolis-Hastings with independent proposals (Tierney 1994)."""

import math

import numpy as np
from numpy.random import Generator

from xlpva.models.arrays import Floats, Integers
from xlpva.models.posterior.draws import Posterior, independent_deviance
from xlpva.models.posterior.priors import Priors
from xlpva.models.posterior.proposal import ProposalDistribution, sse_of
from xlpva.models.posterior.regression import Regression
from xlpva.models.sampling.convergence import chain_diagnostics

CHAINS, THINNING, WARM_UP = 4, 3, 100
_AT_ONCE = 4096


def sample_by_chains(
    regression: Regression, priors: Priors, count: int, generator: Generator
) -> Posterior:
    """`count` posterior draws, with their R-hat and effective number."""
    proposal, observations = ProposalDistribution(regression, priors), len(regression.log_recruits)
    length = WARM_UP + THINNING * math.ceil(count / CHAINS)

    def batch(size: int) -> tuple[Floats, ...]:
        points, coefficients, log_density = proposal.draw(generator, size)
        sse = sse_of(regression.residuals(points, coefficients))
        log_target = priors.log_kernel(points, coefficients) + priors.log_likelihood(
            sse, observations
        )
        return points, coefficients, sse, log_target - log_density

    sizes = np.diff([*range(0, CHAINS * length, _AT_ONCE), CHAINS * length])
    points, coefficients, sse, weights = map(np.concatenate, zip(*map(batch, sizes), strict=True))
    walks = [_walk(weights, chain * length, length, generator) for chain in range(CHAINS)]
    states = np.array(walks)[:, WARM_UP::THINNING]
    checks = [chain_diagnostics(each[states]) for each in (*points.T, *coefficients.T, np.log(sse))]
    kept = states.T.ravel()[:count]
    sigma = priors.draw_sigma(sse[kept], observations, generator)
    return Posterior(
        regression=regression,
        priors=priors,
        points=points[kept],
        coefficients=coefficients[kept],
        sigma=sigma,
        deviances=independent_deviance(sse[kept], sigma, observations),
        r_hat=max(r_hat for r_hat, _ in checks),
        effective_draws=min(effective for _, effective in checks),
    )


def _walk(log_weights: Floats, first: int, length: int, generator: Generator) -> Integers:
    """The proposal at which the chain stands after each step."""
    weights = log_weights[first : first + length].tolist()
    states, state = [], 0
    for step, slack in enumerate(generator.exponential(size=length).tolist()):
        if weights[step] + slack >= weights[state]:
            state = step
        states.append(state)
    return np.array(states, np.int64) + first
