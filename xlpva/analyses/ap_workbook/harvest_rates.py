"""An indicator stock's harvest rates, for the ages and broods that a population needs."""

import numpy as np

from xlpva.analyses.analysis import Findings
from xlpva.analyses.ap_workbook.ages import Spawning
from xlpva.analyses.ap_workbook.layout import AGES, FISHERIES
from xlpva.analyses.rows.yearly import YearlyRows
from xlpva.errors import InputError, Problem
from xlpva.models.arrays import Floats, Integers
from xlpva.phrases import spans
from xlpva.tables.table import Row, Table

RECENT_BROODS = 5
_RATE_OR_ZERO = "the harvest rate, or 0 if there was no fishing"


def oldest_age_with_rates(indicator: YearlyRows) -> int:
    ages = [
        age
        for age in AGES
        if any(not np.isnan(indicator.values(f"{each}{age}")).all() for each in FISHERIES)
    ]
    if not ages:
        what = "This indicator stock has no harvest rates."
        cure = "Enter them under headings such as Preterminal age 3 and Terminal age 3."
        raise InputError([indicator.table.problem(indicator.rows[0], "preterminal3", what, cure)])
    return ages[-1]


def blank_rate(table: Table, row: Row, fishery: str, age: int) -> Problem:
    column, heading = f"{fishery}{age}", f"{fishery.capitalize()} age {age}"
    if column in table.headings.found:
        return table.problem(row, column, f"{heading} is blank.", f"Enter {_RATE_OR_ZERO}.")
    cure = f"Add it, with {_RATE_OR_ZERO}."
    return table.problem(row, column, f"There is no {heading} column.", cure)


def harvest_rates(
    name: str,
    indicator: YearlyRows,
    spawning: Spawning,
    brood_years: Integers,
    ages: Integers,
    findings: Findings,
) -> list[Floats]:
    """For each fishery, by brood and age."""
    rates, problems, assumed = [], [], set()
    for fishery in FISHERIES:
        typed = np.column_stack([indicator.values_in(f"{fishery}{a}", brood_years) for a in ages])
        blank = np.isnan(typed)
        unused = (~blank).sum(axis=0) == 0
        if unused.all():
            text = (
                f"No {fishery} harvest rates are given, so there was taken to be no such fishing."
            )
            findings.warn(name, f"no {fishery} rates", text)
        # A life history that starts later need not type zeros for its younger ages.
        zero = unused & ((ages < spawning.ages_seen[0]) | unused.all())
        to_come = blank & ~unused & (brood_years[:, None] + ages > spawning.years[-1])
        for brood, column in np.argwhere(blank & ~zero & ~to_come):
            if brood == 0 or not unused[column]:
                row = indicator.row_for(brood_years[brood])
                problems.append(blank_rate(indicator.table, row, fishery, ages[column]))
        for column in np.flatnonzero(to_come.any(axis=0)):
            given = typed[~blank[:, column], column]
            typed[to_come[:, column], column] = given[-RECENT_BROODS:].mean()
        assumed |= set(brood_years[to_come.any(axis=1)])
        rates.append(np.where(zero, 0.0, typed))
    if problems:
        raise InputError(problems)
    if assumed:
        findings.note(
            name,
            f"Blank harvest rates at ages yet to return (brood {spans(assumed)}) were given the "
            f"mean of the {RECENT_BROODS} broods before.",
        )
    return rates
