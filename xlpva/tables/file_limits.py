"""Limits on input files, far above real use, so that the wrong file is refused at once."""

from pathlib import Path
from zipfile import ZipFile

from xlpva.errors import refusal

MOST_MEGABYTES = 100
MOST_UNPACKED_MEGABYTES = 1000
MOST_PART_MEGABYTES = 20
OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
SIGNATURES = (b"PK\x03\x04", OLD_OR_ENCRYPTED)
"""How workbooks' files begin."""
_CURE = "Copy the input tables into a new, smaller file."


def read_within_limit(path: Path, megabytes: int = MOST_MEGABYTES) -> bytes:
    try:
        if not path.is_file():
            raise refusal(f"{path} is not a file.", "Check its name and its folder.")
        if path.stat().st_size > megabytes * 1e6:
            raise refusal(f"{path.name} is larger than the limit of {megabytes} MB.", _CURE)
        return path.read_bytes()
    except OSError as error:
        raise refusal(
            f"{path} cannot be read: {error.strerror}.",
            "Close it in other programs, and check that you may open it.",
        ) from error


def check_unpacked_size(name: str, package: ZipFile) -> None:
    if sum(part.file_size for part in package.infolist()) > MOST_UNPACKED_MEGABYTES * 1e6:
        raise refusal(f"{name} unpacks to over the limit of {MOST_UNPACKED_MEGABYTES} MB.", _CURE)


def check_part_size(name: str, size: int) -> None:
    """For what must be held in memory at once: a workbook's text, its styles or one row."""
    if size > MOST_PART_MEGABYTES * 1e6:
        raise refusal(
            f"{name} has text or styles over the limit of {MOST_PART_MEGABYTES} MB.", _CURE
        )
