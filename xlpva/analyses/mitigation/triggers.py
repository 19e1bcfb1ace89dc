"""The passage trigger, on a stock's scaled recruits and on any natural-origin fish."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from xlpva.analyses.ap_workbook.yearly_rows import YearlyRows
from xlpva.analyses.mitigation.broods import Broods
from xlpva.models.arrays import Floats, Integers
from xlpva.models.cohort import ratio
from xlpva.models.mitigation import trigger
from xlpva.report.report import rows_of
from xlpva.tables.kinds import Number
from xlpva.tables.settings import Conflict, Settings, setting

SCALED, BOTH = "scaled recruits", "both passage series"
_SECTION = "Trigger"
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
    broods: Broods, passage: YearlyRows | None, level: float, settings: MitigationSettings
) -> Iterator[dict[str, Any]]:
    series: dict[str, tuple[Integers, Floats, float]] = {}
    if not np.isnan(broods.benchmark):
        series[SCALED] = (broods.years, broods.judged, broods.benchmark)
    if passage:
        parents = passage.values("prespawners")
        series["prespawners"] = (passage.years, parents, level)
        series["recruits per prespawner"] = (
            passage.years,
            ratio(passage.values("recruits"), parents),
            1.0,
        )
    passing = {}
    for name, (years, values, threshold) in series.items():
        found = trigger(values, threshold, settings.window, settings.broods_needed)
        passing[name] = found.passes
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
        both = verdicts(passing["prespawners"] * passing["recruits per prespawner"])
        yield from rows_of(stock=broods.name, series=BOTH, last_brood=passage.years, passes=both)
