"""Searching a population's fitted models for their RERs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlpva.analyses.projection.options import breakpoint_of
from xlpva.analyses.rer.inputs.study import Study
from xlpva.analyses.rer.results.fitted import Model
from xlpva.analyses.rer.results.scenarios import strays_of, thresholds_of, whole_generations
from xlpva.models.projection.scenario import Scenario, Stock, Thresholds
from xlpva.models.projection.simulate import Risk, simulate
from xlpva.models.rer import Rer, find_rer
from xlpva.models.variation import Variation


@dataclass(frozen=True, kw_only=True)
class Search:
    model: Model
    scenario: Scenario
    thresholds: Thresholds
    risk: Risk
    rers: list[Rer]
    """One for each lower threshold."""
    by_capacity: Risk | None


@dataclass(frozen=True)
class PopulationSearches:
    study: Study
    stock: Stock
    searches: list[Search]

    @property
    def selected(self) -> Search:
        return next(search for search in self.searches if search.model.selected)

    def supported_range(self, threshold: int) -> tuple[float, float]:
        rates = [each.rers[threshold].rate for each in self.searches if each.model.is_supported]
        return min(rates), max(rates)


def search_models(
    models: Sequence[Model],
    stock: Stock,
    management_error: Variation,
    progress: Callable[[float], None],
) -> PopulationSearches:
    searches: list[Search] = []

    def within_search(done: float) -> None:
        progress((len(searches) + done) / len(models))

    for model in models:
        searches.append(_search(model, stock, management_error, within_search))
    return PopulationSearches(models[0].study, stock, searches)


def _search(
    model: Model, stock: Stock, management_error: Variation, progress: Callable[[float], None]
) -> Search:
    study, settings = model.study, model.study.settings
    spawning = study.history.spawning
    scenario = Scenario(
        stock=stock,
        recruitment=model.recruitment,
        management_error=management_error,
        breakpoint=breakpoint_of(settings),
        strays=strays_of(study, spawning),
        years=whole_generations(settings.years, spawning.years_apart),
        years_per_draw=spawning.years_apart,
    )
    smsy, mean = (
        model.smsy / study.history.counted_share,
        float(np.nanmean(spawning.natural_origin)),
    )
    thresholds = thresholds_of(study, smsy, mean, spawning.years_apart)

    def stepped(targets: ArrayLike, capacities: ArrayLike | None = None) -> Risk:
        try:
            return simulate(
                scenario,
                thresholds,
                targets=targets,
                capacities=capacities,
                runs=settings.runs,
                seed=settings.seed,
                threads=settings.threads,
                progress=progress,
            )
        except OverflowError as error:
            what = f"{model.label} grows without limit when projected."
            raise model.study.failure(what, "Leave that curve or covariate out.") from error

    risk, rate = (
        stepped(settings.rates),
        settings.capacity_rate,
    )
    capacities = model.recruitment.b * settings.capacity_multiples
    return Search(
        model=model,
        scenario=scenario,
        thresholds=thresholds,
        risk=risk,
        rers=[find_rer(risk, settings.criteria, index) for index in range(len(thresholds.lower))],
        by_capacity=None if rate is None else stepped(rate, capacities),
    )
