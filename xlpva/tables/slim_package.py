"""An .xlsx package without its empty formatted cells.

A sheet that is formatted down to its last row is an ordinary file, but openpyxl would take minutes
and gigabytes over its million empty rows.
"""

import io
import re
from collections.abc import Iterator
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from xlpva.tables.file_limits import check_part_size, check_unpacked_size

_LARGE = 2_000_000
_CHUNK = 4_000_000
_EMPTY_CELL = re.compile(rb'<c r="[^>]*(?:/>|(?<!/)></c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^>]*(?:/>|(?<!/)></row>)')
_FORMULA = re.compile(rb"[<:]f[\s/>]")
# One that gave text, which may be empty; or one that is followed by a value.
_SAVED_FORMULA = re.compile(rb'<c r=[^<>]*(?: t="str"><f[ >]|><f[ >][^<]*(?:</f>)?<v>[^<\s])')


def may_lack_saved_values(content: bytes, part: str | None) -> bool:
    """False only where it is quick to be sure that every formula in this sheet's part has one."""
    with ZipFile(io.BytesIO(content)) as package:
        if part is None or package.getinfo(part).file_size > _CHUNK:
            return True
        # Without its zero bytes, UTF-16 can be searched too.
        cells = package.read(part).replace(b"\0", b"")
    return len(_FORMULA.findall(cells)) != len(_SAVED_FORMULA.findall(cells))


def slimmed(name: str, content: bytes) -> bytes:
    with ZipFile(io.BytesIO(content)) as package:
        check_unpacked_size(name, package)
        large = [part for part in package.infolist() if part.file_size > _LARGE]
        sheets = [part for part in large if part.filename.startswith("xl/worksheets/")]
        # These are read whole, whichever sheets are wanted.
        for part in large:
            if part not in sheets and re.fullmatch(r"[^/]*|xl/[^/]*\.xml|.*\.rels", part.filename):
                check_part_size(name, part.file_size)
        if not sheets:
            return content
        result = io.BytesIO()
        with ZipFile(result, "w", ZIP_DEFLATED, compresslevel=1) as slim:
            for part in package.infolist():
                with package.open(part) as old, slim.open(part.filename, "w") as new:
                    for piece in _pieces(name, old, slim=part in sheets):
                        new.write(piece)
        return result.getvalue()


def _pieces(name: str, part: IO[bytes], *, slim: bool) -> Iterator[bytes]:
    held = b""
    while chunk := part.read(_CHUNK):
        held += chunk
        # Cut before a row's start, so that every row in a piece is whole.
        cut = max(held.rfind(b"<row"), 0) if slim else len(held)
        check_part_size(name, len(held) - cut)
        yield _without_empties(held[:cut]) if slim else held
        held = held[cut:]
    yield _without_empties(held)


def _without_empties(rows: bytes) -> bytes:
    if rows.startswith(b'<row r="') and not any(
        tag in rows for tag in (b"<v", b"<is", b"<f", b"Data>")
    ):
        return b""
    return _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", rows))
