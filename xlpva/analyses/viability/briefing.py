"""The viability analysis, for a manager."""

from collections.abc import Iterator, Sequence

from xlpva.report.briefing import Briefing, Row, exhibits, named, percent, rows_in
from xlpva.report.report import Report

_MEANINGS = {
    "below replacement": "The population does not replace itself, even with no fishing",
    "more variable than assumed": "Numbers vary more than was assumed, so the risk is higher",
}
_HEADINGS = {
    "highest_viable_rate": "Highest viable rate",
    "probability_viable": "Probability viable at the recent rate",
}


def viability_briefing(report: Report) -> Briefing:
    rows = rows_in(report)
    strictest = {row["population"]: row for row in sorted(rows, key=lambda row: row["qet"] or 0)}
    judged = [row for row in strictest.values() if row["qet"] is not None]
    judged.sort(key=lambda row: -1 if (rate := row["highest_viable_rate"]) is None else rate)
    finding = list(_finding(judged))
    if len(rows) > len(strictest):
        finding.append("Where a population has more than one QET, this finding uses the highest.")
    able = [row["population"] for row in judged if row["highest_viable_rate"] is not None]
    return Briefing(
        finding=[" ".join(finding), report["summary"].description],
        evidence=exhibits(
            report, population=next(iter(able), None), chart_title="Probability", headings=_HEADINGS
        ),
        limits=["The future is taken to be like the past, with no hatchery fish added."],
        meanings=_MEANINGS,
        already_said=("not viable unfished", "recent fishing not viable"),
    )


def _finding(rows: Sequence[Row]) -> Iterator[str]:
    able = [row for row in rows if row["highest_viable_rate"] is not None]
    if unable := [row["population"] for row in rows if row not in able]:
        verb = "is" if len(unable) == 1 else "are"
        yield f"{named(unable)} {verb} not viable even with no fishing."
    ends = [f"{percent(row['highest_viable_rate'])} for {row['population']}" for row in able]
    if len(ends) == 1:
        yield f"The highest viable exploitation rate is {ends[0]}."
    elif ends:
        who = f"the other {len(able)}" if unable else f"all {len(able)} populations"
        yield f"For {who}, the highest viable exploitation rate runs from {ends[0]} to {ends[-1]}."
    recent = [(row["recent_exploitation_rate"], row["highest_viable_rate"]) for row in rows]
    if over := sum((rate or 0) > (highest or 0) for rate, highest in recent):
        whom = f" from {over} of the {len(rows)}" * (len(rows) > 1)
        yield f"Recent fishing took more than is viable{whom}."
    if small := [row["population"] for row in rows if row["meets_minimum"] is False]:
        yield f"Recent spawners are below the minimum that viability also needs in {named(small)}."
