"""Calling a formula: its arguments in, a remembered result or a failure out."""

import math
from functools import lru_cache

from xlpva.errors import InputError, refusal
from xlpva.tables.grid import Unreadable
from xlpva_udfs.formulas.block import Block, block_of
from xlpva_udfs.formulas.catalogue import formulas
from xlpva_udfs.loading import without_collecting

FAILURE = "#PVA! "
"""Our VBA shows text that starts with this beside a real #VALUE!, which no formula can ignore."""
LONGEST_TEXT = 255
"""Excel fails a whole array for one longer string."""
_REMEMBERED = 512
with without_collecting():
    _FORMULAS = formulas()


def call(name: str, *given: object) -> object:
    try:
        arguments = _FORMULAS[name].arguments
        padded = [*given, *[None] * (len(arguments) - len(given))]
        blocks = tuple(block_of(a.name, each) for a, each in zip(arguments, padded, strict=True))
        for argument, block in zip(arguments, blocks, strict=True):
            if block:
                _pass_on_failure(block)
            elif not argument.optional:
                raise refusal("It is empty.", argument.help, sheet=argument.name)
        return _remembered(name, blocks)
    except InputError as error:
        first, *others = error.problems
        more = f" ({len(others)} more)" if others else ""
        return f"{FAILURE}{first}"[: LONGEST_TEXT - len(more)] + more
    except Exception as error:  # A traceback in a cell would help nobody.
        fault = f"xlpva stopped on a fault of its own ({type(error).__name__}: {error})."
        return f"{FAILURE}{fault}"[:LONGEST_TEXT]


def _pass_on_failure(block: Block) -> None:
    for cell in block.cells[0][:2]:
        if isinstance(cell, str) and cell.startswith(FAILURE):
            raise block.refusal("Its own formula failed:", cell.removeprefix(FAILURE))
    if block.is_single and isinstance(error := block.cells[0][0], Unreadable):
        raise block.refusal(f"It is {error.description}.", error.cure, (0, 0))


@lru_cache(_REMEMBERED)
def _remembered(name: str, blocks: tuple[Block | None, ...]) -> object:
    result = _FORMULAS[name].function(*blocks)
    if isinstance(result, list):
        return [list(map(_for_excel, row)) for row in result]
    return _for_excel(result)


def _for_excel(value: object) -> object:
    if isinstance(value, str):
        return value if len(value) <= LONGEST_TEXT else f"{value[: LONGEST_TEXT - 3]}..."
    if isinstance(value, int | float) and math.isfinite(value):
        return float(value)
    # None would show as 0.
    return ""


def forget() -> None:
    _remembered.cache_clear()
