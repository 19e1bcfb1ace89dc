"""What is reported of the policies."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlpva.analyses.harvest.grid import BY_AGE
from xlpva.analyses.harvest.inputs import Timeline
from xlpva.analyses.harvest.settings import HarvestSettings
from xlpva.analyses.harvest.trials import RECOVERY_YEARS, Trial
from xlpva.models.arrays import Floats
from xlpva.phrases import counted
from xlpva.report.plotting import plotted, years_axis
from xlpva.report.report import (
    FISH,
    Axis,
    Chart,
    Field,
    ResultTable,
    records,
    rows_of,
)

_CAPACITY = Field("capacity", "Capacity (1/beta)", FISH)
_CASE = [Field("recruitment", "Recruitment"), _CAPACITY, Field("policy", "Policy")]
_YEAR = Field("year", "Year", "0")


def _case(trial: Trial) -> dict[str, Any]:
    recruitment = "poor years" if trial.is_poor else "usual"
    return {"recruitment": recruitment, "capacity": 1 / trial.beta, "policy": trial.policy}


def policies_table(
    trials: Sequence[Trial], timeline: Timeline, settings: HarvestSettings
) -> ResultTable:
    first, last = settings.first_judged_year or timeline.years[0], timeline.years[-1]
    start, poor = timeline.years[len(timeline.early)], min(settings.poor_years or [last])
    after = f"Means, {poor + 1}-{min(poor + RECOVERY_YEARS, last)}" * (poor < last)
    early = f" The policies start in {start}, as does the lowest escapement." * (first < start)
    fields = [
        *_CASE,
        Field("yield_mean", "Mean yield", FISH, "Landings", key_result=True),
        Field("yield_sd", "Yield deviation", FISH, "Landings"),
        Field("escapement_mean", "Mean escapement", FISH, "Adult spawners", key_result=True),
        Field("escapement_sd", "Escapement deviation", FISH, "Adult spawners"),
        Field("lowest_escapement", "Lowest escapement", FISH, "Adult spawners"),
        Field("closed_years", "Closed years", "0.0"),
        Field("yield_after", "Yield afterward", FISH, after, on_sheet=bool(after)),
        Field(
            "escapement_after",
            "Escapement afterward",
            FISH,
            after,
            on_sheet=bool(after),
        ),
        Field("probed_years", "Probed years", "0.0"),
    ]
    return ResultTable(
        name="policies",
        sheet="Policy results",
        title="The policies compared",
        description=(
            f"Each figure is taken over years {first}-{last} of one run, then averaged over "
            f"{counted(settings.runs, 'run')}.{early} Deviations are standard deviations between "
            "years. All policies meet the same random years, and know each year's abundance "
            "exactly, which flatters goals and floors."
        ),
        fields=fields,
        records=records(fields, (_case(each) | each.figures for each in trials)),
        frozen_columns=3,
    )


def years_table(trials: Sequence[Trial], timeline: Timeline) -> ResultTable:
    fields = [
        *_CASE,
        _YEAR,
        Field("yield", "Yield", FISH),
        Field("escapement", "Adult escapement", FISH),
    ]
    years = np.array(timeline.years)
    rows = (
        row
        for each in trials
        for row in rows_of(
            **_case(each), year=years, escapement=each.escapement, **{"yield": each.landings}
        )
    )
    return ResultTable(
        name="policy_years",
        sheet="Policy years",
        title="Each policy, year by year",
        description="Means over the runs.",
        fields=fields,
        records=records(fields, rows),
        frozen_columns=3,
    )


def early_table(trials: Sequence[Trial], timeline: Timeline, ages: Floats) -> ResultTable:
    fields = [_CAPACITY, _YEAR, *BY_AGE]
    by_capacity = {each.beta: each for each in trials if not each.is_poor}
    rows = (
        row
        for beta, each in by_capacity.items()
        for year, fates in zip(timeline.years, each.early, strict=False)
        for row in rows_of(capacity=1 / beta, year=year, age=ages.astype(int), **vars(fates))
    )
    return ResultTable(
        name="early_years",
        sheet="Early results",
        title="The years before any policy, by age",
        description="Means over the runs.",
        fields=fields,
        records=records(fields, rows),
    )


def policy_charts(trials: Sequence[Trial], timeline: Timeline) -> list[Chart]:
    groups: dict[tuple[bool, float], list[Trial]] = {}
    for each in trials:
        groups.setdefault((each.is_poor, each.beta), []).append(each)
    years = timeline.years
    return [
        Chart(
            title=f"Mean {name}: capacity {1 / beta:,.0f}" + ", with poor years" * is_poor,
            x=years_axis("Year", years[0], years[-1]),
            y=Axis(title=f"{name.capitalize()} (fish)", style=FISH, low=0),
            series=[
                plotted(each.policy, years, getattr(each, name), "line", colour)
                for colour, each in enumerate(members)
            ],
        )
        for (is_poor, beta), members in groups.items()
        for name in ("landings", "escapement")
    ]
