"""Reading an analysis's tables from sheets in our own layout."""

from collections.abc import Sequence

from xlpva.analyses.common.analysis import Messages
from xlpva.cautions import Caution
from xlpva.errors import InputError
from xlpva.phrases import listed
from xlpva.tables.definitions import TableDefinition
from xlpva.tables.grid import Grid, Source
from xlpva.tables.heading_row import HeadingFinder
from xlpva.tables.sources import find_grid
from xlpva.tables.table import Table, read_table


def read_tables(
    source: Source, definitions: Sequence[TableDefinition], messages: Messages
) -> dict[str, Table]:
    tables = {}
    for definition in definitions:
        try:
            grid = find_grid(
                source,
                definition.sheet,
                required=definition.required,
                has_common_name=definition.has_common_name,
            )
            if grid and grid.rows and _is_someone_elses(grid, definition):
                messages.warn(None, _not_read(grid, definition))
            elif grid and (grid.rows or definition.required):
                tables[definition.sheet] = read_table(grid, definition)
        except InputError as error:
            messages.problems += error.problems
    for table in tables.values():
        messages.problems += table.headings.problems
        for text in table.notes:
            messages.note(None, text)
        messages.warn(None, *table.warnings)
    return tables


def _is_someone_elses(grid: Grid, definition: TableDefinition) -> bool:
    if not definition.has_common_name:
        return False
    _, labels = HeadingFinder(grid, definition).best_row()
    return sum(bool(label.column) for label in labels) < 2


def _not_read(grid: Grid, definition: TableDefinition) -> Caution:
    headings = listed(each.heading for each in definition.columns if each.in_template)
    text = f"{grid.name} was not read, as it lacks our headings. To use it, choose from {headings}."
    return Caution("a sheet was not used", text, "A sheet of the input was not used")
