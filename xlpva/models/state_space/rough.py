"""The classic reconstruction with every gap smoothed over.

The chains start from it, and its mean recruits scale the priors.
"""

from typing import NamedTuple

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.cohort import Mortality, ratio, reconstruct
from xlpva.models.state_space.record import Record, interpolated

_PRIOR_FISH = 2
_LEAST_SHARE_SEEN = 0.2
# A brood's ages at maturity are counted in different years, each with its own counting error.
_COUNTS_INVOLVED = 1.5


class RoughCohorts(NamedTuple):
    log_recruits: Floats
    maturation: Floats
    """By brood and age, as log odds."""
    information: Floats
    """The precision of those."""


def rough_cohorts(
    record: Record, natural: Floats, count_variance: Floats, mortality: Mortality
) -> RoughCohorts:
    """`natural` is the natural-origin count by year, and `mortality` has no gaps."""
    samples, sizes = record.age_samples, record.age_samples.sum(axis=1, keepdims=True)
    usual = samples.sum(axis=0) / samples.sum()
    shares = (samples + _PRIOR_FISH * usual) / (sizes + _PRIOR_FISH)
    surveyed = np.exp(interpolated(np.log(natural)))
    returns = record.by_brood(shares * (surveyed / (shares @ record.is_surveyed))[:, None])
    is_seen = ~np.isnan(returns)
    share_seen = is_seen @ usual
    whole = ratio(np.nansum(returns, axis=1), share_seen * (share_seen > _LEAST_SHARE_SEEN))
    expected = interpolated(whole, surveyed.mean())[:, None] * usual
    cohorts = reconstruct(np.where(is_seen, returns, expected), mortality)

    maturation = np.clip(cohorts.maturation_or_mean, 1e-4, 1 - 1e-4)
    aged = np.nan_to_num(record.by_brood(shares * sizes))
    older = aged @ np.tri(len(usual), k=-1)
    variance = ratio(aged + older, aged * older) + _COUNTS_INVOLVED * record.by_brood(
        count_variance
    )
    return RoughCohorts(
        np.log(cohorts.recruits), np.log(maturation / (1 - maturation)), np.nan_to_num(1 / variance)
    )
