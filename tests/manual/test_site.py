"""The manual's pages and pictures. CI's strict build of the site checks their links."""

import re
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

import xlpva
from doc_tools.pictures import IMAGES, PICTURES
from doc_tools.rendering import copy_for_printing
from doc_tools.site_hooks import on_page_markdown

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")
PAGES = sorted((ROOT / "docs").glob("*.md"))


def test_the_readme_and_the_site_group_every_page_alike() -> None:
    yaml = pytest.importorskip("yaml")
    _, *groups = yaml.safe_load((ROOT / "mkdocs.yml").read_text(encoding="utf-8"))["nav"]
    on_site = [
        (name, [link for entry in entries for link in entry.items()])
        for group in groups
        for name, entries in group.items()
    ]
    tables = re.findall(r"\| (\w+) \| What it covers \|\n((?:\|.*\n)+)", README)
    assert [
        (name, re.findall(r"\[(.*?)\]\(docs/(.*?)\)", rows)) for name, rows in tables
    ] == on_site
    listed = {file for _, links in on_site for _, file in links}
    assert listed | {"index.md"} == {page.name for page in PAGES}


def test_every_picture_is_made_by_the_command_and_shown_with_alt_text() -> None:
    text = README + "".join(page.read_text(encoding="utf-8") for page in PAGES)
    shown = re.findall(r"!\[[^\]]+\]\(images/(.*?)\.png\)", text)
    shown += re.findall(r'<img src="docs/images/(.*?)\.png"[^>]* alt="[^"]+"', text)
    assert set(shown) == {file.stem for file in IMAGES.iterdir()} == set(PICTURES)
    assert [file.name for file in IMAGES.iterdir() if file.stat().st_size > 110_000] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_code_block_is_closed(page) -> None:
    """The strict build accepts an open one, which GitHub runs on to the end of the page."""
    assert len(re.findall(r"^ *```", page.read_text(encoding="utf-8"), re.MULTILINE)) % 2 == 0


def test_the_site_renders_tables_inside_a_fold() -> None:
    folds = on_page_markdown("<details><details open>")
    assert folds == '<details markdown="1"><details open markdown="1">'


def test_the_printed_copy_shows_one_sheet_with_its_saved_values(tmp_path: Path) -> None:
    source, copy = tmp_path / "coweeman.xlsx", tmp_path / "copy.xlsx"
    xlpva.write_example("coweeman", source)
    copy_for_printing(source, copy, "A&P table", saved_values=True)
    book, saved = openpyxl.load_workbook(copy), openpyxl.load_workbook(source, data_only=True)
    assert [sheet.title for sheet in book if sheet.sheet_state == "visible"] == ["A&P table"]
    assert list(book["A&P table"].values) == list(saved["A&P table"].values)
    with ZipFile(copy) as parts:
        assert b"PVA_RER(" not in parts.read("xl/worksheets/sheet1.xml")
    with pytest.raises(LookupError, match="no sheet Charts"):
        copy_for_printing(source, copy, "Charts", saved_values=False)
