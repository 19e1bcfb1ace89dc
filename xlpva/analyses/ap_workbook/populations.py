"""Joining the tables: each population with its escapement and its indicator stock's rates."""

from collections.abc import Sequence
from dataclasses import dataclass

from xlpva.analyses.analysis import Findings, Inputs
from xlpva.analyses.ap_workbook.escapement_rows import escapement_rows
from xlpva.analyses.ap_workbook.indicator_rows import indicator_rows
from xlpva.analyses.ap_workbook.layout import ESCAPEMENT, INDICATOR_STOCKS, POPULATIONS
from xlpva.analyses.ap_workbook.named_rows import folded
from xlpva.analyses.ap_workbook.yearly_rows import YearlyRows
from xlpva.errors import Problem
from xlpva.phrases import quoted, suggestion
from xlpva.tables.table import Row, Table

MOST_POPULATIONS = 200


@dataclass(frozen=True, kw_only=True)
class Population:
    name: str
    table: Table
    row: Row
    """Its row in the Populations table."""
    escapement: YearlyRows | None
    indicator: YearlyRows | None
    """Each is None if a problem was found in it."""

    def problem(self, column: str, what: str, cure: str) -> Problem:
        """At its own row; or at that row's start, if the table has no populations in it."""
        if column == "population" and column not in self.table.headings.found:
            column = next(iter(self.table.headings.found))
        return self.table.problem(self.row, column, what, cure)


def gather_populations(inputs: Inputs, findings: Findings) -> dict[str, Population]:
    """The populations asked for, in the order of the Populations table."""
    table, escapement, indicators = (
        inputs.tables.get(each.sheet) for each in (POPULATIONS, ESCAPEMENT, INDICATOR_STOCKS)
    )
    rows = rows_of_names(table, findings) if table else {}
    if not table or not rows:
        for unjoined in filter(None, (escapement, indicators)):
            findings.problems += [problem for row in unjoined.rows for problem in row.problems]
        return {}
    chosen = {name: rows[name] for name in chosen_names(list(rows), inputs.populations, findings)}
    for name, row in chosen.items():
        findings.stop([name], row.problems)
    # Faults in rows that belong to no one matter only when no population was named.
    everything = not inputs.populations
    spawning = (
        escapement_rows(escapement, list(rows), list(chosen), findings, everything=everything)
        if escapement
        else {}
    )
    harvest = (
        indicator_rows(indicators, table, chosen, findings, everything=everything)
        if indicators
        else {}
    )
    return {
        name: Population(
            name=name,
            table=table,
            row=row,
            escapement=spawning.get(name),
            indicator=harvest.get(name),
        )
        for name, row in chosen.items()
    }


def named_rows(table: Table, findings: Findings, column: str = "population") -> list[Row]:
    if not 0 < len(table.rows) <= MOST_POPULATIONS:
        what = f"There are {len(table.rows) or 'no'} {column}s."
        cure = f"Enter from 1 to {MOST_POPULATIONS}, each on its own row."
        findings.problems.append(table.problem(None, column, what, cure))
        return []
    for row in table.rows:
        if row.get(column) is None:
            blank = table.problem(row, column, "The name is blank.", "Enter it.")
            findings.stop([], [blank] * row.is_blank(column) + row.problems)
    return [row for row in table.rows if row.get(column)]


def rows_of_names(table: Table, findings: Findings, column: str = "population") -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in named_rows(table, findings, column):
        if (first := rows.setdefault(folded(name := row.get(column)), row)) is not row:
            what, cure = f"{name} is already in row {first.number}.", "Rename or delete one."
            first.problems.append(table.problem(row, column, what, cure))
    return {row.get(column): row for row in rows.values()}


def chosen_names(names: list[str], asked: Sequence[str], findings: Findings) -> list[str]:
    wanted = {folded(name): name for name in asked}
    findings.problems += [
        Problem(what=f"There is no population called {quoted(name)}.", cure=suggestion(name, names))
        for spelling, name in wanted.items()
        if spelling not in map(folded, names)
    ]
    return [name for name in names if not wanted or folded(name) in wanted]
