"""A report's summary, problems and warnings, for a notebook. Users' text is never markup."""

from collections.abc import Iterable, Sequence
from html import escape

from xlpva.phrases import counted
from xlpva.report.report import EVERYONE, PROSE, TEXT, Field, Prominence, Report, ResultTable
from xlpva.report.shown_values import as_shown

_MOST_ROWS, _MOST_LINES = 30, 200
# A longer list of warnings starts folded, as it would scroll the results away.
_MOST_UNFOLDED = 8
# Jupyter would set the text between two dollar signs as mathematics.
_NOT_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def summary_html(report: Report) -> str:
    problems = [f"{', '.join(each.populations or [EVERYONE])}: {each}" for each in report.problems]
    warnings = [f"{note.population or EVERYONE}: {note.text}" for note in report.warnings]
    stopped = f"{counted(len(problems), 'problem')} in the input stopped some populations"
    names = ", ".join(_element("code", table.name) for table in report.tables if table.records)
    parts = [
        f"<p>{_element('strong', report.title)}</p>",
        _list(stopped, problems, "problems", is_open=True),
        _table(report.tables[0]),
        _list(
            counted(len(warnings), "warning"),
            warnings,
            "notes",
            is_open=len(warnings) <= _MOST_UNFOLDED,
        ),
        f"<p>Tables: {names}.</p>",
    ]
    return f'<div class="{_NOT_MATHEMATICS}">{"".join(parts)}</div>'


def _element(tag: str, text: str, style: str = "") -> str:
    opening = f'{tag} style="{style}"' if style else tag
    return f"<{opening}>{escape(text)}</{tag}>"


def _table(table: ResultTable) -> str:
    fields = [each for each in table.fields if each.prominence > Prominence.NEVER]
    head = _row("th", fields, (each.heading for each in fields))
    body = "".join(
        _row("td", fields, (as_shown(each.shown(record), each) for each in fields))
        for record in table.records[:_MOST_ROWS]
    )
    rest = _rest(len(table.records) - _MOST_ROWS, table.name)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>{rest}"


def _row(tag: str, fields: Sequence[Field], texts: Iterable[str]) -> str:
    cells = (_element(tag, text, _style(each)) for each, text in zip(fields, texts, strict=True))
    return f"<tr>{''.join(cells)}</tr>"


def _style(field: Field) -> str:
    alignment = f"text-align: {'left' if field.style in (TEXT, PROSE) else 'right'}"
    return f"{alignment}; font-weight: bold" if field.key_result else alignment


def _list(title: str, lines: Sequence[str], table: str, *, is_open: bool) -> str:
    if not lines:
        return ""
    items = "".join(_element("li", line) for line in lines[:_MOST_LINES])
    return (
        f"<details{' open' if is_open else ''}><summary>{_element('strong', title)}</summary>"
        f"<ul>{items}</ul>{_rest(len(lines) - _MOST_LINES, table)}</details>"
    )


def _rest(count: int, table: str) -> str:
    return f"<p>The {_element('code', table)} table has {count:,} more.</p>" if count > 0 else ""
