"""Reasons to distrust an RER with parameter uncertainty."""

from collections.abc import Iterator

import numpy as np

from xlpva.analyses.analysis import Caution
from xlpva.analyses.chains import chain_cautions
from xlpva.analyses.rer.cautions import search_cautions
from xlpva.analyses.rer.uncertainty import INTERVAL, Uncertainty

_MUCH_HIGHER = 0.05
_WEIGHTY = 0.01
_NEAR_THE_LIMIT, _PILED_UP = np.log(1.25), 0.05


def uncertainty_cautions(found: Uncertainty) -> Iterator[Caution]:
    study = found.outcome.study
    for search, each, weight in zip(
        found.outcome.searches, found.posteriors, found.weights, strict=True
    ):
        for topic, text in chain_cautions(each.posterior) if weight > _WEIGHTY else ():
            yield topic, f"{search.model.label}, for the uncertainty: {text}"
    points, (lowest, highest) = found.points, found.priors.box
    is_near = np.minimum(points - lowest, highest - points) < _NEAR_THE_LIMIT
    for name, share in zip(("Productivity", "Recruit"), is_near.mean(axis=0), strict=True):
        if share > _PILED_UP:
            yield (
                f"held by the {name.lower()} limits",
                f"{share:.0%} of plausible curves lie near one of the prior's {name} limits, so "
                "that shapes the RER with uncertainty. Try others, and see what changes.",
            )
    for topic, text in dict.fromkeys(
        each for one in found.thresholds for each in search_cautions(one.rer)
    ):
        yield f"with uncertainty, {topic}", f"With uncertainty: {text}"
    if (share := (points[:, 0] <= 0).mean()) > _PILED_UP:
        yield (
            "draws below replacement",
            f"{share:.0%} of plausible curves are below replacement. They are included.",
        )
    if not study.observations.recruits[study.observations.fitted_broods].all():
        yield (
            "failed broods not projected",
            "The draws' lognormal error leaves out broods with no returns, which overstates the "
            "RER with uncertainty.",
        )
    gains = (
        each.rer.rate - rer.rate
        for each, rer in zip(found.thresholds, found.outcome.selected.rers, strict=True)
    )
    if max(gains) > _MUCH_HIGHER:
        yield (
            "higher with uncertainty",
            "The RER with uncertainty is above the classic one. It draws on the other models "
            "too, and its recruitment error is centred on the broods; doubt itself allows no "
            "more fishing.",
        )
    if any(each.quantile(INTERVAL[1]) == found.risk.target_er[-1] for each in found.thresholds):
        yield "interval cut short", "The 80% interval ends at the highest rate tried. Raise that."
