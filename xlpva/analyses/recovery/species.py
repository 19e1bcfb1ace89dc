"""What a population takes from the Species and Fishing rates tables."""

from collections.abc import Iterator

from xlpva.analyses.age_shares import sums_to_one
from xlpva.analyses.recovery.layout import AGES
from xlpva.errors import InputError, Problem
from xlpva.phrases import closest, quoted, suggestion
from xlpva.tables.grid import key
from xlpva.tables.table import Row, Table


def _matching(column: str, name: str | None, rows: list[Row]) -> list[Row]:
    return [row for row in rows if key(row.get(column)) == key(name)]


def _only(table: Table, rows: list[Row]) -> Row:
    problems = [problem for row in rows for problem in row.problems]
    for row in rows[1:]:
        what = f"This is also in row {rows[0].number}."
        problems.append(table.problem(row, "species", what, "Delete one of them."))
    if problems:
        raise InputError(problems)
    return rows[0]


def species_row(species: Table, populations: Table, population: Row) -> Row:
    """With only one species, a population need not name it."""
    name = population.get("species")
    rows = _matching("species", name, species.rows) if name else species.rows
    if not rows or (not name and len(rows) > 1):
        known = [row.get("species") for row in species.rows if row.get("species")]
        what = f"{quoted(name)} is not on {species.sheet}." if name else "Species is blank."
        cure = suggestion(name or "", known) if known else f"Fill in {species.sheet}."
        raise InputError([populations.problem(population, "species", what, cure)])
    return _only(species, rows)


def age_shares(species: Table, row: Row) -> tuple[float, ...]:
    shares = [row.get(f"age{age}") or 0.0 for age in AGES]
    if not sums_to_one(total := sum(shares)):
        first = next((f"age{age}" for age in AGES if f"age{age}" in species.headings.found), "age1")
        what, cure = f"The ages add up to {total:.3g}.", "Make them add up to 1."
        raise InputError([species.problem(row, first, what, cure)])
    return tuple(share / total for share in shares)


def fishing_row(
    rates: Table | None, species: str | None, populations: Table, population: Row
) -> Row | None:
    if rates is None:
        return None
    rows, run = _matching("species", species, rates.rows), population.get("run")
    found = _matching("run", run, rows)
    if (
        run
        and not found
        and (meant := closest(run, filter(None, (row.get("run") for row in rows))))
    ):
        what, cure = f"{quoted(run)} is not on {rates.sheet}.", f"Did you mean {quoted(meant)}?"
        raise InputError([populations.problem(population, "run", what, cure)])
    found = found or _matching("run", None, rows) or (rows if not run and len(rows) == 1 else [])
    return _only(rates, found) if found else None


def misnamed_rows(species: Table, rates: Table | None) -> Iterator[Problem]:
    known = [row.get("species") for row in species.rows if row.get("species")]
    for table in filter(None, (species, rates)):
        for row in table.rows:
            if (name := row.get("species")) is None:
                yield table.problem(row, "species", "Species is blank.", "Enter it.")
            elif key(name) not in map(key, known) and (meant := closest(name, known)):
                what = f"{quoted(name)} is not on {species.sheet}."
                yield table.problem(row, "species", what, f"Did you mean {quoted(meant)}?")
