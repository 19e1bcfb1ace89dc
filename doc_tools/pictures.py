"""Remake the manual's pictures from real output: python -m doc_tools.pictures [NAME ...]"""

import argparse
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import xlpva
from doc_tools.rendering import PROGRAMS, copy_for_printing, printed_page, save_part

IMAGES = Path(__file__).parents[1] / "docs" / "images"


@dataclass(frozen=True)
class Picture:
    """An example, how to run it, and what to show of the workbook that comes out."""

    example: str
    """Or the name of a CSV file among the pages."""
    population: str | None = None
    analysis: str | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    workbook: Literal["results", "briefing", "input"] = "results"
    sheet: str = "Charts"
    page: int = 1
    part: tuple[float, float] = (0.0, 1.0)
    """From where to where to keep, as shares of the page's height."""


PICTURES = {
    "briefing": Picture(
        "my-river.csv", settings={"qet": 150}, workbook="briefing", sheet="Briefing"
    ),
    "tule-briefing": Picture("tule", workbook="briefing", sheet="Briefing", part=(0, 0.903)),
    "ap-table": Picture("coweeman", workbook="input", sheet="A&P table", part=(0, 0.633)),
    "rer": Picture("tule", "Coweeman"),
    "uncertainty": Picture("tule", "Coweeman", page=2),
    "rules": Picture("tule", "Coweeman", page=3, part=(0.513, 1)),
    "bayes": Picture("rogue", "rogue_aggregate"),
    "viability": Picture("tule", "Coweeman", analysis="viability"),
    "recovery": Picture("recovery", "coho_sandy"),
    "harvest": Picture("klamath", sheet="Yield map"),
    "mitigation": Picture("cowlitz", "Fall Chinook"),
    "estimates": Picture("tags"),
    "vrap": Picture("projection"),
}


def _workbook_for(picture: Picture, folder: Path) -> Path:
    source, output = folder / f"{picture.example}.xlsx", folder / "output.xlsx"
    if picture.example.endswith(".csv"):
        source = IMAGES.parent / picture.example
    else:
        xlpva.write_example(picture.example, source)
    if picture.workbook == "input":
        return source
    request = {
        "analysis": picture.analysis,
        "populations": picture.population or (),
        "settings": picture.settings,
    }
    if picture.workbook == "briefing":
        xlpva.share(source, output, **request)
    else:
        xlpva.run(source, **request).save(output)
    return output


def make(picture: Picture, path: Path) -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        workbook, copy = _workbook_for(picture, folder), folder / "printed.xlsx"
        copy_for_printing(workbook, copy, picture.sheet, saved_values=picture.workbook == "input")
        save_part(printed_page(copy, picture.page), picture.part, path)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m doc_tools.pictures")
    known = ", ".join(PICTURES)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{known}; or none, for all")
    names = parser.parse_args().names or list(PICTURES)
    if unknown := [name for name in names if name not in PICTURES]:
        parser.error(f"there is no picture called {unknown[0]}. Choose from {known}.")
    if missing := [program for program in PROGRAMS if not shutil.which(program)]:
        parser.error(f"{missing[0]} was not found. Install LibreOffice and Poppler.")
    for name in names:
        path = IMAGES / f"{name}.png"
        make(PICTURES[name], path)
        print(f"{path.name}: {path.stat().st_size / 1000:.0f} KB", flush=True)


if __name__ == "__main__":
    main()
