"""The tag analysis, for a manager."""

from xlpva.report.briefing import Briefing, Row, exhibits, one_by_one, rows_in
from xlpva.report.report import Report


def tags_briefing(report: Report) -> Briefing:
    rows = [row for row in rows_in(report) if row["exploitation_rate"] is not None]
    finding = one_by_one(rows, _finding) or "No brood is complete yet."
    return Briefing(
        finding=[finding, report["summary"].description],
        evidence=exhibits(report),
        limits=["Tagged hatchery fish may be caught at other rates than the wild fish near them."],
    )


def _finding(row: Row) -> str:
    return f"On average, fisheries took {row['exploitation_rate']:.0%} of {row['indicator_stock']}."
