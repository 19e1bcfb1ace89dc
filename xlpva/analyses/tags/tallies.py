"""A stock's releases and recoveries, added up by brood and age."""

from dataclasses import dataclass

import numpy as np

from xlpva.analyses.ap_workbook.layout import AGES
from xlpva.errors import InputError, Problem
from xlpva.models.arrays import Floats, Integers
from xlpva.tables.table import Row, Table

_KINDS = ("preterminal", "terminal", "spawners")
Rows = tuple[Table, list[Row]]


@dataclass(frozen=True)
class Tally:
    years: Integers
    ages: range
    released: Floats
    preterminal: Floats
    terminal: Floats
    spawners: Floats
    """These three are by brood and age, and NaN after the last year."""


def recovery_year(row: Row) -> int:
    return int((row.get("brood_year") or 0) + (row.get("age") or 0))


def tally_of(releases: Rows, recoveries: Rows, oldest_age: int | None, last_year: int) -> Tally:
    problems = _problems(*releases, ["brood_year"], ["released"]) + _problems(
        *recoveries, ["brood_year", "age"], list(_KINDS)
    )
    (table, rows), groups = (
        recoveries,
        {(row.get("brood_year"), row.get("tag_code")) for row in releases[1]},
    )
    by_code = all(row.get("tag_code") for row in releases[1])
    for row in () if problems else rows:
        year, code = row.get("brood_year"), row.get("tag_code")
        if year not in dict(groups) or (code and by_code and (year, code) not in groups):
            what, cure = "These fish have no release.", f"Add it to {releases[0].sheet}."
            problems.append(
                table.problem(row, "tag_code" if year in dict(groups) else "brood_year", what, cure)
            )
    if problems:
        raise InputError(problems)
    rows = [row for row in rows if recovery_year(row) <= last_year]
    found = [row.get("age") for row in rows if any(map(row.get, _KINDS))]
    years, ages = (
        sorted(dict(groups)),
        range(AGES[0], (oldest_age or max(found, default=AGES[0])) + 1),
    )
    released, fish = np.zeros(len(years)), np.zeros((len(_KINDS), len(years), len(ages)))
    for row in releases[1]:
        released[years.index(row.get("brood_year"))] += row.get("released")
    for row in rows:
        counts = [row.get(kind) for kind in _KINDS]
        counts[-1] /= 1 - (row.get("tributary_rate") or 0)
        fish[:, years.index(row.get("brood_year")), min(row.get("age"), ages[-1]) - ages[0]] += (
            counts
        )
    fish[:, np.add.outer(years, ages) > last_year] = np.nan
    if not (fish[1:].sum(axis=(0, 2)) > 0).any():
        what, cure = "No brood of this stock has returned at every age.", "Add older broods."
        raise InputError([releases[0].problem(releases[1][0], "brood_year", what, cure)])
    return Tally(np.array(years), ages, released, *fish)


def _problems(table: Table, rows: list[Row], keys: list[str], values: list[str]) -> list[Problem]:
    problems = [
        each for row in rows for each in (*row.problems, *table.blanks(row, [*keys, *values]))
    ]
    first_rows: dict[tuple[object, ...], Row] = {}
    for row in () if problems else rows:
        if (
            first := first_rows.setdefault(tuple(map(row.get, ["tag_code", *keys])), row)
        ) is not row:
            what, cure = (
                f"This repeats row {first.number}.",
                "Delete one, or give each its tag code.",
            )
            problems.append(table.problem(row, keys[-1], what, cure))
    return problems
