"""Whether an input is plainly in our layout, which is told without loading the reader of others."""

from collections.abc import Sequence

from xlpva.analyses.ap_workbook.layout import ESCAPEMENT, INDICATOR_STOCKS
from xlpva.formats.own_tables.settings import ReadingSettings
from xlpva.running.choosing import BY_BROOD, READ_ANY_LAYOUT, Chosen
from xlpva.tables.definitions import TableDefinition
from xlpva.tables.grid import Source
from xlpva.tables.heading_row import Label, required_headings
from xlpva.tables.sources import names_for


def is_plainly_ours(source: Source, chosen: Chosen, settings: ReadingSettings) -> bool:
    """It is if it has our tables by year, or if the analysis has only a layout of its own."""
    name = chosen.analysis.name if chosen.analysis else None
    if name not in (None, *READ_ANY_LAYOUT):
        return True
    if not has_our_rates(source):
        return False
    return name == BY_BROOD or (
        not is_directed(settings) and bool(labels_on(source, ESCAPEMENT)[0])
    )


def is_directed(settings: ReadingSettings) -> bool:
    """The user has said how a table of their own is to be read."""
    return bool(settings.model_dump(exclude_none=True, exclude={"year_type"}))


def labels_on(source: Source, definition: TableDefinition) -> tuple[Sequence[Label], bool]:
    """The headings on our sheet of this name, if it has those that it must; and if it has data."""
    for name in names_for(source, definition.sheet)[:1]:
        if found := required_headings(grid := source.grid(name), definition):
            row, labels = found
            return labels, max(grid.rows) > row
    return [], False


def has_our_rates(source: Source) -> bool:
    labels, has_data = labels_on(source, INDICATOR_STOCKS)
    return has_data and any(label.column and label.column.band for label in labels)
