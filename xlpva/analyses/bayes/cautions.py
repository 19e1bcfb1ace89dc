"""Reasons to distrust a population's Bayesian results."""

from collections.abc import Iterator

import numpy as np

from xlpva.analyses.analysis import (
    NO_EFFECT,
    Caution,
)
from xlpva.analyses.ap_workbook.status import SHORT_RECORD
from xlpva.analyses.bayes.outcome import Outcome
from xlpva.models.fitting.fit import EQUAL_SUPPORT
from xlpva.phrases import listed

_DISAGREEMENT = 1.25


def population_cautions(outcome: Outcome) -> Iterator[Caution]:
    best = outcome.best
    for model in outcome.models:
        # A rival's bad chains spoil the comparison too.
        if model is best or not model.posterior.can_be_trusted:
            name = model.label + ", the best model" * (model is best)
            yield from ((topic, f"{name}: {text}") for topic, text in model.cautions)
    if best.covariates and best.sample.given.settings.covariate_sets is None:
        yield (
            "covariates were not named",
            f"The best model uses {listed(best.covariates)}, tried only for being in the table. A "
            "column worked out from the recruits, such as their catch, is no covariate: name the "
            "true ones in Covariate sets.",
        )
    if outcome.persistence and 2 * (np.diff(best.sample.years) == 1).sum() < len(best.sample.years):
        yield (
            "autocorrelation poorly known",
            "Few of its broods follow one another, so its autocorrelation is poorly known or "
            "taken as 0. That can understate risk.",
        )
    if (broods := len(best.sample.years)) < SHORT_RECORD:
        yield "short record", f"Only {broods} broods were fitted, so the priors count for more."
    rivals = [
        each.points["smsy"] for each in outcome.models if each.dic - best.dic <= EQUAL_SUPPORT
    ]
    if max(rivals) > _DISAGREEMENT * min(rivals):
        yield (
            "models disagree",
            f"Models that the data support equally put S_MSY from {min(rivals):,.0f} to "
            f"{max(rivals):,.0f}.",
        )
    future = outcome.persistence.plan.future_covariates if outcome.persistence else {}
    for name in (name for name in future if name not in best.covariates):
        yield (
            NO_EFFECT,
            f"The best model has no {name}, so its future has no effect.",
        )
