"""Plain blocks of numbers, which may have headings above them and blank rows among them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlpva.models.arrays import Flags, Floats
from xlpva.tables.grid import as_text
from xlpva.tables.kinds import Number
from xlpva.tables.numerals import readings
from xlpva_udfs.formulas.block import Block

Rows = list[list[object]]

# Words, perhaps with an age in them. "about 200" and "~0.9" are mistyped values.
_HEADING = re.compile(r"(# |\()?[^\W\d_](?!.*(\d[.,]\d|\b\d{2,3}\b))", re.DOTALL)
_FOOTER_ROWS, _FEWEST_SUMMED = 3, 5


@dataclass(frozen=True)
class Numbers:
    block: Block
    values: Floats
    """NaN where blank, and in the rows of headings."""
    heading_rows: int

    @property
    def has_data(self) -> Flags:
        return np.asarray((~np.isnan(self.values)).any(axis=1))

    @property
    def ages(self) -> list[int] | None:
        """If every heading has one in it."""
        headings = self.block.cells[self.heading_rows - 1] if self.heading_rows else ()
        found = [re.search(r"(?<!\d)\d(?!\d)", as_text(heading)) for heading in headings]
        return [int(age[0]) for age in found if age] if found and all(found) else None


def numbers_in(block: Block, kind: Number) -> Numbers:
    values = np.full((len(block.cells), len(block.cells[0])), np.nan)
    heading_rows = 0 if block.height == 1 else _heading_rows(block, kind)
    for row, cells in enumerate(block.cells[heading_rows:], heading_rows):
        values[row] = [block.read(kind, row, column) for column in range(len(cells))]
    if np.isnan(values).all():
        raise block.refusal("It has no numbers.", f"Give cells that hold {kind.expects}.")
    return Numbers(block, values, heading_rows)


def _heading_rows(block: Block, kind: Number) -> int:
    """Any words may be a title, but the last row before the numbers must look like headings."""
    count = 0
    for row, cells in enumerate(block.cells):
        filled = [cell for cell in cells if not kind.is_blank(cell)]
        if len(cells) > 2 and cells[0] in (1, 2, 3) and _count_up(cells):
            return row + 1
        if not all(isinstance(cell, str) and not readings(cell) for cell in filled):
            break
        if filled and all(_HEADING.match(as_text(cell)) for cell in filled):
            count = row + 1
    return count


def _count_up(cells: Sequence[object]) -> bool:
    """Bare ages, such as 2, 3, 4, 5."""
    return all(isinstance(one, float) and one + 1 == after for one, after in pairwise(cells))


def refuse_totals(block: Block, values: Floats) -> None:
    """A whole column takes in any SUM or AVERAGE under the data."""
    rows = np.flatnonzero(~np.isnan(values).all(axis=1))
    for place in range(max(len(rows) - _FOOTER_ROWS, _FEWEST_SUMMED), len(rows)):
        above, this = np.ma.masked_invalid(values[rows[:place]]), values[rows[place]]
        for word, total in (("sum", above.sum(axis=0)), ("mean", above.mean(axis=0))):
            if above.std() > 0 and np.allclose(this, total.filled(np.nan), 1e-9, 0, equal_nan=True):
                what = f"This row is the {word} of those above it."
                raise block.refusal(what, "Leave it out of the range.", (int(rows[place]), 0))


def side_by_side(first: Numbers, *others: Numbers) -> list[Floats]:
    """Rows pair by their place in the ranges, so a shifted range is refused, never paired."""
    for other in others:
        if other.block.height != first.block.height:
            raise other.block.refusal(
                f"It has {other.block.height} rows, and {first.block.name} {first.block.height}.",
                "Give ranges with the same rows.",
            )
    everyone = (first, *others)
    for one in everyone:
        for other in everyone:
            if (early := np.flatnonzero(one.has_data[: other.heading_rows])).size:
                what = f"This number is level with the headings of {other.block.name}."
                raise one.block.refusal(what, "Line the ranges up.", (int(early[0]), 0))
    length = max(len(each.values) for each in everyone)
    return [
        np.pad(each.values, ((0, length - len(each.values)), (0, 0)), constant_values=np.nan)
        for each in everyone
    ]


def columns_of(*given: tuple[Block, Number]) -> list[Floats]:
    """Single columns, row for row."""
    columns = [numbers_in(block, kind) for block, kind in given]
    for column in columns:
        if column.values.shape[1] > 1:
            raise column.block.refusal("It has more than one column.", "Give one column.")
    values = [each[:, 0] for each in side_by_side(*columns)]
    refuse_totals(given[-1][0], np.column_stack(values))
    return values


def level_with(source: Numbers, values: Floats, headings: Sequence[str]) -> Rows:
    """A result for each of `source`'s rows, with headings only if it has them."""
    rows: Rows = values.tolist()
    if source.heading_rows:
        rows[source.heading_rows - 1] = list(headings)
    return rows
