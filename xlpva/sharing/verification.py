"""Running a shared workbook again from the inputs that it carries."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from xlpva.analyses.analysis import Progress
from xlpva.errors import InputError
from xlpva.report.chart_sheet import CHARTS
from xlpva.report.common_tables import VERSION_ITEMS
from xlpva.report.report import ResultTable
from xlpva.sharing import page
from xlpva.sharing.audit_sheet import Audit, read_audit
from xlpva.sharing.carried_inputs import read_back
from xlpva.sharing.differences import (
    Difference,
    Row,
    sheet_differences,
    stored_rows,
    table_differences,
)
from xlpva.sharing.rate_panel import choices_on
from xlpva.sharing.shared_workbook import Outcome, Shared, outcome_of, shared_workbook
from xlpva.sheet_style import HEADING_ROW
from xlpva.tables.grid import Grid, Source, as_text, cell_at
from xlpva.tables.sources import open_source
from xlpva.tables.workbook_file import WorkbookFile
from xlpva.version import VERSION


@dataclass(frozen=True, kw_only=True)
class Verification:
    """What came of running a shared workbook again."""

    differences: tuple[Difference, ...]
    compared: int
    """The number of cells in the result tables."""
    changed_versions: Mapping[str, tuple[str, str]]
    """By name: the version that made the file, and the one here."""
    wording_compared: bool
    """The briefing, the charts and the notes are compared only by the release that wrote them."""
    finding: tuple[str, ...]
    """From the new run."""


def verify_file(path: Path, progress: Progress) -> Verification:
    book = open_source(path)
    audit = read_audit(book)
    inputs = read_back(book, audit.origins, audit.notes)
    try:
        outcome, _ = outcome_of(inputs.as_source(), audit.request, progress)
    except InputError as error:
        sheets = {each.name: each.sheet for each in audit.origins}
        raise InputError(
            replace(each, sheet=sheets.get(each.sheet or "", each.sheet)) for each in error.problems
        ) from error
    progress("Comparing", 0.99)
    same_release = audit.version == VERSION
    tables = {table.name: table for table in outcome.tables}
    differences, compared = list(_unlisted(audit, outcome, same_release)), 0
    versions: dict[str, tuple[str, str]] = {}
    for placed in audit.results:
        table, stored = tables.get(placed.table), stored_rows(_grid(book, placed.sheet))
        if table is None or (placed.table == "notes" and not same_release):
            differences += [_whole(placed.sheet, "results", None)] * (table is None)
            continue
        if placed.table == "record":
            stored, table, versions = _settings_only(stored, table, same_release)
        compared += len(stored) * len(placed.columns)
        differences += table_differences(placed, stored, table)
    if same_release:
        differences += _layout_differences(book, Shared(outcome, inputs, audit))
    return Verification(
        differences=tuple(differences),
        compared=compared,
        changed_versions=versions,
        wording_compared=same_release,
        finding=tuple(outcome.briefing.finding),
    )


def _grid(book: Source, sheet: str) -> Grid:
    """A sheet that has gone differs in every row."""
    return book.grid(sheet) if sheet in book.names else Grid(sheet, {})


def _whole(sheet: str, stored: str | None, recomputed: str | None) -> Difference:
    what = "the whole sheet"
    return Difference(sheet=sheet, cell=None, what=what, stored=stored, recomputed=recomputed)


def _unlisted(audit: Audit, outcome: Outcome, same_release: bool) -> Iterator[Difference]:
    """What the Audit sheet leaves out would go unchecked. A later release may add to it, though."""
    listed = {each.table for each in audit.results}
    for placed in outcome.placed if same_release else outcome.placed[:1]:
        if placed.table not in listed or (same_release and placed not in audit.results):
            yield _whole(
                placed.sheet, "other columns" if placed.table in listed else None, "results"
            )


def _settings_only(
    stored: list[Row], record: ResultTable, same_release: bool
) -> tuple[list[Row], ResultTable, dict[str, tuple[str, str]]]:
    """Versions are told apart from results, and a later release may have more settings."""
    label, old = record.fields[0].shown, {as_text(cells[0]): cells for _, cells in stored}
    versions = {
        str(label(each)): (as_text(cell_at(old.get(str(label(each)), ()), 1)), str(each["value"]))
        for each in record.records
        if each["name"] in VERSION_ITEMS
    }
    settings = [
        each
        for each in record.records
        if label(each) not in versions and (same_release or label(each) in old)
    ]
    return (
        [row for row in stored if as_text(row[1][0]) not in versions],
        replace(record, records=settings),
        {name: pair for name, pair in versions.items() if pair[0] != pair[1]},
    )


def _layout_differences(book: Source, shared: Shared) -> Iterator[Difference]:
    """Against the workbook as it would be written now, with what the manager has typed."""
    choices = choices_on(_grid(book, page.SHEET))
    rebuilt = WorkbookFile("", shared_workbook(shared, choices))
    summary = shared.outcome.report.tables[0]
    starts = {page.SHEET: 0, page.WORKINGS: 0, CHARTS: 0}
    starts[summary.sheet] = HEADING_ROW + 1 + len(summary.records)
    for sheet, below in starts.items():
        if sheet in book.names and sheet in rebuilt.names:
            yield from sheet_differences(book.grid(sheet), rebuilt.grid(sheet), below)
        elif sheet in rebuilt.names:
            yield _whole(sheet, None, "a sheet")
