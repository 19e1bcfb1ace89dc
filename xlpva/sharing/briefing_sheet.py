"""The one-page briefing, and the Workings sheet behind it."""

from xlpva.report.briefing import Briefing, RiskCurves
from xlpva.report.report import Report
from xlpva.sharing import exhibits, rate_table
from xlpva.sharing.audit_sheet import Audit
from xlpva.sharing.cautions import cautions
from xlpva.sharing.page import Page
from xlpva.sharing.rate_panel import write_panel
from xlpva.sharing.trial import Choices, Trial, opening_choices
from xlpva.sharing.workings import write_workings
from xlpva.sheets import style
from xlpva.sheets.style import Book, Sheet


def write_briefing(
    book: Book,
    sheets: tuple[Sheet, Sheet],
    report: Report,
    briefing: Briefing,
    audit: Audit,
    choices: Choices | None,
) -> None:
    """`sheets` are the briefing's and the workings'."""
    (sheet, workings), evidence = sheets, briefing.evidence
    if isinstance(evidence, RiskCurves):
        trial = Trial(evidence, choices or opening_choices(evidence))
        page = _opened(Page(book, sheet, rate_table.column_widths(trial)), briefing, audit)
        write_panel(page, trial)
        rate_table.write_populations(page, trial)
        if evidence.rules:
            rate_table.write_rules(page, evidence.rules)
        write_workings(book, workings, trial)
    else:
        page = _opened(Page(book, sheet, exhibits.column_widths(evidence)), briefing, audit)
        exhibits.write_exhibits(page, workings, evidence)
    page.heading("Cautions")
    for text in cautions(briefing, report.warnings, report.populations):
        page.paragraph(f"\N{BULLET} {text}")
    closing = "The Notes sheet has the biologist's warnings in full." if report.warnings else ""
    page.paragraph(closing or "The analysis raised no warning about these data.", style.PROSE)
    page.finish()


def _opened(page: Page, briefing: Briefing, audit: Audit) -> Page:
    chosen = " (chosen populations only)" if audit.request.populations else ""
    page.paragraph(
        f"From {audit.input_name}{chosen} on {audit.date}, by "
        f"xlpva {audit.version}. The Glossary sheet explains the terms.",
        style.PROSE,
    )
    page.heading("Finding")
    for text in briefing.finding:
        page.paragraph(text)
    return page
