"""The charts of the state-space model, and of its RER."""

from collections.abc import Iterator

import numpy as np

from xlpva.analyses.rer.charts.classic import CURVE_POINTS
from xlpva.analyses.rer.results.posteriors import Estimate
from xlpva.analyses.rer.results.uncertainty import DrawSearch, Uncertainty
from xlpva.models.arrays import Floats
from xlpva.report.plotting import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PERCENTILES,
    curve_with_band,
    fan,
    plotted,
    rate_in_words,
)
from xlpva.report.report import FISH, YEAR, Axis, Chart, Series

_SPAWNERS = Axis(title="Natural-origin spawners (fish)", style=FISH, low=0)


def uncertainty_charts(found: Uncertainty) -> list[Chart]:
    if found.search is None:
        return []
    return [
        _chance(found, found.search),
        _future(found, found.search),
        *_through_time(found.estimate),
        _curve(found.estimate),
    ]


def _through_time(estimate: Estimate) -> Iterator[Chart]:
    study, draws, record = estimate.study, estimate.posterior.draws, estimate.study.record

    def chart(title: str, year: str, y: Axis, values: Floats, *others: Series) -> Chart:
        bands = fan("draws", study.years, np.percentile(values, PERCENTILES, axis=0))
        return Chart(title=title, x=Axis(title=year, style=YEAR), y=y, series=[*bands, *others])

    counted = record.spawners * (1 - record.hatchery_fraction)
    counts = plotted("Counted", study.years, counted, "points", INK)
    yield chart("True spawners, and the counts", "Year", _SPAWNERS, draws.natural, counts)
    recruits = Axis(title="Recruits (adult equivalents)", style=FISH, low=0)
    yield chart(
        "Recruits by brood", "Brood year", recruits, draws.recruits[:, record.earlier_broods :]
    )
    per_spawner = Axis(title="Recruits per spawner, when few", style="0.0", low=0)
    yield chart("Productivity through time", "Brood year", per_spawner, draws.productivity)


def _curve(estimate: Estimate) -> Chart:
    draws, record = estimate.posterior.draws, estimate.study.record
    parents, returned = np.median(draws.parents, axis=0), record.has_returned
    recruits = np.median(draws.recruits[:, record.earlier_broods :], axis=0)
    broods = plotted("Broods, as estimated", parents[returned], recruits[returned], "points", INK)
    spawners = np.linspace(0, 1, CURVE_POINTS) ** 2 * parents.max()
    title = "Plausible curves, over the whole record"
    return curve_with_band(title, [broods], spawners, draws.expected_recruits(spawners))


def _chance(found: Uncertainty, search: DrawSearch) -> Chart:
    rates = search.risk.target_er
    series = [
        plotted(f"Lower threshold {lower:,.0f}", rates, each.chances, "heavy line", BLUE + index)
        for index, (lower, each) in enumerate(zip(found.thresholds.lower, search.rers, strict=True))
    ]
    marked = {"RER with uncertainty": search.rers[found.strictest].rer}
    marked |= {"Classic RER": found.classic[found.strictest]} if found.classic else {}
    for (name, rer), colour in zip(marked.items(), (GREEN, INK), strict=False):
        series.append(
            plotted(f"{name} {rate_in_words(rer.rate)}", rer.rate, [0, 1], "line", colour)
        )
    return Chart(
        title="The chance of meeting both criteria",
        x=Axis(title="Target exploitation rate (0-1)", style="0.00", low=0, high=float(rates[-1])),
        y=Axis(title="Share of draws", style="0%", low=0, high=1),
        series=series,
    )


def _future(found: Uncertainty, search: DrawSearch) -> Chart:
    apart, thresholds = found.study.years_apart, found.thresholds
    rate = search.rers[found.strictest].rer.rate
    future = np.percentile(search.futures.spawners(rate)[::apart], PERCENTILES, axis=1)
    years = found.study.years[-1] + apart * np.arange(1, future.shape[1] + 1)
    return Chart(
        title=f"The future, at a target rate of {rate_in_words(rate)}",
        x=Axis(title="Year", style=YEAR),
        y=_SPAWNERS,
        series=[
            *fan("futures", years, future),
            plotted("Upper threshold", years, thresholds.upper, "dashed line", GREEN),
            plotted("Lower threshold", years, max(thresholds.lower), "dashed line", ORANGE),
        ],
    )
