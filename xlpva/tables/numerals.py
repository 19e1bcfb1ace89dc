"""Numbers typed as text: "1,890", "7.2%", "0,25"."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from xlpva.tables.grid import Cell, Percent

DecimalMark = Literal[".", ",", "unknown"]

_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[ '{group}]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d{1,3})?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
_LONGEST_NUMERAL = 40
# Most cells are like this. One such as 1.890 is left out, as its point could part thousands.
_PLAIN_DECIMAL = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)\d{1,19}\.\d{1,20}", re.ASCII)


def readings(text: str) -> dict[str, float]:
    """The number that `text` is under each decimal mark that it fits."""
    if text.isascii() and text.isdigit() and len(text) <= _LONGEST_NUMERAL:
        return dict.fromkeys(_PATTERNS, float(text))
    if _PLAIN_DECIMAL.fullmatch(text):
        return {".": float(text)}
    numeral = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip(" '")
    is_percent = numeral.endswith("%")
    numeral = numeral.removesuffix("%").strip()
    found: dict[str, float] = {}
    for mark, pattern in _PATTERNS.items():
        if len(numeral) <= _LONGEST_NUMERAL and pattern.fullmatch(numeral):
            plain = re.sub(rf"[^\deE+\-{mark}]", "", numeral).replace(",", ".")
            digits, _, exponent = plain.lower().partition("e")
            # Shifting the exponent, unlike dividing by 100, makes 7.2% exactly 0.072.
            number = float(f"{digits}e{int(exponent or 0) - 2 * is_percent}")
            found[mark] = Percent(number) if is_percent else number
    return found


def decimal_mark(cells: Iterable[Cell], delimiter: str | None) -> DecimalMark:
    """How to read "1,890", judged by the numbers beside it that can be read only one way."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and len(found := readings(cell)) == 1:
            marks |= set(found)
    if not marks:
        # Spreadsheets part cells with semicolons where the comma is a decimal mark.
        return "unknown" if delimiter == ";" else "."
    return "unknown" if len(marks) > 1 else "." if "." in marks else ","
