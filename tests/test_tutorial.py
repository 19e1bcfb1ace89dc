"""The tutorial, followed word for word: its commands, its cells and what it says will happen."""

import re
import shlex
from pathlib import Path

import openpyxl

from tests.support import libreoffice

PAGE = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def paste_practice_data():
    example, own = openpyxl.load_workbook("tule.xlsx"), openpyxl.load_workbook("my-river.xlsx")
    for sheet, cells in re.findall(r"^\| ([\w ]+) \|.*`(A5:\w+)` \|$", PAGE, re.MULTILINE):
        for row in example[sheet][cells]:
            for cell in row:
                own[sheet][cell.coordinate] = cell.value
    own.save("my-river.xlsx")


@libreoffice.needed
def test_the_tutorial(command, tmp_path):
    said = {}
    for line in re.findall(r"```sh\nxlpva (.*)\n```", PAGE):
        status, said[line.split()[0]], errors = command(*shlex.split(line))
        assert status == 0, errors
        if line.startswith("new"):
            paste_practice_data()
    assert re.search(r"It ends with `(.*?)`", PAGE)[1] in said["check"]
    assert re.search(r"It answers `(.*?)`", PAGE)[1] in said["verify"]
    summary = openpyxl.load_workbook("my-river-results.xlsx")["Summary"]
    assert (
        summary["B5"].value == summary["B6"].value == float(re.search(r"RER is `(.*?)`", PAGE)[1])
    )

    briefing = tmp_path / "my-river-briefing.xlsx"
    labels = openpyxl.load_workbook(briefing)["Briefing"]["A"]
    row = next(cell.row for cell in labels if f"beside **{cell.value}**" in PAGE)
    trials = re.findall(r"[Tt]ype `(\d+)%`.*?`(PASS|FAIL)`", PAGE, re.DOTALL)
    assert len(trials) == 2
    with libreoffice.recalculating(briefing, tmp_path, (), None) as sheets:
        sheets()
        for rate, verdict in trials:
            shown = sheets(["Briefing", f"B{row}", int(rate) / 100])["Briefing"]
            assert any(str(cells[0]).startswith(f"{verdict} at {rate}%") for cells in shown)
