"""The names of a workbook's sheets, without reading its text, styles or cells."""

from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

_LISTING, _MOST_BYTES = "xl/workbook.xml", 1_000_000


def listed_sheets(path: Path) -> list[str] | None:
    """None unless it is an ordinary .xlsx file."""
    try:
        with ZipFile(path) as package, package.open(_LISTING) as part:
            listing = ElementTree.fromstring(part.read(_MOST_BYTES))
        return [each.attrib["name"] for each in listing.iterfind("{*}sheets/{*}sheet")]
    except Exception:  # A damaged file raises a dozen unrelated types.
        return None
