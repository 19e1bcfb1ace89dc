"""The four charts of the classic RER."""

import numpy as np

from xlpva.analyses.ap_workbook.history import History
from xlpva.analyses.common.model_names import model_label
from xlpva.analyses.projection.charts import rer_labels, risk_chart
from xlpva.analyses.rer.results.searches import PopulationSearches
from xlpva.models.arrays import Floats, Integers
from xlpva.models.curves import recruits
from xlpva.models.rer import realised_at
from xlpva.report.plotting import (
    GREEN,
    INK,
    plotted,
    years_axis,
)
from xlpva.report.report import FISH, Axis, Chart, Mark, Series

CURVE_POINTS = 61


def population_charts(outcome: PopulationSearches) -> list[Chart]:
    search = outcome.selected
    title = f"Risk against rate: {search.model.label}"
    risk = risk_chart(search.risk, search.thresholds, search.rers, title)
    return [_curves(outcome), _predictions(outcome), _exploitation(outcome), risk]


def brood_points(history: History, x: Floats | Integers, y: Floats, mark: Mark) -> list[Series]:
    complete = history.complete
    series = [plotted("Complete broods", x[complete], y[complete], mark, INK)]
    if not complete.all():
        series.append(plotted("Incomplete", x[~complete], y[~complete], "pale points", INK))
    return series


def _curves(outcome: PopulationSearches) -> Chart:
    history, covariates = outcome.study.history, outcome.selected.model.fit.covariates
    spawners = np.linspace(0, 1, CURVE_POINTS) ** 2 * np.nanmax(history.parents)
    series = brood_points(history, history.parents, history.cohorts.recruits, "points")
    for model in (search.model for search in outcome.searches):
        fit = model.fit
        if fit.covariates == covariates:
            expected = recruits(fit.curve, spawners, fit.minimum.a, fit.minimum.b)
            name = model_label(fit.curve) + (" (selected)" if model.selected else "")
            mark: Mark = "heavy line" if model.selected else "line"
            series.append(
                plotted(name, spawners, expected * fit.mean_multiplier, mark, 1 + fit.curve)
            )
    series.append(plotted("Replacement", spawners[[0, -1]], spawners[[0, -1]], "dashed line", INK))
    return Chart(
        title="Spawners and recruits" + (", with curves at mean covariates" if covariates else ""),
        x=Axis(title="Parent spawners (fish)", style=FISH, low=0),
        y=Axis(title="Recruits (adult equivalents)", style=FISH, low=0),
        series=series,
    )


def _predictions(outcome: PopulationSearches) -> Chart:
    history, model = outcome.study.history, outcome.selected.model
    years = history.spawning.years
    predicted = np.full(len(years), np.nan)
    predicted[outcome.study.observations.years - years[0]] = model.fit.predicted_spawners
    observed = history.natural_by_age[:, history.is_counted].sum(axis=1)
    return Chart(
        title="Observed and predicted spawners",
        x=years_axis("Year", years[0], years[-1]),
        y=Axis(title="Natural-origin spawners (fish)", style=FISH, low=0),
        series=[
            plotted("Observed", years, observed, "joined points", INK),
            plotted(
                f"Predicted: {model.label}", years, predicted, "heavy line", 1 + model.fit.curve
            ),
        ],
    )


def _exploitation(outcome: PopulationSearches) -> Chart:
    history, search = outcome.study.history, outcome.selected
    years = history.brood_years
    series = brood_points(history, years, history.cohorts.exploitation_rate, "joined points")
    for index, (rate, label) in enumerate(rer_labels(search.thresholds, search.rers).items()):
        realised = realised_at(rate, search.risk.target_er, search.risk.realised_er)
        name = f"Realised at {label}"
        series.append(plotted(name, years[[0, -1]], realised, "heavy line", GREEN + index))
    return Chart(
        title="Exploitation rate by brood",
        x=years_axis("Brood year", years[0], years[-1]),
        y=Axis(title="AEQ exploitation rate (0-1)", style="0.0", low=0, high=1),
        series=series,
    )
