"""A population's age samples, typed as fractions, as percentages or as counts of fish."""

import re
from collections.abc import Sequence

from xlpva.analyses.age_shares import sums_to_one
from xlpva.analyses.analysis import Findings
from xlpva.analyses.ap_workbook.layout import AGES
from xlpva.errors import Problem
from xlpva.tables.table import Row, Table

_COUNTED = re.compile(r"\b(counts?|n|fish|numbers?)\b", re.IGNORECASE)


def check_age_samples(
    name: str, table: Table, rows: Sequence[Row], findings: Findings
) -> list[Problem]:
    """Each sample is divided by its sum later, so the form decides only which sums are slips."""
    headings = [table.headings.found.get(f"age{age}") for age in AGES]
    ages = [heading.column.name for heading in headings if heading]
    totals = [(row, sum(row.get(age) or 0 for age in ages)) for row in rows]
    sampled = [(row, total) for row, total in totals if total and not row.faulty.intersection(ages)]
    whole = all((row.get(age) or 0) % 1 == 0 for row, _ in sampled for age in ages)
    fitting = {full: sum(sums_to_one(total / full) for _, total in sampled) for full in (1, 100)}
    headed_as_counts = any(_COUNTED.search(heading.text) for heading in headings if heading)
    has_no_usual_sum = 2 * max(fitting.values()) <= len(sampled)
    if whole and fitting[1] < len(sampled) and (headed_as_counts or has_no_usual_sum):
        findings.note(name, "Ages were read as counts of the fish sampled.")
        return []
    full = max(fitting, key=lambda each: fitting[each])
    if full == 100:
        findings.note(name, "Ages were read as percentages, as they add up to 100.")
    cure = f"Make them sum to {full}, or clear them all if the year was not sampled."
    cure += ' If they are counts of fish, add "(count)" to their headings.' * whole
    return [
        table.problem(
            row,
            ages[0],
            f"The ages from here to {table.cell(row, ages[-1])} add up to {total:.3g}.",
            cure,
        )
        for row, total in sampled
        if not sums_to_one(total / full)
    ]
