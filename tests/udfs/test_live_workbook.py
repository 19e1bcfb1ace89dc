"""The A&P table's formulas, recalculated by a real spreadsheet through our Python."""

import re

import openpyxl
import pytest

import xlpva
from tests.support import libreoffice
from tests.support.ap_tables import FIRST_ROW, SHEET, column_of, typed_in, yearly_rows
from tests.support.folders import DATA
from xlpva_udfs.formulas.calling import call
from xlpva_udfs.formulas.catalogue import formulas

RER, STATUS = (1, 0), (9, 0)
"""In the rows that LibreOffice reports, which start at row 4."""


@pytest.fixture
def example(tmp_path):
    xlpva.write_example("coweeman", tmp_path / "coweeman.xlsx")
    return tmp_path / "coweeman.xlsx"


def at(sheets, place):
    return sheets[SHEET][place[0]][place[1]]


def assert_as_saved(path, calculated):
    """Every cell in view, and every point of the charts."""
    for sheet in openpyxl.load_workbook(path, data_only=True):
        hidden = [each.min for each in sheet.column_dimensions.values() if each.hidden]
        for row in sheet.iter_rows(min_row=4, max_row=120):
            for cell in row:
                found = calculated[sheet.title][cell.row - 4][cell.column - 1]
                if isinstance(cell.value, float | int) and cell.value:
                    assert found == pytest.approx(cell.value, 1e-9), (sheet.title, cell.coordinate)
                elif not hidden or cell.column < hidden[0]:
                    assert found == ("" if cell.value is None else cell.value), (
                        sheet.title,
                        cell.coordinate,
                    )


@libreoffice.needed
def test_recalculating_gives_the_saved_values_and_follows_an_edit(example, tmp_path):
    called = set()

    def recorded(name, *arguments):
        called.add(name)
        return call(name, *arguments)

    with libreoffice.recalculating(example, tmp_path, formulas(), recorded) as sheets:
        before = sheets()
        assert called == {"PVA_RER", "PVA_BROODS", "PVA_FIT", "PVA_CURVE"}
        after = sheets([SHEET, "B26", 50])
        spoilt = sheets([SHEET, "B26", -5])
    assert_as_saved(example, before)
    edited = xlpva.run(typed_in(example, {"B26": 50}))
    assert at(after, RER) == edited["summary"].rer[0] != at(before, RER)
    recruits = column_of(example, "Recruits (AEQ)")
    found = [row[recruits] for row in after[SHEET][FIRST_ROW - 4 :][:26]]
    assert found == pytest.approx(edited["reconstruction"].recruits.tolist())
    assert at(spoilt, RER) == ""
    assert '"Spawners (fish)" is -5' in at(spoilt, STATUS)


@libreoffice.needed
def test_the_empty_table_shows_no_errors_and_comes_to_life_with_a_catch(tmp_path):
    xlpva.write_template("ap", path := tmp_path / "new.xlsx")
    rows = yearly_rows("Catch")
    with libreoffice.recalculating(path, tmp_path, formulas(), call) as sheets:
        empty = sheets()
        filled = sheets([SHEET, f"A{FIRST_ROW}:L{FIRST_ROW + len(rows) - 1}", rows])
        settings = [row[0] for row in empty["Settings"]]
        changed = sheets(["Settings", f"B{settings.index('Seed') + 4}", 7])["Settings"]
        both = sheets([SHEET, f"N{FIRST_ROW}:O{FIRST_ROW}", [[0.1, 0.1]]])
    assert_as_saved(path, empty)
    expected = xlpva.run(typed_in(path, rows=rows), settings={"uncertainty": False})
    assert at(filled, RER) == expected["summary"].rer[0]
    assert all(topic in at(filled, STATUS) for topic in expected["notes"].topic.dropna())
    assert changed[settings.index("Simulation")][2].startswith("1 changed")
    assert at(both, STATUS) != at(filled, STATUS)


@libreoffice.needed
def test_two_lines_of_pinks_show_no_one_rer(tmp_path):
    xlpva.write_template("ap", path := tmp_path / "new.xlsx")
    rows = [[*row[:3], 1, "", "", "", "", *row[8:]] for row in yearly_rows("Catch")]
    with libreoffice.recalculating(path, tmp_path, formulas(), call) as sheets:
        sheets()
        filled = sheets([SHEET, f"A{FIRST_ROW}:L{FIRST_ROW + len(rows) - 1}", rows])
    assert at(filled, RER) == ""
    assert at(filled, STATUS).startswith("Odd and even years are two populations")


def test_the_formulas_of_a_released_workbook_still_give_its_tables():
    path = DATA / "formats" / "coweeman-1.xlsx"
    book, values = (openpyxl.load_workbook(path, data_only=each) for each in (False, True))
    for name in ("Live RER", "Live reconstruction", "Live fits", "Live risk"):
        saved = list(values[name].iter_rows(min_row=4, values_only=True))
        function, references = re.fullmatch(r"=(\w+)\((.*)\)", book[name]["A4"].value.text).groups()
        places = (
            each.replace("'", "").replace("$", "").split("!") for each in references.split(",")
        )
        ranges = ([[cell.value for cell in row] for row in book[s][cells]] for s, cells in places)
        rows = call(function, *ranges)
        assert (rows[0], len(rows)) == (list(saved[0]), len(saved))
