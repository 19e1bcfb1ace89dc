"""The recovery analysis, for a manager."""

from collections.abc import Iterator, Sequence

from xlpva.analyses.recovery.assessment import TARGETS
from xlpva.phrases import counted
from xlpva.report.briefing import Briefing, Row, exhibits, percent, rows_in
from xlpva.report.report import Report

_ERAS = {"current_": "current fishing", "": "listing-era fishing"}
_MEANINGS = {
    "at or below replacement": "The population does not grow, even with no fishing",
    "on a category's edge": "Chance could move the risk into the next category",
    "current rate is its species'": "Its own current fishing rate is not known",
}


def recovery_briefing(report: Report) -> Briefing:
    rows = rows_in(report)
    eras = [era for era in _ERAS if any(row[f"{era}crt_risk"] is not None for row in rows)]
    era = eras[0] if eras else ""

    def most_in_need(row: Row) -> float:
        return (
            1
            if row[f"{era}crt_risk"] is None
            else -row[f"{era}increment_low"] - row[f"{era}crt_risk"]
        )

    columns = ["label", "crt_risk", "category"]
    columns += ["current_crt_risk", "current_category"] * bool(era)
    return Briefing(
        finding=[" ".join(_finding(rows, eras)), report["summary"].description],
        evidence=exhibits(
            report,
            [*columns, f"{era}increment_low"],
            population=min(rows, key=most_in_need)["label"],
            chart_title="CRT risk",
            order=most_in_need,
        ),
        limits=["Abundance and productivity are taken as known, and the future as like the past."],
        meanings=_MEANINGS,
    )


def _finding(rows: Sequence[Row], eras: Sequence[str]) -> Iterator[str]:
    level = TARGETS["low"]
    for era in eras:
        risks = [row[f"{era}crt_risk"] for row in rows if row[f"{era}crt_risk"] is not None]
        over = sum(risk > level for risk in risks)
        if len(risks) == 1:
            yield f"Under {_ERAS[era]}, the risk of falling to critical numbers is {risks[0]:.1%}."
        else:
            yield (
                f"Under {_ERAS[era]}, the risk of falling to critical numbers is above "
                f"{percent(level)} for {over or 'none'} of {len(risks)} populations."
            )
    if without := sum(row["crt_risk"] is None for row in rows):
        yield f"{counted(without, 'population')} had no parameters, and could not be judged."
    if len(rows) > 1:
        yield "The table starts with those that need the most improvement."
