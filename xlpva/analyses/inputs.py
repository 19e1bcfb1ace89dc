"""Opening any input: our own sheets, a .rav file, an A&P workbook's export or one plain table."""

import re
from pathlib import Path

from xlpva.analyses.bayes.layout import SPAWNERS_RECRUITS
from xlpva.analyses.broods.ap_export import SHEET, is_export, read_export
from xlpva.analyses.broods.layout import BROODS
from xlpva.analyses.conversion import Conversion
from xlpva.analyses.vrap.rav_reader import read_rav
from xlpva.errors import refusal
from xlpva.report.common_tables import AUDIT_SHEET, BRIEFING_SHEET, RECORD_SHEET
from xlpva.tables.csv_folder import CsvFolder
from xlpva.tables.file_limits import read_within_limit
from xlpva.tables.grid import Grid, Source
from xlpva.tables.heading_row import HeadingFinder
from xlpva.tables.sources import names_for, open_source

_MOST_RAV_MEGABYTES = 1
_SPARE = re.compile(r"Sheet[23]")


def open_input(path: Path) -> Source:
    if path.suffix.lower() == ".rav":
        return read_rav(path.name, read_within_limit(path, _MOST_RAV_MEGABYTES))
    source = open_source(path)
    if isinstance(source, CsvFolder) and source.is_one_file:
        if not (lone := _lone_table(source.grid(path.name))):
            what = (
                f"{path.name} is one CSV file, and is neither an A&P workbook's {SHEET} sheet nor "
                "a table of brood years, spawners and recruits."
            )
            raise refusal(what, "Give the folder that holds all of your CSV files.")
        return lone
    return as_our_sheets(source)


def as_our_sheets(source: Source) -> Source:
    """An A&P workbook has sheets of its own with names like ours, but no Populations."""
    if names_for(source, "Populations"):
        return source
    if {BRIEFING_SHEET, RECORD_SHEET, AUDIT_SHEET} <= set(source.names):
        what = "This is a shared briefing, and not an input."
        raise refusal(what, "Give it to xlpva verify, or use the workbook that it was made from.")
    if exports := names_for(source, SHEET):
        return read_export(source.grid(exports[0]))
    # A CSV file that was saved as a workbook gives the one sheet its own name.
    # Older versions of Excel start every workbook with spare sheets.
    names = [each for each in source.names if not _SPARE.fullmatch(each) or source.grid(each).rows]
    if len(names) == 1 and not names_for(source, BROODS.sheet):
        return _lone_table(source.grid(names[0])) or source
    return source


def _lone_table(grid: Grid) -> Conversion | None:
    if is_export(grid):
        return read_export(grid)
    _, labels = HeadingFinder(grid, SPAWNERS_RECRUITS).best_row()
    needed = {column for column in SPAWNERS_RECRUITS.columns if column.required}
    if needed <= {label.column for label in labels}:
        return Conversion(grid.name, {SPAWNERS_RECRUITS.sheet: grid})
    return None
