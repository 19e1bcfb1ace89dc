"""A one-population workbook whose results are PVA_ formulas, with their values saved."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import openpyxl
from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from xlpva import sheet_style as style
from xlpva.analyses.ap_workbook import layout
from xlpva.analyses.job import prepare_job
from xlpva.errors import refusal
from xlpva.examples.workbooks import (
    EXAMPLES,
    Example,
    example_folder,
    example_workbook,
    write_filled,
)
from xlpva.phrases import quoted, suggestion
from xlpva.sheet_layout import Extent, lay_out, text_width
from xlpva.sheet_style import HEADING_ROW, Book, Sheet, write_value
from xlpva.tables.settings_sheet import SHEET as SETTINGS
from xlpva.tables.sources import open_source
from xlpva.tables.table import Table
from xlpva.tables.template import new_book
from xlpva_udfs.formulas.calling import call

LIVE_EXAMPLES = {
    "coweeman": Example("Coweeman tule Chinook, with live formulas", EXAMPLES["tule"].source)
}
_LAST_ROW = 300
_MOST_DIGITS = 7
_TABLES = (layout.ESCAPEMENT.sheet, layout.INDICATOR_STOCKS.sheet)
_FOR_COHORTS = (*_TABLES, SETTINGS, layout.POPULATIONS.sheet)
_FOR_SEARCH = (*_TABLES, layout.FORECAST_RATIOS.sheet, SETTINGS, layout.POPULATIONS.sheet)
# Each sheet's title, formula, inputs, and the number format of each column.
_SHEETS = {
    "Live RER": ("Rebuilding exploitation rate", "PVA_RER", _FOR_SEARCH, "@ .2 @ , , .2 .2 @ @"),
    "Live reconstruction": (
        "Cohort reconstruction",
        "PVA_RECONSTRUCT",
        _FOR_COHORTS,
        "@ 0 , , .2 .3 .2 @",
    ),
    "Live fits": (
        "Spawner-recruit fits",
        "PVA_COMPARE",
        _FOR_COHORTS,
        "@ @ @ @ .1 .2 , .2 .3 , .3 .3 .1 .4 .3 .3",
    ),
    "Live risk": ("Risk at every rate", "PVA_RISK", _FOR_SEARCH, "@ .2 , % , % % .3 ,"),
}
_FORMATS = {"@": "General", "0": "0", ",": "#,##0", "%": "0.0%"}


def any_example(name: str) -> bytes:
    if name in LIVE_EXAMPLES:
        return coweeman_workbook()
    if name not in EXAMPLES:
        cure = suggestion(name, [*EXAMPLES, *LIVE_EXAMPLES])
        raise refusal(f"There is no example called {quoted(name)}.", cure)
    return example_workbook(name)


def coweeman_workbook() -> bytes:
    job = prepare_job(open_source(example_folder("tule")))
    tables = {name: _only_coweeman(table) for name, table in job.inputs.tables.items()}
    about = LIVE_EXAMPLES["coweeman"]
    inputs_only = new_book(about.title)
    write_filled(inputs_only, job, about, tables)
    cells = _cells_of(inputs_only.close())

    book = new_book(about.title)
    for name, (title, formula, inputs, formats) in _SHEETS.items():
        rows = call(formula, *(cells[each] for each in inputs))
        assert isinstance(rows, list), rows
        ranges = ",".join(_whole_table(each, len(cells[each][0])) for each in inputs)
        _write_spill(book, book.add_sheet(name, title), f"={formula}({ranges})", rows, formats)
    write_filled(book, job, about, tables)
    return book.close()


def _only_coweeman(table: Table) -> Table:
    wanted = {"population": "Coweeman", "indicator_stock": "adjusted_cowlitz"}
    rows = [
        row
        for row in table.rows
        if all(row.get(key) in (None, name) for key, name in wanted.items())
    ]
    return replace(table, rows=rows)


def _cells_of(content: bytes) -> dict[str, list[tuple[Any, ...]]]:
    return {
        sheet.title: list(sheet.values)[HEADING_ROW:]
        for sheet in openpyxl.load_workbook(io.BytesIO(content))
    }


def _whole_table(sheet: str, columns: int) -> str:
    return (
        f"{quote_sheetname(sheet)}!$A${HEADING_ROW + 1}:${xl_col_to_name(columns - 1)}${_LAST_ROW}"
    )


def _write_spill(
    book: Book, sheet: Sheet, formula: str, rows: list[list[object]], formats: str
) -> None:
    text = (
        f"One formula in A{HEADING_ROW + 1} gives this table, from the input sheets down to row "
        f"{_LAST_ROW}. Change a spawner count, and it follows. It needs the xlpva add-in on Excel "
        "for Windows; if you see #NAME?, press Repair formulas."
    )
    extents = list(map(_extent, zip(*rows, strict=True)))
    widths = lay_out(book, sheet, text, extents, rows=len(rows), keys=1)
    looks = [_look(code) for code in [*formats.split(), "@"]]
    for index, (width, look) in enumerate(zip(widths, looks, strict=True)):
        sheet.set_column(index, index, width, book.format(look))
    style.keep_headings_in_view(sheet)
    heading = book.format(style.HEADING)
    corners = (HEADING_ROW, 0, HEADING_ROW + len(rows) - 1, len(widths) - 1)
    sheet.write_dynamic_array_formula(*corners, formula, heading, rows[0][0])
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if row or column:
                cell_format = book.format(looks[column]) if row else heading
                write_value(sheet, HEADING_ROW + row, column, value, cell_format)


def _extent(column: Sequence[object]) -> Extent:
    """With room for the larger numbers that other inputs may give, in a blank column too."""
    words = [len(each) for each in column[1:] if isinstance(each, str)]
    longest = max([_MOST_DIGITS, *words])
    return Extent(str(column[0]), "", longest + 2, text_width(longest))


def _look(code: str) -> style.Style:
    number_format = _FORMATS.get(code) or f"0.{'0' * int(code[1:])}"
    return {"num_format": number_format, "align": "left" if code == "@" else "right", "indent": 1}
