"""Rows that are held as XML must be just what XlsxWriter writes cell by cell."""

import io
import math

import openpyxl
import pytest

from xlpva.report.report import PROSE, Field, Heat, ResultTable
from xlpva.report.table_sheet import write_table
from xlpva.sheets import long_sheet
from xlpva.sheets.style import HEADING_ROW, Book

TEXTS = [
    "=1+1",
    "007",
    "",
    " spaced ",
    "<b>&amp;",
    "https://a.example",
    "Río",
    "_x0041_",
    "1",
    None,
]
NUMBERS = [0.0, -0.0, 1, 1.0, 1 / 3, -2e-300, 3e12, 2**53, None, True]
FIELDS = [Field("name", "Name"), Field("size", "Size", "0.000"), Field("note", "Note", PROSE)]


def table_of(names=TEXTS * 3, sizes=NUMBERS * 3, **options):
    rows = [
        {"name": name, "size": size, "note": "Long enough to wrap. " * (9 if place % 7 == 3 else 1)}
        for place, (name, size) in enumerate(zip(names, sizes, strict=True))
    ]
    return ResultTable(
        name="t", sheet="T", title="T", description="D", fields=FIELDS, records=rows, **options
    )


def written(table, *, is_long):
    book = Book("T")
    write_table(book, book.add_sheet("T", "T", is_long=is_long), table)
    content = book.close()
    sheet = openpyxl.load_workbook(io.BytesIO(content))["T"]
    looks = ("font", "fill", "border", "alignment", "number_format")
    return (
        [
            (cell.coordinate, cell.value, cell.data_type, [repr(getattr(cell, x)) for x in looks])
            for row in sheet.iter_rows()
            for cell in row
        ],
        {number: row.height for number, row in sheet.row_dimensions.items()},
        openpyxl.load_workbook(io.BytesIO(content), read_only=True)["T"].calculate_dimension(),
    )


@pytest.mark.parametrize(
    "table",
    [
        table_of(),
        table_of(emphasis=lambda row: row["size"]),
        table_of(heat=lambda row, field: Heat(0.5, True) if row[field.name] == 1 else None),
        table_of([], []),
        table_of(["a"], [1.5]),
        table_of(["a" * 40_000, "b"], [1, 2]),
    ],
)
def test_the_sheet_is_the_same(table):
    assert written(table, is_long=True) == written(table, is_long=False)


def test_text_stays_text():
    cells, _, _ = written(table_of(), is_long=True)
    assert {kind for _, value, kind, _ in cells if value in ("=1+1", "007", "1")} == {"s"}


def test_this_xlsxwriter_allows_it_and_another_need_not(monkeypatch):
    assert long_sheet._CAN_HOLD_ROWS
    held = written(table_of(), is_long=True)
    monkeypatch.setattr(long_sheet, "_CAN_HOLD_ROWS", False)
    assert written(table_of(), is_long=True) == held


def test_a_number_that_excel_lacks_is_refused():
    with pytest.raises(TypeError, match="NAN/INF"):
        written(table_of(["a", "b"], [math.nan, 1.0]), is_long=True)


def test_a_held_row_cannot_be_written_again_unnoticed():
    book = Book("T")
    write_table(book, sheet := book.add_sheet("T", "T", is_long=True), table_of())
    sheet.write_string(HEADING_ROW + 1, 0, "again")
    with pytest.raises(RuntimeError, match="written twice"):
        book.close()


def test_rows_cannot_go_missing_unnoticed(monkeypatch):
    monkeypatch.delattr(long_sheet.LongSheet, "_write_row")
    with pytest.raises(RuntimeError, match="left out rows"):
        written(table_of(), is_long=True)
