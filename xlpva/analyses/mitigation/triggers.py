"""The passage trigger, on a stock's scaled recruits and on any natural-origin fish."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from xlpva.analyses.analysis import Findings
from xlpva.analyses.ap_workbook.yearly_rows import YearlyRows
from xlpva.analyses.mitigation.broods import Broods
from xlpva.models.arrays import Floats, Integers
from xlpva.models.cohort import ratio
from xlpva.models.mitigation import trigger
from xlpva.phrases import spans
from xlpva.report.report import rows_of
from xlpva.tables.kinds import Number
from xlpva.tables.settings import Conflict, Settings, setting

SCALED, BOTH = "scaled recruits", "both passage series"
PER_PARENT, _SECTION = "recruits per prespawner", "Trigger"
WINDOW = Number(1, 50, "a whole number", whole=True)


class MitigationSettings(Settings):
    window: int = setting(
        5, "Window", WINDOW, "The broods in a row that are judged together.", _SECTION
    )
    broods_needed: int = setting(
        3,
        "Broods needed",
        WINDOW,
        "So many must exceed the threshold, as must their mean.",
        _SECTION,
    )

    def conflicts(self) -> Iterator[Conflict]:
        if self.broods_needed > self.window:
            yield ("broods_needed", "window"), "Broods needed is more than the Window.", "Lower it."


def verdicts(passes: Floats) -> Any:
    return np.where(np.isnan(passes), np.array(None), (passes == 1).astype(object))


def trigger_rows(
    broods: Broods,
    passage: YearlyRows | None,
    level: float,
    settings: MitigationSettings,
    findings: Findings,
) -> Iterator[dict[str, Any]]:
    series: dict[str, tuple[Integers, Floats, float]] = {}
    if not np.isnan(broods.benchmark.recruits):
        series[SCALED] = (broods.years, broods.benchmark.judged, broods.benchmark.recruits)
    if passage:
        parents = passage.values("prespawners")
        series["prespawners"] = (passage.years, parents, level)
        # With no verdict for a run that failed, an older pass would stand as the latest.
        per_parent = np.where(parents == 0, 0, ratio(passage.values("recruits"), parents))
        series[PER_PARENT] = (passage.years, per_parent, 1.0)
        if (parents == 0).any():
            text = (
                f"Brood {spans(passage.years[parents == 0])} has no prespawners, so it counts as "
                "0 recruits per prespawner. Leave a year blank if it was not counted."
            )
            findings.warn(broods.name, "no prespawners", text)
    passing = {}
    for name, (years, values, threshold) in series.items():
        found = trigger(values, threshold, settings.window, settings.broods_needed)
        passing[name] = found.passes
        _tell_if_behind(
            broods.name, name, years[~np.isnan(values)], years[~np.isnan(found.passes)], findings
        )
        yield from rows_of(
            stock=broods.name,
            series=name,
            last_brood=years,
            value=values,
            threshold=threshold,
            broods_above=found.above,
            mean=found.mean,
            passes=verdicts(found.passes),
        )
    if passage:
        both = verdicts(passing["prespawners"] * passing[PER_PARENT])
        yield from rows_of(stock=broods.name, series=BOTH, last_brood=passage.years, passes=both)


def _tell_if_behind(
    stock: str, series: str, known: Integers, judged: Integers, findings: Findings
) -> None:
    """The summary gives the latest verdict, which a gap can leave far behind the data."""
    if len(later := known[known > judged.max(initial=0)]):
        text = (
            f"The trigger on {series} has no verdict at brood {spans(later)}, for want of a "
            "whole window."
        )
        findings.add(stock, None if series == SCALED else "trigger not up to date", text)
