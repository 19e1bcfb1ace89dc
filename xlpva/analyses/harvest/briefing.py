"""The harvest analysis, for a manager."""

from xlpva.report.briefing import Briefing, exhibits, percent, rows_in
from xlpva.report.report import Report

_ABOUT = (
    "This takes recruitment as steady. Many pairs of rates land nearly as many fish, and share "
    "them quite differently between the ocean and the river: see the two map sheets."
)


def harvest_briefing(report: Report) -> Briefing:
    best = rows_in(report)[-1]
    finding = [f"No pair of the rates tried lands any fish {best['when']}."]
    if best["total_landings"]:
        finding = [
            f"Of the rates tried, {percent(best['offshore_rate'])} offshore and "
            f"{percent(best['terminal_rate'])} in the river land the most fish {best['when']}: "
            f"{best['total_landings']:,.0f} a year, {best['ocean_share']:.0%} of them at sea, "
            f"with {best['adult_escapement']:,.0f} adults left to spawn."
        ]
    if best["goal"] is not None:
        finding.append(
            "The escapement goal that loses the least yield, whichever capacity is the true one, "
            f"is {best['goal']:,.0f}."
        )
    return Briefing(
        finding=[" ".join(finding), _ABOUT],
        evidence=exhibits(report),
        limits=["The stock's parameters are taken as known, and the rates as achieved exactly."],
    )
