"""A result's value as text, as Excel would show it."""

import re

from xlpva.report.report import PROSE, TEXT, Field, Value

LARGEST_PLAIN = 1e9
"""Past this, a number in its column's format would be a row of digits that nobody can read."""


def format_number(number: float, number_format: str) -> str:
    """As Excel would show it, for the few formats that reports use."""
    if abs(number) >= LARGEST_PLAIN:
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
