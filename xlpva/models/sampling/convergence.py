"""Whether Markov chains have forgotten where they started, and how much their draws are worth."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from xlpva.models.arrays import Floats

GOOD_R_HAT, HIGHEST_R_HAT = 1.02, 1.05
GOOD_EFFECTIVE_DRAWS, FEWEST_EFFECTIVE_DRAWS = 200, 100
MOST_DIVERGENT = 0.01


@dataclass(frozen=True, kw_only=True)
class Convergence:
    r_hats: Floats
    effective_draws: Floats
    """Each has a value for every quantity that was watched."""
    divergences: int
    draws: int

    @property
    def r_hat(self) -> float:
        return float(self.r_hats.max())

    @property
    def fewest_effective_draws(self) -> float:
        return float(self.effective_draws.min())

    @property
    def diverges(self) -> bool:
        return self.divergences > MOST_DIVERGENT * self.draws

    @property
    def is_good(self) -> bool:
        """More draws would not be worth their time."""
        return self._is_within(GOOD_R_HAT, GOOD_EFFECTIVE_DRAWS)

    @property
    def has_converged(self) -> bool:
        """Otherwise no result is given."""
        return self._is_within(HIGHEST_R_HAT, FEWEST_EFFECTIVE_DRAWS)

    def _is_within(self, r_hat: float, effective_draws: float) -> bool:
        is_enough = self.fewest_effective_draws >= effective_draws
        return self.r_hat <= r_hat and is_enough and not self.diverges


def convergence_of(watched: Floats, divergences: int) -> Convergence:
    """`watched` is (chains, draws, quantities). Ranks are judged, as in Vehtari et al. (2021)."""
    chains, draws, _ = watched.shape

    def of_ranks(values: Floats) -> tuple[float, float]:
        return chain_diagnostics(np.asarray(ndtri((_ranks(values) + 0.5) / values.size)))

    def checked(values: Floats) -> tuple[float, float]:
        if not np.isfinite(values).all():
            return np.inf, 0.0
        # Distances from the median show chains that agree on the middle and not on the spread.
        (r_hat, effective), (folded, _) = map(
            of_ranks, (values, np.abs(values - np.median(values)))
        )
        return max(r_hat, folded), effective

    r_hats, effective = np.transpose([checked(each) for each in np.moveaxis(watched, -1, 0)])
    return Convergence(
        r_hats=r_hats, effective_draws=effective, divergences=divergences, draws=chains * draws
    )


def _ranks(values: Floats) -> Floats:
    """From 0. Ties share their mean rank."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - (counts + 1) / 2)[places].reshape(values.shape))


def chain_diagnostics(chains: Floats) -> tuple[float, float]:
    """Split R-hat and effective draws of (chains, draws) (Gelman et al. 2013, section 11.5)."""
    halves = chains[:, : chains.shape[1] // 2 * 2].reshape(2 * len(chains), -1)
    length, within = halves.shape[1], halves.var(axis=1, ddof=1).mean()
    if not within > 0:
        return np.inf, 0.0
    pooled = within * (length - 1) / length + halves.mean(axis=1).var(ddof=1)
    spectra = np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)
    covariances = np.fft.irfft(np.abs(spectra) ** 2)[:, :length].mean(axis=0) / (length - 1)
    correlations = 1 - (within - covariances) / pooled
    pairs = correlations[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    # Later pairs, from the first that is not positive, are only noise.
    time = 2 * pairs[np.cumprod(pairs > 0) > 0].sum() - 1
    return float(np.sqrt(pooled / within)), float(halves.size / max(time, 1))
