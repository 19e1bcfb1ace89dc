"""The briefing of any analysis that ends in an RER."""

from xlpva.analyses.projection.finding import definition, finding
from xlpva.analyses.projection.risk_curves import risk_curves
from xlpva.report.briefing import (
    Briefing,
    exhibits,
    percent,
    rows_in,
)
from xlpva.report.report import Report


def rer_briefing(report: Report) -> Briefing:
    if not report.table("rer"):
        return _capacity_briefing(report)
    risks = risk_curves(report)
    limit = (
        "The future is taken to be like the recent past. A rate passes over all the plausible "
        "populations together, so the chance that it passes for the real one is less than certain."
        if risks.is_uncertain
        else "Verdicts take one fitted model as true, and the future as like the past. The true "
        "risk may be higher."
    )
    return Briefing(
        finding=[" ".join(finding(risks, report)), " ".join(definition(risks, report))],
        evidence=risks,
        limits=[limit],
        set_aside=[each.name for each in risks.populations if each not in risks.leading],
    )


def _capacity_briefing(report: Report) -> Briefing:
    (row,) = rows_in(report)
    at = f"At an exploitation rate of {percent(row['target_er'])}, {row['population']}"
    finding = f"{at} does not meet both criteria at any capacity that was tried."
    if row["needed_b"] is not None:
        finding = f"{at} meets both criteria with a capacity of {row['needed_b']:,.0f} fish."
    return Briefing(
        finding=[finding, report["summary"].description],
        evidence=exhibits(report),
        limits=["The model is taken as true, and the future as like the past."],
    )
