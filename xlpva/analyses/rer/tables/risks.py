"""The result tables of the RER search."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlpva.analyses.ap_workbook.harvest_rates import RECENT_BROODS
from xlpva.analyses.common.model_names import MODEL_FIELDS
from xlpva.analyses.projection.capacity import capacity_rows, capacity_table
from xlpva.analyses.projection.cautions import search_cautions
from xlpva.analyses.projection.risk_columns import (
    hatchery_fields,
    rer_columns,
    rer_fields,
    risk_fields,
    risk_rows,
)
from xlpva.analyses.rer.results.scenarios import STARTING_BROODS
from xlpva.analyses.rer.results.searches import PopulationSearches, Search
from xlpva.analyses.rer.settings.search import SearchSettings
from xlpva.analyses.rer.tables.fits import model_columns
from xlpva.analyses.rer.wording.classic import fit_cautions
from xlpva.cautions import topics_of
from xlpva.models.projection.simulate import Risk
from xlpva.report.common_tables import CAUTIONS, POPULATION, SELECTED
from xlpva.report.report import FISH, SHARE, Field, ResultTable, records, rows_of


def rer_rows(search: Search) -> Iterator[dict[str, Any]]:
    model = search.model
    for index, rer in enumerate(search.rers):
        cautions = (*search_cautions(rer), *fit_cautions(model))
        yield (
            model_columns(model)
            | rer_columns(rer, search.risk, search.thresholds, index)
            | {
                "model": model.label,
                "delta_aic": model.delta_aic,
                "cautions": topics_of(cautions),
            }
        )


def rer_table(outcomes: Sequence[PopulationSearches], settings: SearchSettings) -> ResultTable:
    fields = [
        *MODEL_FIELDS,
        SELECTED,
        Field("delta_aic", "AIC above the best", "0.0"),
        *rer_fields(settings.rate_style),
        Field("qet", "QET", FISH),
        CAUTIONS,
    ]
    rows = (row for each in outcomes for search in each.searches for row in rer_rows(search))
    return ResultTable(
        name="rer",
        sheet="RER by model",
        title="The RER under every model",
        description="Each fitted model, at each lower threshold. The selected model is shaded.",
        fields=fields,
        records=records(fields, rows),
        frozen_columns=3,
        emphasis=lambda record: record["selected"],
    )


def _curves_table(table: ResultTable, curves: Sequence[tuple[Search, Risk]]) -> ResultTable:
    rows = (
        row
        for search, risk in curves
        for row in risk_rows(risk, search.thresholds, **model_columns(search.model))
    )
    return replace(table, records=records(table.fields, rows))


def risk_table(outcomes: Sequence[PopulationSearches], settings: SearchSettings) -> ResultTable:
    table = ResultTable(
        name="risk",
        sheet="Risk",
        title="Risk at every target rate",
        description=(
            "The whole risk curve for each model. The selected model is shaded. Realised rates "
            "differ from the target through management error."
        ),
        fields=[
            *MODEL_FIELDS,
            SELECTED,
            *risk_fields(settings.rate_style),
            *hatchery_fields(on_sheet=any(each.selected.scenario.strays for each in outcomes)),
        ],
        records=[],
        frozen_columns=3,
        emphasis=lambda record: record["selected"],
    )
    return _curves_table(table, [(s, s.risk) for outcome in outcomes for s in outcome.searches])


def capacity_tables(
    outcomes: Sequence[PopulationSearches], settings: SearchSettings
) -> list[ResultTable]:
    """Empty unless capacity was stepped."""
    curves = [(s, s.by_capacity) for outcome in outcomes for s in outcome.searches if s.by_capacity]
    needed = [
        model_columns(search.model) | row
        for search, risk in curves
        for row in capacity_rows(risk, search.thresholds, settings.criteria)
    ]
    steps = replace(
        risk_table([], settings),
        name="capacity_risk",
        sheet="Capacity risk",
        title="Risk at every capacity",
        fields=[*MODEL_FIELDS, SELECTED, *risk_fields("0.000", with_b=True)],
    )
    return [capacity_table([*MODEL_FIELDS, SELECTED], needed), _curves_table(steps, curves)]


def projection_table(outcomes: Sequence[PopulationSearches]) -> ResultTable:
    fields = [
        POPULATION,
        Field("age", "Age", "0"),
        Field("abundance", "Starting abundance", FISH),
        Field("natural_mortality", "Natural mortality", SHARE),
        Field("maturation", "Maturation rate", SHARE),
        Field("preterminal", "Preterminal", SHARE, "Harvest pattern"),
        Field("terminal", "Terminal", SHARE, "Harvest pattern"),
        Field("prespawn_mortality", "Prespawn mortality", SHARE),
    ]
    rows = (
        row
        for outcome in outcomes
        for row in rows_of(
            population=outcome.study.name,
            age=np.arange(1, outcome.study.history.ages[-1] + 1),
            **vars(outcome.stock),
        )
    )
    return ResultTable(
        name="projection",
        sheet="Projection",
        title="What each projection starts from",
        description=(
            "Abundance, before natural mortality, is the setting's, or else the mean of the last "
            f"{STARTING_BROODS} complete broods. Maturation is the mean of all broods. The harvest "
            "pattern, the mean "
            f"of the last {RECENT_BROODS}, is scaled each year to reach the target rate."
        ),
        fields=fields,
        records=records(fields, rows),
    )
