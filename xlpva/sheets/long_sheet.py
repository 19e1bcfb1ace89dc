"""A worksheet that takes a long table by whole columns.

XlsxWriter makes some twenty calls for each cell, and keeps an object for it until the workbook is
closed. This holds each row as its finished XML instead. It is the only place that uses XlsxWriter's
private names, and it writes cell by cell if a version lacks them.
"""

import math
from collections import deque
from collections.abc import Collection, Iterable, Sequence
from itertools import compress, repeat
from typing import Any, NamedTuple

from xlsxwriter.format import Format
from xlsxwriter.sharedstrings import SharedStringTable
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

_CAN_HOLD_ROWS = (
    hasattr(Worksheet, "_write_row")
    and hasattr(Format, "_get_xf_index")
    and hasattr(SharedStringTable, "_get_shared_string_index")
)
# XlsxWriter cuts text to Excel's limit of 32,767, in which some characters count twice.
_LONGEST_UNCUT = 16_000


class Cells(NamedTuple):
    """One column's."""

    values: Sequence[str | float | None]
    formats: Sequence[Any]


class LongSheet(Worksheet):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self._held: deque[tuple[int, str]] = deque()

    def write_columns(
        self, first_row: int, columns: Sequence[Cells], sized: Collection[int]
    ) -> None:
        """Call it once. Only the rows in `sized` may have a height, or be written to again.

        No chart can take its saved points from these cells.
        """
        rows = range(first_row, first_row + len(columns[0].values))
        # The last row gives the sheet its extent, and those above it are put out ahead of it.
        ordinary = {*sized, *rows[-1:]}
        if not (_CAN_HOLD_ROWS and rows.stop <= self.xls_rowmax and all(map(_is_plain, columns))):
            ordinary = set(rows)
        is_held = [row not in ordinary for row in rows]
        held = list(compress(rows, is_held))
        numbers = [str(row + 1) for row in held]
        pieces: list[Iterable[str]] = [repeat('<row r="'), numbers, repeat('">')]
        for index, (values, formats) in enumerate(columns if held else ()):
            pieces += [repeat(f'<c r="{xl_col_to_name(index)}'), numbers]
            pieces.append(_styles(list(compress(formats, is_held))))
            pieces.append(self._contents(list(compress(values, is_held))))
        pieces.append(repeat("</row>"))
        self._held += zip(held, map("".join, zip(*pieces, strict=False)), strict=True)
        for row in sorted(ordinary.intersection(rows)):
            for index, (values, formats) in enumerate(columns):
                self._write_one(row, index, values[row - first_row], formats[row - first_row])

    def _write_one(self, row: int, column: int, value: object, cell_format: Any) -> None:
        if value is None:
            self.write_blank(row, column, None, cell_format)
        else:
            write = self.write_string if isinstance(value, str) else self.write_number
            write(row, column, value, cell_format)

    def _contents(self, values: list[Any]) -> Iterable[str]:
        """The end of each cell's XML. Text goes to the shared strings, so is never a formula."""
        place_of = self.str_table._get_shared_string_index
        texts = {each: place_of(each) for each in values if isinstance(each, str)}
        ends: dict[object, str] = {text: f' t="s"><v>{at}</v></c>' for text, at in texts.items()}
        for each in set(values).difference(texts):
            # Adding 0 keeps -0.0, which is the same key as 0, from standing in for it.
            ends[each] = "/>" if each is None else f"><v>{each + 0:.16G}</v></c>"
        return map(ends.__getitem__, values)

    def _xml_number_element(
        self, number: float, attributes: Iterable[tuple[str, Any]] = ()
    ) -> None:
        # A number's attributes are its address and its style, which need no escaping.
        named = "".join([f' {name}="{value}"' for name, value in attributes])
        self.fh.write(f"<c{named}><v>{number:.16G}</v></c>")

    def _write_row(self, row: int, *arguments: Any, **options: Any) -> None:
        while self._held and self._held[0][0] <= row:
            held_row, xml = self._held.popleft()
            if held_row == row:
                raise RuntimeError(f"Row {row + 1} of {self.name} was written twice.")
            self.fh.write(xml)
        super()._write_row(row, *arguments, **options)

    def check_written(self) -> None:
        """After closing, in case a version of XlsxWriter puts its rows out another way."""
        if self._held:
            raise RuntimeError(f"This version of XlsxWriter left out rows of {self.name}.")


def _styles(formats: list[Any]) -> Iterable[str]:
    # XlsxWriter numbers formats as it meets them, so a set's order would change the file's bytes.
    styles = {each: f'" s="{each._get_xf_index()}"' for each in dict.fromkeys(formats)}
    return map(styles.__getitem__, formats)


def _is_plain(cells: Cells) -> bool:
    """XlsxWriter has its own rules for anything else."""
    return all(
        len(each) <= _LONGEST_UNCUT if isinstance(each, str) else math.isfinite(each)
        for each in set(cells.values)
        if each is not None
    )
