"""The sheet's two charts."""

from collections.abc import Sequence

from xlpva.examples.ap_table.chart_cells import write_lines, write_points
from xlpva.examples.ap_table.panel import LAST_COLUMN
from xlpva.examples.ap_table.places import BROOD_HEADINGS, PANEL_ROW, Places
from xlpva.examples.ap_table.saved import Saved
from xlpva.report.native_chart import native_chart
from xlpva.report.plotting import BLUE, GREEN, INK
from xlpva.report.report import FISH, Axis, Chart, Mark, Series
from xlpva.sheets.style import Book, Sheet

WIDTH, _HEIGHT, GAP = 440, 244, 8
"""In pixels."""
Plotted = tuple[str, Mark, int, list[object], list[object]]
"""A series' name, mark and colour, and the cells of its x and its y."""
_PARENTS, _RECRUITS, _, _RATE, _, _ = BROOD_HEADINGS


def write_charts(
    book: Book, sheet: Sheet, places: Places, saved: Saved, years: Sequence[int]
) -> None:
    x, recruits, rates = write_points(book, sheet, places, saved, years)
    curve, level = write_lines(book, sheet, places, saved)
    fish: list[Plotted] = [
        ("Broods", "points", INK, x[0], recruits[0]),
        ("Incomplete", "pale points", INK, x[0], recruits[1]),
        ("Fit", "heavy line", BLUE, curve[0], curve[1]),
        ("Replacement", "dashed line", INK, curve[0], curve[0]),
    ]
    fishing: list[Plotted] = [
        ("Broods", "joined points", INK, x[1], rates[0]),
        ("Incomplete", "pale points", INK, x[1], rates[1]),
        ("Lowest RER (a target)", "heavy line", GREEN, level[0], level[1]),
    ]
    parents, young = (Axis(title=each, style=FISH, low=0) for each in (_PARENTS, _RECRUITS))
    brood, rate = Axis(title="Brood year", style="0"), Axis(title=_RATE, style="0.0", low=0, high=1)
    charts = (
        ("Spawners and recruits", parents, young, fish),
        ("Exploitation rate by brood", brood, rate, fishing),
    )
    for number, (title, across, up, plotted) in enumerate(charts):
        series = [Series(name=n, x=(), y=(), mark=m, colour=c) for n, m, c, *_ in plotted]
        cells = [{"name": n, "categories": xs, "values": ys} for n, _, _, xs, ys in plotted]
        chart = Chart(title=title, x=across, y=up, series=series)
        native = native_chart(book, chart, cells, width=WIDTH, height=_HEIGHT)
        native.show_hidden_data()
        # These charts are short, and have more width to spare than height.
        native.set_legend({"position": "right", "font": {"size": 9}})
        where = {"x_offset": GAP + number * (WIDTH + GAP), "object_position": 2}
        sheet.insert_chart(PANEL_ROW, LAST_COLUMN + 1, native, where | {"description": title})
