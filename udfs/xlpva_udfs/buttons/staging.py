"""Results for an open workbook: the usual sheets in a temporary file, with a plan for our VBA.

Excel copies them across itself, so they look the same as a results workbook on any system.
"""

import secrets
from collections.abc import Collection
from itertools import count

from xlpva.analyses.analysis import Analysis
from xlpva.analyses.choosing import analysis_named_in, own_settings_sheet
from xlpva.analyses.conversion import Conversion
from xlpva.analyses.inputs import as_our_sheets
from xlpva.analyses.job import Job
from xlpva.analyses.registry import MODULES
from xlpva.report.report import Report
from xlpva.report.results_workbook import (
    CHARTS,
    SUMMARY,
    filter_range,
    has_content,
    parts_of,
    run_from,
    write_report,
)
from xlpva.sheet_style import Book
from xlpva.tables import settings_sheet
from xlpva.tables.sources import names_for
from xlpva_udfs.buttons.input_copy import BOOK_ID_CELL, digest_of, has_appeared, write_input_copy
from xlpva_udfs.buttons.live_book import LiveBook

OUT_OF_DATE = "OUT OF DATE (inputs have changed): "
_INPUT_MARK, _INPUT_SHEET, _CURRENT = "xlpva_inputs", "xlpva inputs", "xlpva_current"


def staged_results(live: LiveBook, job: Job, report: Report) -> bytes:
    """The plan is the last sheet. Each row is an action, a mark, a sheet, a formula and a range."""
    book, ours, taken = Book(report.title), live.result_sheets, list(live.all_names)
    sheets = _input_sheets(live, job.analysis)
    inputs = {name: live.values(name) for sheet in sheets for name in names_for(live, sheet)}
    digest, book_id = digest_of(inputs), _book_id(live)

    def name_for(mark: str, usual: str) -> str:
        # Two analyses of one workbook each have a Summary.
        siblings = [name for each, name in ours.items() if book_id in each]
        owner = job.analysis.name if usual in siblings else "xlpva"
        taken.append(ours.get(mark) or _free_name(usual, taken, owner))
        return taken[-1]

    names, plan = {}, []
    for part, (usual, title) in parts_of(report).items():
        mark, table = f"xlpva_{book_id}_{job.analysis.name}_{part}", report.table(part)
        # An earlier run's problems must go, though this run has none to write over them.
        if has_content(report, part) or mark in ours:
            names[part] = name_for(mark, usual)
            heading = f'=IF({_CURRENT}="{digest}","","{OUT_OF_DATE}")&"{title}"'
            filtered = filter_range(table) if table and table.records and part != SUMMARY else ""
            action = "replace" if part == CHARTS else "update"
            plan.append((action, mark, names[part], heading, filtered))
    write_report(book, report, run_from(live.name), names)

    copy_name = name_for(_INPUT_MARK, _INPUT_SHEET)
    checks = write_input_copy(book, copy_name, book_id, inputs)
    checks += [has_appeared(sheet) for sheet in sheets if not names_for(live, sheet)]
    current = f'=IF(IFERROR(SUM(A2:A{len(checks) + 1}),1)=0,"{digest}","changed")'
    plan[:0] = [
        ("replace", _INPUT_MARK, copy_name, current, ""),
        *(("check", _INPUT_MARK, copy_name, each, f"A{row}") for row, each in enumerate(checks, 2)),
    ]
    sheet = book.workbook.add_worksheet(_free_name("xlpva plan", taken))
    for row, step in enumerate(plan):
        for column, word in enumerate(step):
            sheet.write_string(row, column, word)
    return book.close()


def _input_sheets(live: LiveBook, running: Analysis) -> list[str]:
    """The same for every analysis of a workbook, so that none outdates another's results."""
    if isinstance(converted := as_our_sheets(live), Conversion):
        return [converted.name]
    own = analysis_named_in(live, {})
    also = [each for each in running.tables if names_for(live, each.sheet)]
    own_settings = [each for each in map(own_settings_sheet, MODULES) if names_for(live, each)]
    tables = dict.fromkeys(each.sheet for each in (*own.tables, *also))
    return [settings_sheet.SHEET, *tables, *own_settings]


def _book_id(live: LiveBook) -> str:
    """A sheet copied in from another workbook brings its mark. This tells it from our own."""
    name = live.result_sheets.get(_INPUT_MARK)
    known = name and live.book.sheets[name].range(BOOK_ID_CELL).value
    return str(known) if str(known).startswith("book") else f"book{secrets.token_hex(4)}"


def _free_name(usual: str, taken: Collection[str], owner: str = "xlpva") -> str:
    suffixes = ("" if n == 0 else f" ({owner})" if n == 1 else f" ({owner} {n})" for n in count())
    lowered = {name.lower() for name in taken}
    return next(usual + suffix for suffix in suffixes if (usual + suffix).lower() not in lowered)
