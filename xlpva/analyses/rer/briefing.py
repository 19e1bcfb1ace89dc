"""The briefing of any analysis that ends in an RER."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from xlpva.report.briefing import (
    Briefing,
    PopulationRisk,
    RiskCurve,
    RiskCurves,
    Row,
    exhibits,
    named,
    percent,
    rows_in,
    settings_of,
)
from xlpva.report.report import Report

_MEANINGS = {
    "extreme recruitment error": "The model misses some broods so widely that it is unreliable",
    "productivity unbounded": "Productivity is not known, so the RER may be too high",
    "failed broods not projected": "No simulated brood fails, though real ones did",
    "models disagree": "Other models that fit as well give quite different RERs",
    "weak fit": "The model predicts past spawners poorly",
    "below replacement": "The population does not replace itself, even with no fishing",
    "capacity unbounded": "The data cannot say how many fish the habitat supports",
    "a lower rate fails": "Some rates below the RER fail too",
    "highest rate passes": "The highest rate tried passes, so no limit was found",
    "passes by a relative rule": "The RER passes only by comparison with no fishing",
}
_IN_THE_FINDING = ("even no fishing fails", "recent fishing above the RER")


def rer_briefing(report: Report) -> Briefing:
    if not report.table("rer"):
        return _capacity_briefing(report)
    risks = _risk_curves(report)
    is_uncertain = any(row.get("uncertain_rer") is not None for row in report["summary"].records)
    return Briefing(
        finding=[" ".join(_finding(risks)), " ".join(_definition(risks, settings_of(report)))],
        evidence=risks,
        limits=[
            "Pass and fail take one fitted model of each population as true, and the future as "
            "like the past. "
            + (
                "Only the RER with uncertainty allows for doubt about the model."
                if is_uncertain
                else "The true risk may be higher."
            )
        ],
        meanings=_MEANINGS,
        already_said=_IN_THE_FINDING,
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


def _risk_curves(report: Report) -> RiskCurves:
    points: dict[tuple[str, float], list[Row]] = {}
    for row in rows_in(report, "risk"):
        if row.get("selected", True):
            points.setdefault((row["population"], row["lower_threshold"]), []).append(row)

    def topics(name: str) -> Iterator[str]:
        own = (str(note.warning) for note in report.warnings if note.population == name)
        return (topic for topic in own if topic not in _IN_THE_FINDING)

    populations = []
    for name, own in groupby(rows_in(report), lambda row: row["population"]):
        summaries = sorted(own, key=lambda row: -row["lower_threshold"])
        populations.append(
            PopulationRisk(
                name=name,
                stratum=summaries[0].get("stratum"),
                recent_rate=summaries[0].get("recent_exploitation_rate"),
                cautions=list(dict.fromkeys(topics(name))),
                curves=[_curve(row, points[name, row["lower_threshold"]]) for row in summaries],
            )
        )
    populations.sort(key=lambda each: -1 if (rer := each.curves[0].rer) is None else rer)
    rates = [row["target_er"] for row in next(iter(points.values()))]
    able = [rer for each in populations if (rer := each.curves[0].rer) is not None]
    # A file of VRAP's may have no step at 0.
    proposed = min(max([rates[0], *able[:1]]), rates[-1])
    return RiskCurves(rates=rates, populations=populations, proposed_rate=proposed)


def _curve(summary: Row, points: Sequence[Row]) -> RiskCurve:
    return RiskCurve(
        lower_threshold=summary["lower_threshold"],
        upper_threshold=summary["upper_threshold"],
        rer=summary["rer"] if summary["any_rate_passes"] else None,
        uncertain_rer=summary.get("uncertain_rer"),
        most_years_below=summary["lower_criterion"],
        fewest_runs_above=summary["upper_criterion"],
        years_below=[row["p_years_below_lower"] for row in points],
        runs_above=[row["p_above_upper"] for row in points],
    )


def _finding(risks: RiskCurves) -> Iterator[str]:
    rers = {each.name: each.curves[0].rer for each in risks.populations}
    able = {name: percent(rer) for name, rer in rers.items() if rer is not None}
    names, unable = list(able), [name for name in rers if name not in able]
    criteria = "them" if unable else "the rebuilding criteria"
    if unable:
        verb = "does" if len(unable) == 1 else "do"
        yield f"{named(unable)} {verb} not meet the rebuilding criteria, even with no fishing."
    if len(names) == 1:
        yield f"The highest exploitation rate at which {names[0]} meets {criteria} is"
        yield f"{able[names[0]]}."
    elif names:
        yield f"The other {len(names)}" if unable else f"All {len(names)} populations"
        low, high = (f"{able[name]} for {name}" for name in (names[0], names[-1]))
        yield f"can meet {criteria}, with highest allowable exploitation rates (RERs) from {low}"
        yield f"to {high}."
    yield from _recent_fishing(risks.populations)


def _recent_fishing(populations: Sequence[PopulationRisk]) -> Iterator[str]:
    known = [(each.recent_rate, each.curves[0].rer or 0) for each in populations]
    rates = [(recent, rer) for recent, rer in known if recent is not None]
    over = sum(recent > rer for recent, rer in rates)
    if len(populations) == len(rates) == 1:
        yield f"Recent fishing took {rates[0][0]:.0%}, {'above' if over else 'not above'} the RER."
    elif rates:
        yield f"Recent fishing was above the RER for {over or 'none'} of the {len(rates)}."


def _definition(risks: RiskCurves, settings: Row) -> Iterator[str]:
    curves = [curve for each in risks.populations for curve in each.curves]
    levels = {(curve.most_years_below, curve.fewest_runs_above) for curve in curves}
    below, above = "few enough", "enough"
    if len(levels) == 1:
        below = f"at most {percent(curves[0].most_years_below)} of"
        above = f"at least {percent(curves[0].fewest_runs_above)} of"
    yield (
        "The rebuilding exploitation rate (RER) is the largest share of the fish that all fisheries"
        f" may take while meeting two criteria: in {settings['runs']:,} simulated futures of "
        f"{settings['years']} years, {below} years fall below a lower threshold of spawners, and "
        f"{above} futures end above an upper one."
    )
    if len(curves) > len(risks.populations):
        yield "Where a population has more than one lower threshold, this finding uses the highest."
