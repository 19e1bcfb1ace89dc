"""Writing an input workbook, empty or filled in, from the table and setting definitions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from xlpva import sheet_style as style
from xlpva.sheet_layout import Extent, lay_out, text_width
from xlpva.sheet_style import HEADING_ROW, Book, Sheet, write_value
from xlpva.tables import settings_sheet
from xlpva.tables.definitions import Column, TableDefinition
from xlpva.tables.grid import MOST_ROWS
from xlpva.tables.kinds import YEAR, Choice, Kind, ListOf, Number, Text
from xlpva.tables.settings import Settings, shown
from xlpva.tables.table import Table
from xlpva.version import WORKBOOK_FORMAT

_EMPTY_ROWS = 25
_OWN_COLUMNS = 3
_SETTINGS_WIDTHS = (24, 36, 90)
_FISH_WIDTH, _NAME_WIDTH, _WIDEST_CELL = 9, 22, 45
_INSET: style.Style = {"align": "left", "indent": 1}
# A fixed date makes the same workbook the same bytes, so an untouched one can be recognised.
_CREATED = datetime(2000, 1, 1)


def new_book(title: str) -> Book:
    return Book(title, _CREATED)


def write_inputs(
    book: Book,
    *,
    analysis: str,
    title: str,
    description: str,
    settings: Settings,
    definitions: Sequence[TableDefinition],
    tables: Mapping[str, Table],
) -> None:
    sheet = book.add_sheet(settings_sheet.SHEET, title)
    write_settings(book, sheet, description, settings, analysis=analysis)
    for definition in definitions:
        _write_table(book, definition, tables.get(definition.sheet))


def write_settings(
    book: Book,
    sheet: Sheet,
    description: str,
    settings: Settings,
    *,
    analysis: str | None = None,
    left_out: Collection[str] = (),
) -> None:
    """Only a workbook's main settings sheet names the analysis."""
    for column, width in enumerate(_SETTINGS_WIDTHS):
        sheet.set_column(column, column, width)
    book.write_prose(sheet, 1, description, _SETTINGS_WIDTHS)
    book.write_headings(sheet, settings_sheet.HEADINGS, (), _SETTINGS_WIDTHS)
    style.keep_headings_in_view(sheet)
    ruled = {"bottom": 1, "bottom_color": style.RULE, "valign": "top", "text_wrap": True}

    def write_row(row: int, label: str, value: object, note: str, look: style.Style) -> None:
        lines = max(map(style.lines_needed, (label, str(value), note), _SETTINGS_WIDTHS))
        sheet.set_row(row, style.row_height(lines))
        sheet.write_string(row, 0, label, book.format(ruled))
        write_value(sheet, row, 1, value, book.format(ruled | look | _INSET))
        sheet.write_string(row, 2, note, book.format(style.PROSE | ruled | _INSET))

    row = HEADING_ROW
    if analysis:
        note = "What this workbook runs."
        write_row(row := row + 1, settings_sheet.ANALYSIS_LABEL, analysis, note, {})
        note = "Lets later versions of xlpva read this workbook. Leave it as it is."
        write_row(row := row + 1, settings_sheet.FORMAT_LABEL, WORKBOOK_FORMAT, note, {})
    declared = {name: each for name, each in settings.declared().items() if name not in left_out}
    for section in dict.fromkeys(each.section for each in declared.values()):
        book.write_across(sheet, row := row + 1, 0, 2, section, style.BAND | {"align": "left"})
        for name, each in declared.items():
            if each.section == section:
                value = shown(getattr(settings, name))
                write_row(row := row + 1, each.label, value, each.note, _input_style(each.kind))
                sheet.data_validation(row, 1, row, 1, _validation(each.label, each.kind, ""))


def _write_table(book: Book, definition: TableDefinition, table: Table | None) -> None:
    columns = _columns(definition, table)
    rows = [row.values for row in table.rows] if table else []
    values = [[shown(row.get(each.name)) for row in rows] for each in columns]
    extents = list(map(_extent, columns, values))
    sheet, keys = book.add_sheet(definition.sheet, definition.sheet), definition.frozen_columns
    widths = lay_out(book, sheet, definition.description, extents, rows=len(rows), keys=keys)
    style.keep_headings_in_view(sheet, keys)
    for index, column in enumerate(columns):
        sheet.set_column(index, index, widths[index], book.format(_input_style(column.kind)))
        alike = [own for each, own in zip(columns, values, strict=True) if _is_like(each, column)]
        digits = _digits(column, [value for own in alike for value in own])
        _write_column(book, sheet, index, column, values[index], digits)
    _fit_rows(sheet, values, widths)
    if isinstance(columns[0].kind, Text):
        sheet.autofilter(HEADING_ROW, 0, HEADING_ROW + (len(rows) or _EMPTY_ROWS), len(columns) - 1)
        if any(each.kind == YEAR and each.required for each in columns):
            _rule_between_names(book, sheet, len(columns))


def _extent(column: Column, values: Sequence[object]) -> Extent:
    heading = f"{column.heading}\n({column.unit})" if column.unit else column.heading
    texts = [each for each in values if isinstance(each, str)]
    if isinstance(column.kind, Choice):
        texts += column.kind.options
    longest = max(map(len, texts), default=0)
    numbers = [each for each in values if isinstance(each, int | float)]
    places = style.decimal_places(numbers)
    digits = max((len(f"{each:,.{places}f}") for each in numbers), default=0)
    least = max(min(longest + 2, _WIDEST_CELL), digits + 1.5)
    wanted = max(min(text_width(longest), _WIDEST_CELL), 10)
    # Room for what is still to be typed.
    if column.unit == "fish":
        least = max(least, _FISH_WIDTH)
    if isinstance(column.kind, Text | ListOf):
        wanted = max(wanted, _NAME_WIDTH)
        if not values:
            least = _NAME_WIDTH if column.required else _NAME_WIDTH / 2
    return Extent(heading, column.band, least, wanted)


def _is_like(one: Column, other: Column) -> bool:
    """Shares under one band, such as those of each age, show the same digits."""
    are_shares = isinstance(one.kind, Number) and one.kind.is_fraction and one.kind == other.kind
    return one is other or (are_shares and bool(one.band) and one.band == other.band)


def _fit_rows(sheet: Sheet, columns: Sequence[Sequence[object]], widths: Sequence[float]) -> None:
    for row, values in enumerate(zip(*columns, strict=True), HEADING_ROW + 1):
        lines = [
            style.lines_needed(value, width - 2)
            for value, width in zip(values, widths, strict=True)
            if _wraps(value)
        ]
        if lines:
            sheet.set_row(row, style.row_height(max(lines)))


def _wraps(value: object) -> bool:
    return isinstance(value, str) and len(value) + 2 > _WIDEST_CELL


def _rule_between_names(book: Book, sheet: Sheet, columns: int) -> None:
    """By INDEX, so that it survives sorting, and rows put in or taken out."""
    is_new = '=AND(INDEX($A:$A,ROW())<>"",INDEX($A:$A,ROW())<>INDEX($A:$A,ROW()-1))'
    ruled: style.Style = {"top": 1, "top_color": style.DARK}
    for first, last, look in ((0, 0, ruled | {"bold": True}), (1, columns - 1, ruled)):
        rule = {"type": "formula", "criteria": is_new, "format": book.format(look)}
        sheet.conditional_format(HEADING_ROW + 1, first, MOST_ROWS, last, rule)


def _columns(definition: TableDefinition, table: Table | None) -> list[Column]:
    columns = [each for each in definition.columns if each.in_template]
    if table:
        columns += [
            each.column for each in table.headings.found.values() if each.column not in columns
        ]
    if own := definition.other_columns:
        columns += [
            replace(own, heading=f"{own.heading} {number + 1}")
            for number in range(len(columns) - len(definition.columns), _OWN_COLUMNS)
        ]
    return columns


def _write_column(
    book: Book, sheet: Sheet, index: int, column: Column, values: list[Any], digits: style.Style
) -> None:
    look = _input_style(column.kind) | digits
    plain, wrapped = book.format(look), book.format(look | {"text_wrap": True})
    first = HEADING_ROW + 1
    for row, value in enumerate(values or [None] * _EMPTY_ROWS, start=first):
        write_value(sheet, row, index, value, wrapped if _wraps(value) else plain)
    validation = _validation(column.heading, column.kind, column.note)
    sheet.data_validation(first, index, MOST_ROWS, index, validation)


def _digits(column: Column, values: Sequence[object]) -> style.Style:
    numbers = [value for value in values if isinstance(value, int | float)]
    places, are_fish = style.decimal_places(numbers), column.unit == "fish"
    if not (numbers and isinstance(column.kind, Number) and (places or are_fish)):
        return {}
    return {"num_format": "#,##" * are_fish + f"{0:.{places}f}"}


def _input_style(kind: Kind) -> style.Style:
    # As text, or Excel would turn the list 50,150 into the number 50150.
    return style.INPUT | ({} if isinstance(kind, Number) else _INSET | {"num_format": "@"})


def _validation(title: str, kind: Kind, note: str) -> dict[str, Any]:
    """Excel allows 32 characters in a title and 255 in a message."""
    advice = f"Enter {kind.expects}."
    common = {"input_title": title[:32], "input_message": (note or advice)[:255]}
    if isinstance(kind, Number):
        return common | {
            "validate": "integer" if kind.whole else "decimal",
            "criteria": "between",
            "minimum": kind.low,
            "maximum": kind.high,
            "error_message": advice,
        }
    if isinstance(kind, Choice):
        return common | {
            "validate": "list",
            "source": list(kind.options),
            "error_message": advice[:255],
        }
    if isinstance(kind, ListOf) and isinstance(kind.item, Choice):
        return common | {"validate": "list", "source": list(kind.item.options), "show_error": False}
    return common | {"validate": "any"}
