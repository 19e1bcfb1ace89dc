"""Comparing all but the tables' rows with the workbook as this release would write it now."""

from collections.abc import Callable, Iterator, Mapping
from itertools import zip_longest

from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError

from xlpva.report.chart_sheet import CHARTS
from xlpva.sharing import page
from xlpva.sharing.differences import (
    Difference,
    agree,
    plain,
    result_grid,
    stored_rows,
    whole_sheet,
)
from xlpva.sharing.glossary import SHEET as GLOSSARY
from xlpva.sharing.rate_panel import choices_on
from xlpva.sharing.shared_workbook import Shared, shared_workbook
from xlpva.tables.grid import Grid, address
from xlpva.tables.workbook_file import NO_SAVED_VALUE, WorkbookFile

_CALCULATED = (page.SHEET, page.WORKINGS)


def page_differences(
    book: WorkbookFile, read: Callable[[str], Grid], shared: Shared
) -> Iterator[Difference]:
    """With whatever the manager has typed in the cream cells. `read` gives `book`'s sheets."""
    choices = choices_on(read(page.SHEET)) if page.SHEET in book.names else None
    rebuilt = WorkbookFile("", shared_workbook(shared, choices))
    for sheet in (*_CALCULATED, GLOSSARY, CHARTS):
        if sheet in book.names and sheet in rebuilt.names:
            yield from _cell_differences(read(sheet), result_grid(rebuilt, sheet))
        elif sheet in rebuilt.names:
            yield whole_sheet(sheet, None, "a sheet")
    for placed in shared.outcome.placed:
        if placed.sheet in book.names:
            both = read(placed.sheet), result_grid(rebuilt, placed.sheet)
            yield from _cell_differences(
                *(_around_table(grid, len(placed.columns)) for grid in both)
            )
    for sheet in filter(book.names.__contains__, _CALCULATED):
        yield from _formula_differences(sheet, book.formulas(sheet), rebuilt.formulas(sheet))
    ours = rebuilt.defined_names()
    theirs = {name: text for name, text in book.defined_names().items() if name in ours}
    yield from _formula_differences("Defined names", theirs, ours)


def _around_table(grid: Grid, columns: int) -> Grid:
    """Its title, headings and anything added beside or below it."""
    inside = {number: [*[None] * columns, *cells[columns:]] for number, cells in stored_rows(grid)}
    return Grid(grid.name, {**grid.rows, **inside})


def _cell_differences(stored: Grid, rebuilt: Grid) -> Iterator[Difference]:
    """A formula with no saved value shows nothing, and is compared as a formula."""
    for number in sorted({*stored.rows, *rebuilt.rows}):
        pairs = zip_longest(stored.rows.get(number, ()), rebuilt.rows.get(number, ()))
        for column, (old, new) in enumerate(pairs):
            is_formula = old is NO_SAVED_VALUE and stored.name in _CALCULATED
            if not (is_formula or agree(old, new)):
                yield Difference(
                    sheet=stored.name,
                    cell=address(number, column),
                    what="what it shows",
                    stored=plain(old),
                    recomputed=plain(new),
                )


def _formula_differences(
    sheet: str, stored: Mapping[str, str], rebuilt: Mapping[str, str]
) -> Iterator[Difference]:
    for cell in {**rebuilt, **stored}:
        old, new = stored.get(cell), rebuilt.get(cell)
        if _meaning(old) != _meaning(new):
            yield Difference(sheet=sheet, cell=cell, what="its formula", stored=old, recomputed=new)


def _meaning(formula: str | None) -> object:
    """Without the spelling that a spreadsheet changes as it saves."""

    def spelt(token: Token) -> object:
        if token.subtype == Token.NUMBER:
            return float(token.value)
        return token.value if token.subtype == Token.TEXT else token.value.upper().replace("'", "")

    try:
        return formula and [spelt(t) for t in Tokenizer(formula).items if t.type != Token.WSPACE]
    except (TokenizerError, IndexError):
        return formula
