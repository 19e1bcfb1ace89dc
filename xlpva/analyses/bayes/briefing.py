"""The Bayesian fits, for a manager."""

from xlpva.report.briefing import Briefing, Row, exhibits, one_by_one, rows_in
from xlpva.report.report import Report

_COLUMNS = (
    *("population", "smsy", "smsy_low", "smsy_high"),
    *("conservation_threshold", "goal_low", "goal_high", "highest_risk"),
)


def bayes_briefing(report: Report) -> Briefing:
    return Briefing(
        finding=[one_by_one(rows_in(report), _finding), report["summary"].description],
        evidence=exhibits(report, _COLUMNS, chart_title="Sustained yield"),
        limits=["Spawner counts are taken as exact, and the best model as the right one."],
        meanings={"models disagree": "Other models that fit as well give quite different answers"},
    )


def _finding(row: Row) -> str:
    if row["smsy"] is None:
        return f"For {row['population']}, no number of spawners gives a sustained yield."
    finding = f"For {row['population']}, about {row['smsy']:,.0f} spawners give the most yield"
    if row["conservation_threshold"] is None:
        return f"{finding}."
    return f"{finding}, and the conservation threshold is {row['conservation_threshold']:,.0f}."
