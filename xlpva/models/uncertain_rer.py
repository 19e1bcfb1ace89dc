"""The RER over many draws from a posterior, each of which was projected at the same rates."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from xlpva.models.arrays import Flags, Floats
from xlpva.models.projection.simulate import Risk
from xlpva.models.rer import Criteria, Rer, find_rer, meets_criteria

INTERVAL = (0.1, 0.9)


@dataclass(frozen=True)
class DrawRisks:
    each: Risk
    """With one more axis, for the draws, in front of all but the target rates."""

    def at(self, steps: slice | Flags) -> Self:
        return type(self)(self.each.at(steps))

    def pooled(self, weights: Floats | None = None) -> Risk:
        """Of all draws' runs together. Only the Monte Carlo error within each draw is kept."""
        count = len(self.each.b)
        shares = np.ones(count) if weights is None else weights
        # A running sum rounds alike however many steps there are.
        means = {
            name: (values.T * shares).cumsum(axis=-1)[..., -1].T / shares.sum()
            for name, values in vars(self.each).items()
            if name not in ("runs", "target_er")
        }
        means["years_below_lower_error"] /= np.sqrt(count)
        return Risk(runs=self.each.runs * count, target_er=self.each.target_er, **means)

    def passes(self, criteria: Criteria, threshold: int) -> Flags:
        """(draws, steps)"""
        below = self.each.p_years_below_lower[:, threshold]
        return meets_criteria(below, self.each.p_above_upper, criteria)


@dataclass(frozen=True, kw_only=True)
class UncertainRer:
    rer: Rer
    """From all draws' runs together."""
    by_draw: Floats
    """Each draw's own RER."""
    chances: Floats
    """The share of draws in which each rate meets both criteria."""

    def quantile(self, share: float) -> float:
        return float(np.quantile(self.by_draw, share, method="inverted_cdf"))


def uncertain_rer(risks: DrawRisks, criteria: Criteria, threshold: int) -> UncertainRer:
    """At one lower threshold, from target rates that rise from 0."""
    passes = risks.passes(criteria, threshold)
    return UncertainRer(
        rer=find_rer(risks.pooled(), criteria, threshold),
        by_draw=(passes * risks.each.target_er).max(axis=1),
        chances=passes.mean(axis=0),
    )
