"""The tutorial, followed word for word: its commands, its cells and what it says will happen."""

import re
import shlex
import shutil
from pathlib import Path

import openpyxl

import xlpva
from tests.support import libreoffice

DOCS = Path(__file__).parents[2] / "docs"
# As one line, so that rewrapping a paragraph changes nothing here.
PAGE = " ".join((DOCS / "tutorial.md").read_text(encoding="utf-8").split())


@libreoffice.needed
def test_the_tutorial(command, tmp_path):
    said = {}
    shutil.copy(DOCS / "my-river.csv", tmp_path)
    for line in re.findall(r"```sh xlpva (.*?) ```", PAGE):
        status, said[line.split()[0]], errors = command(*shlex.split(line))
        assert status == 0, errors
    assert re.search(r"It ends with `(.*?)`", PAGE)[1] in said["check"]
    heading, role = re.search(r"`(\w+)` was read as `(\w+)`", PAGE).groups()
    assert re.search(rf"{heading} +{role}", said["check"])
    assert re.search(r"It answers `(.*?)`", PAGE)[1] in said["verify"]
    summary = openpyxl.load_workbook("my-river-results.xlsx")["Summary"]
    rer = float(re.search(r"RER is `(.*?)`", PAGE)[1])
    imported = xlpva.run("my-river-xlpva.xlsx")["summary"].iloc[0]
    assert summary["B5"].value == rer == imported.rer
    quoted = re.search(r"uncertainty is `(.*?)`.*?which is `(.*?)` to `(.*?)`", PAGE)
    shown = dict(zip(*summary.iter_rows(min_row=4, max_row=5, values_only=True), strict=True))
    ours = [shown[heading] for heading in ("RER with uncertainty", "80% from", "80% to")]
    assert list(map(float, quoted.groups())) == ours
    assert imported.uncertain_rer == ours[0]

    briefing = tmp_path / "my-river-briefing.xlsx"
    labels = openpyxl.load_workbook(briefing)["Briefing"]["A"]
    row = next(cell.row for cell in labels if f"beside **{cell.value}**" in PAGE)
    trials = re.findall(r"[Tt]ype `(\d+)%`.*?`(PASS|FAIL)`", PAGE)
    assert len(trials) == 2
    with libreoffice.recalculating(briefing, tmp_path, (), None) as sheets:
        sheets()
        for rate, verdict in trials:
            shown = sheets(["Briefing", f"B{row}", int(rate) / 100])["Briefing"]
            assert any(str(cells[0]).startswith(f"{verdict} at {rate}%") for cells in shown)
