"""The tables, charts and warnings of an RER with parameter uncertainty."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xlpva.analyses.analysis import Caution
from xlpva.analyses.chains import CHAIN_FIELDS, chain_cautions
from xlpva.analyses.rer.cautions import search_cautions
from xlpva.analyses.rer.charts import brood_points, risk_chart
from xlpva.analyses.rer.fit_tables import MODEL_FIELDS, model_columns
from xlpva.analyses.rer.risk_columns import LOWER, UPPER
from xlpva.analyses.rer.uncertainty import INTERVAL, Uncertainty
from xlpva.models.arrays import Floats
from xlpva.models.curves import recruits
from xlpva.report.common_tables import POPULATION
from xlpva.report.plotting import (
    BLUE,
    GREEN,
    INK,
    curve_with_band,
    plotted,
    prior_and_posterior,
)
from xlpva.report.report import (
    FISH,
    PERCENT,
    Axis,
    Brief,
    Chart,
    Field,
    ResultTable,
    records,
    rows_of,
)

_POINTS = 61
_MUCH_HIGHER = 0.05
_WEIGHTY = 0.01
_NEAR_THE_LIMIT, _PILED_UP = np.log(1.25), 0.05


def uncertainty_fields(rate_style: str) -> list[Field]:
    band = "With parameter uncertainty"
    return [
        Field(
            "uncertain_rer",
            "RER with uncertainty",
            rate_style,
            band,
            brief=Brief.ALWAYS,
            key_result=True,
        ),
        Field("uncertain_rer_low", "80% from", rate_style, band, brief=Brief.IF_ROOM),
        Field("uncertain_rer_high", "80% to", rate_style, band, brief=Brief.IF_ROOM),
        Field("proposed_rate", "Proposed rate", "0.000", band),
        Field("proposed_chance", "Chance it passes", "0%", band, brief=Brief.IF_ROOM),
    ]


def uncertainty_rows(found: Uncertainty) -> Iterator[dict[str, Any]]:
    """One for each lower threshold."""
    selected = found.outcome.selected
    for index, each in enumerate(found.thresholds):
        yield {
            "population": found.outcome.study.name,
            "lower_threshold": selected.thresholds.lower[index],
            "upper_threshold": selected.thresholds.upper,
            "rer": selected.rers[index].rate,
            "uncertain_rer": each.rer.rate,
            "uncertain_rer_low": each.quantile(INTERVAL[0]),
            "uncertain_rer_high": each.quantile(INTERVAL[1]),
            "median_rer": each.quantile(0.5),
            "proposed_rate": each.proposed_rate,
            "proposed_chance": each.proposed_chance,
            "share_failing_unfished": 1 - each.chances[0],
        }


def uncertainty_tables(found: Sequence[Uncertainty], rate_style: str) -> list[ResultTable]:
    """Empty unless uncertainty was asked for."""
    fields = [
        POPULATION,
        LOWER,
        UPPER,
        Field("rer", "Classic RER", rate_style),
        *uncertainty_fields(rate_style),
        Field("median_rer", "Median RER of the draws", rate_style),
        Field("share_failing_unfished", "Draws that fail unfished", "0%"),
    ]
    rers = ResultTable(
        name="uncertainty",
        sheet="Uncertainty",
        title="The RER with parameter uncertainty",
        description=(
            "Each draw is a curve that the data allow. The RER with uncertainty meets both "
            "criteria over all draws' runs together. The interval and the median are of the "
            "draws' own RERs, and the chance is the share of draws in which the proposed rate "
            "meets both."
        ),
        fields=fields,
        records=records(fields, (row for each in found for row in uncertainty_rows(each))),
    )
    return [rers, _risk_table(found, rate_style), _posterior_table(found)]


def _risk_table(found: Sequence[Uncertainty], rate_style: str) -> ResultTable:
    together = "All draws' runs together"
    fields = [
        POPULATION,
        LOWER,
        Field("target_er", "Target rate", rate_style),
        Field("chance", "Chance it meets both criteria", PERCENT, key_result=True),
        Field("p_years_below_lower", "Years below lower", PERCENT, together),
        Field("p_above_upper", "Runs ending above upper", PERCENT, together),
    ]
    rows = (
        row
        for each in found
        for index, lower in enumerate(each.outcome.selected.thresholds.lower)
        for row in rows_of(
            population=each.outcome.study.name,
            lower_threshold=lower,
            target_er=each.risk.target_er,
            chance=each.thresholds[index].chances,
            p_years_below_lower=each.risk.p_years_below_lower[index],
            p_above_upper=each.risk.p_above_upper,
        )
    )
    return ResultTable(
        name="uncertain_risk",
        sheet="Uncertain risk",
        title="Risk at every rate, with parameter uncertainty",
        description=(
            "The chance is the share of draws in which that rate meets both criteria. The "
            "thresholds are those of the selected model."
        ),
        fields=fields,
        records=records(fields, rows),
    )


def _posterior_table(found: Sequence[Uncertainty]) -> ResultTable:
    quantities = {"productivity": "0.00", "greatest_recruits": FISH}
    parts = {"": ("Median", 0.5), "_low": ("From", INTERVAL[0]), "_high": ("To", INTERVAL[1])}
    fields = [
        *MODEL_FIELDS,
        Field("weight", "Weight", PERCENT, key_result=True),
        *(
            Field(name + part, word, style, name.replace("_", " ").capitalize() + " (80%)")
            for name, style in quantities.items()
            for part, (word, _) in parts.items()
        ),
        *CHAIN_FIELDS,
    ]
    rows = (
        model_columns(search.model)
        | {"weight": weight}
        | {name: getattr(drawn.posterior, name) for name in ("r_hat", "effective_draws")}
        | {
            name + part: np.exp(np.quantile(logs, share))
            for name, logs in zip(quantities, drawn.points.T, strict=True)
            for part, (_, share) in parts.items()
        }
        for each in found
        for search, weight, drawn in zip(
            each.outcome.searches, each.weights, each.posteriors, strict=True
        )
    )
    return ResultTable(
        name="posterior",
        sheet="Posterior",
        title="Each model's weight and posterior",
        description=(
            "A model's weight is its share of the draws. Productivity is in recruits per spawner, "
            "and both it and the greatest recruits are at mean covariates. An R-hat near 1 says "
            "that the sampler has settled."
        ),
        fields=fields,
        records=records(fields, rows),
    )


def _points(found: Uncertainty) -> Floats:
    """From every model's draws, in proportion to its weight."""
    shares = zip(found.posteriors, found.weights, strict=True)
    return np.vstack([each.points[: round(weight * len(each.points))] for each, weight in shares])


def uncertainty_cautions(found: Uncertainty) -> Iterator[Caution]:
    study = found.outcome.study
    for search, each, weight in zip(
        found.outcome.searches, found.posteriors, found.weights, strict=True
    ):
        for topic, text in chain_cautions(each.posterior) if weight > _WEIGHTY else ():
            yield topic, f"{search.model.label}, for the uncertainty: {text}"
    points, (lowest, highest) = _points(found), found.priors.box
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


def uncertainty_charts(found: Uncertainty) -> list[Chart]:
    history, selected = found.outcome.study.history, found.outcome.selected
    spawners = np.linspace(0, 1, _POINTS) ** 2 * history.parents.max()
    curves = np.array([recruits(each.curve, spawners, each.a, each.b) for each in found.drawn])
    broods = brood_points(history, history.parents, history.cohorts.recruits, "points")
    values = np.linspace(*found.priors.productivity_limits, _POINTS)
    axis = Axis(title="Productivity (recruits per spawner)", style="General", low=0)
    rers = [each.rer for each in found.thresholds]
    return [
        _spread(found),
        risk_chart(found.risk, selected.thresholds, rers, "Risk against rate, with uncertainty"),
        curve_with_band("Plausible curves, at mean covariates", broods, spawners, curves),
        prior_and_posterior(
            "productivity", axis, values, -np.log(values), np.exp(_points(found)[:, 0])
        ),
    ]


def _spread(found: Uncertainty) -> Chart:
    rates, lowers = found.risk.target_er, found.outcome.selected.thresholds.lower
    series = []
    for index, (lower, each) in enumerate(zip(lowers, found.thresholds, strict=True)):
        at_least = (each.by_draw[:, None] >= rates).mean(axis=0)
        series.append(
            plotted(f"Lower threshold {lower:,.0f}", rates, at_least, "heavy line", BLUE + index)
        )
    series += [
        plotted("80% interval", rates[[0, -1]], each, "dashed line", INK) for each in INTERVAL
    ]
    classic = dict.fromkeys(rer.rate for rer in found.outcome.selected.rers)
    series += [plotted("Classic RER", rate, [0, 1], "line", GREEN) for rate in classic]
    return Chart(
        title="The spread of the RER",
        x=Axis(title="Target exploitation rate (0-1)", style="0.00", low=0, high=float(rates[-1])),
        y=Axis(title="Share of draws with an RER this high", style="0%", low=0, high=1),
        series=series,
    )
