"""The look of a native Excel chart."""

from collections.abc import Sequence
from typing import Any

from xlpva import sheet_style as style
from xlpva.report.report import Axis, Chart, Series
from xlpva.sheet_style import Book

# From Okabe and Ito's palette for the colour-blind, after a near black.
_PALETTE = ("#222222", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_PALE = "#A9B1BA"
_STACKED = {"type": "area", "subtype": "stacked"}
_BAND_COLOURS = {"band": "#9CC7E4", "pale band": "#DCECF7"}
_FONT = {"name": "Calibri", "size": 10, "color": "#333333", "bold": False}


def bands_of(chart: Chart) -> list[Series]:
    return [each for each in chart.series if each.mark.endswith("band")]


def native_chart(
    book: Book, chart: Chart, places: Sequence[dict[str, Any]], *, width: int, height: int
) -> Any:
    """`places` has each series' name, categories and values for XlsxWriter. Sizes are in pixels."""
    bands = bands_of(chart)
    native = lines = book.workbook.add_chart(_STACKED if bands else {"type": "scatter"})
    across: dict[str, Any] = {}
    if bands:
        native.combine(lines := book.workbook.add_chart({"type": "line"}))
        every = max(len(bands[0].x) // 10, 1)
        across = {"interval_unit": every, "interval_tick": every, "position_axis": "on_tick"}
    for series, place in zip(chart.series, places, strict=True):
        if series.mark.endswith("band"):
            fill = {"none": True} if series is bands[0] else {"color": _BAND_COLOURS[series.mark]}
            native.add_series(place | {"fill": fill, "border": {"none": True}})
        else:
            lines.add_series(place | _marks(series))
    names = [each.name for each in chart.series]
    repeats = [place for place, name in enumerate(names) if name in names[:place]]
    repeats += [0] * bool(bands)
    native.set_size({"width": width, "height": height})
    native.set_title({"name": chart.title, "name_font": _FONT | {"size": 12, "bold": True}})
    native.set_x_axis(_axis(chart.x) | across | {"major_gridlines": {"visible": False}})
    gridlines = {"visible": True, "line": {"color": "#E4E8ED", "width": 0.5}}
    native.set_y_axis(_axis(chart.y) | {"major_gridlines": gridlines})
    native.set_legend({"position": "bottom", "font": _FONT | {"size": 9}, "delete_series": repeats})
    native.set_chartarea({"border": {"color": style.RULE}})
    return native


def _axis(axis: Axis) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": _FONT,
        "num_font": _FONT | {"size": 9},
        "num_format": axis.style,
        "label_position": "low",
        "min": axis.low,
        "max": axis.high,
        "line": {"color": "#888888"},
    }


def _marks(series: Series) -> dict[str, Any]:
    colour = _PALETTE[series.colour % len(_PALETTE)]
    pale = series.mark == "pale points"
    marker = {
        "type": "diamond" if pale else "circle",
        "size": 7 if pale else 5,
        "border": {"color": colour},
        "fill": {"color": _PALE if pale else colour},
    }
    line = {
        "color": colour,
        "width": 2.75 if series.mark == "heavy line" else 1.25,
        "dash_type": "dash" if series.mark == "dashed line" else "solid",
    }
    return {
        "marker": marker if series.mark.endswith("points") else {"type": "none"},
        "line": line if series.mark.endswith(("line", "joined points")) else {"none": True},
    }
