"""The briefing's chart: every population's RER, or one population's two risks."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from xlpva.report.plotting import BLUE, INK, ORANGE, rows_axis
from xlpva.report.report import Axis, Chart, Mark, Series
from xlpva.sharing.chart_points import chart_points
from xlpva.sharing.page import MOST_ROWS, Page
from xlpva.sharing.trial import Trial
from xlpva.sharing.workings import chart_cells

Drawn = tuple[str, Mark, int, dict[str, Any]]
"""A series' name, mark and colour, and its cells."""

_RISKS: dict[str, tuple[str, Mark, int]] = {
    "Chart_above": ("Futures above upper", "heavy line", BLUE),
    "Chart_fewest_above": ("Criterion", "dashed line", BLUE),
    "Chart_below": ("Years below lower", "heavy line", ORANGE),
    "Chart_most_below": ("Criterion", "dashed line", ORANGE),
    "Marker_height": ("Proposed rate", "line", INK),
}


def write_rate_chart(page: Page, trial: Trial, *, top: int, left: int, rows: int) -> None:
    risks, cells = trial.risks, chart_cells(trial)
    x = Axis(title="Target exploitation rate", style="0%", low=0, high=risks.rates[-1] or None)
    if count := len(risks.populations[:MOST_ROWS]) * bool(risks.populations[1:]):
        title, y, drawn = (
            "Each RER, and recent fishing",
            rows_axis(count),
            list(_rers(trial, cells)),
        )
        recent = chart_points(trial).get("Recent_x", [])
        highest = max([risks.rates[-1], *(each for each in recent if isinstance(each, float))])
        x = replace(x, high=math.ceil(round(10 * highest, 9)) / 10 or None)
    else:
        title, y = "Both risks", Axis(title="Share of years or futures", style="0%", low=0, high=1)
        drawn = [
            (*look, {"categories": cells[f"{name.partition('_')[0]}_rate"], "values": cells[name]})
            for name, look in _RISKS.items()
        ]
    series = [
        Series(name=name, x=(), y=(), mark=mark, colour=colour) for name, mark, colour, _ in drawn
    ]
    places = [{"name": name} | place for name, _, _, place in drawn]
    page.chart(
        Chart(title=title, x=x, y=y, series=series),
        places,
        top=top,
        left=left,
        rows=rows,
        about=title,
    )


def _rers(trial: Trial, cells: Mapping[str, list[Any]]) -> Iterator[Drawn]:
    def one_cell(name: str, place: int) -> list[Any]:
        sheet, first, column, *_ = cells[name]
        return [sheet, first + place, column, first + place, column]

    for place, each in enumerate(trial.risks.populations[:MOST_ROWS]):
        own = {"categories": one_cell("Label_x", place), "values": one_cell("Label_y", place)}
        yield each.name, "label", INK, own | {"name": one_cell("Name", place)[:3]}
    looks: dict[str, tuple[str, Mark, int]] = {
        "Range": ("80% interval" if trial.risks.is_uncertain else "Rival models", "bar", BLUE),
        "Proposed": ("Proposed rate", "line", INK),
        "Firm": ("RER", "large points", BLUE),
        "Indicative": ("Indicative RER", "large points", INK),
        "Recent": ("Recent, as a target", "large points", ORANGE),
    }
    for name, look in looks.items():
        if f"{name}_x" in cells:
            yield *look, {"categories": cells[f"{name}_x"], "values": cells[f"{name}_y"]}
