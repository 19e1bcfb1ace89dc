"""A result table on a sheet."""

import re
from collections.abc import Sequence

from xlpva import sheet_style as style
from xlpva.report.report import PROSE, TEXT, Field, Heat, ResultTable, Value
from xlpva.sheet_style import HEADING_ROW, Book, Sheet, write_value

_PROSE_WIDTH = 70
_WIDEST_TEXT = 45
_SHADES, _DARKEST = 16, (0x5B, 0xA6, 0xD6)
# Past this, a number in its column's format would be a row of digits that nobody can read.
_LARGEST_PLAIN = 1e9


def format_number(number: float, number_format: str) -> str:
    """As Excel would show it, for the few formats that reports use."""
    if abs(number) >= _LARGEST_PLAIN:
        return f"{number:.2E}"
    if number_format in (TEXT, PROSE, "General"):
        return f"{number:.15g}"
    places = len(re.sub(r"^[^.]*\.?|%", "", number_format))
    grouping = "," if "," in number_format else ""
    return f"{number:{grouping}.{places}{'%' if '%' in number_format else 'f'}}"


def as_shown(value: Value, field: Field) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return format_number(value, field.style)


def write_table(book: Book, sheet: Sheet, table: ResultTable) -> list[float]:
    """Returns the columns' widths."""
    fields = table.sheet_fields
    columns = [[field.shown(record) for record in table.records] for field in fields]
    widths = list(map(_width, fields, columns))
    for index, width in enumerate(widths):
        sheet.set_column(index, index, width)
    book.write_prose(sheet, 1, table.description, widths)
    headings, bands = zip(*((field.heading, field.band) for field in fields), strict=True)
    book.write_headings(sheet, headings, bands, widths)

    shaded = [bool(table.emphasis and table.emphasis(record)) for record in table.records]
    leading = [*columns[0][1:], None]
    ends_group = [this != following for this, following in zip(columns[0], leading, strict=False)]
    looks = list(zip(shaded, ends_group, strict=True))
    for index, (field, values) in enumerate(zip(fields, columns, strict=True)):
        formats = {look: book.format(_cell_style(field, *look)) for look in set(looks)}
        for row, (value, look) in enumerate(zip(values, looks, strict=True), HEADING_ROW + 1):
            cell_format = formats[look]
            if isinstance(value, float) and abs(value) >= _LARGEST_PLAIN:
                cell_format = book.format(_cell_style(field, *look) | {"num_format": "0.00E+00"})
            if heat := table.heat and table.heat(table.records[row - HEADING_ROW - 1], field):
                cell_format = book.format(_cell_style(field, False, False) | _heat_style(heat))
            write_value(sheet, row, index, value, cell_format)
    _fit_rows(sheet, fields, columns, widths)
    return widths


def _width(field: Field, values: Sequence[Value]) -> float:
    numbers = [each for each in values if isinstance(each, int | float)]
    plain = [each for each in numbers if abs(each) < _LARGEST_PLAIN]
    extremes = [pick(group) for group in (numbers, plain) if group for pick in (min, max)]
    texts = {each for each in values if isinstance(each, str)}
    longest = max((len(as_shown(each, field)) for each in [*extremes, *texts]), default=0)
    widest = _PROSE_WIDTH if field.style == PROSE else _WIDEST_TEXT
    return max(style.heading_width(field.heading), min(1.05 * longest + 3, widest))


def _cell_style(field: Field, shaded: bool, ends_group: bool) -> style.Style:
    look: style.Style = {"valign": "top", "indent": 1}
    if field.style in (TEXT, PROSE):
        look |= {"align": "left", "text_wrap": True}
    else:
        look |= {"align": "right", "num_format": field.style}
    if shaded:
        look |= {"bg_color": style.MID}
    if field.key_result:
        look |= {"bold": True}
    return look | ({"bottom": 1, "bottom_color": style.RULE} if ends_group else {})


def _heat_style(heat: Heat) -> style.Style:
    """One hue from pale to dark, so that it reads in grey."""
    depth = round(heat.level**2 * _SHADES) / _SHADES
    colour = "".join(f"{round(255 + (dark - 255) * depth):02X}" for dark in _DARKEST)
    return {"bg_color": f"#{colour}"} | ({"bold": True, "border": 2} if heat.is_marked else {})


def _fit_rows(
    sheet: Sheet, fields: Sequence[Field], columns: Sequence[list[Value]], widths: Sequence[float]
) -> None:
    lines: dict[int, int] = {}
    for field, values, width in zip(fields, columns, widths, strict=True):
        if field.style in (TEXT, PROSE) and width >= _WIDEST_TEXT:
            for row, value in enumerate(values, HEADING_ROW + 1):
                needed = style.lines_needed(str(value), width - 2)
                lines[row] = max(lines.get(row, 1), needed)
    for row, count in lines.items():
        sheet.set_row(row, style.row_height(count))
