"""A planning model's past rates, paired with each population's own."""

from collections.abc import Mapping, Sequence

import numpy as np

from xlpva.analyses.ap_workbook.history import History
from xlpva.analyses.common.analysis import Messages
from xlpva.cautions import Caution
from xlpva.errors import Problem
from xlpva.models.rate_conversion import FEWEST_PAIRS, RateConversion, fit_conversion
from xlpva.phrases import quoted, suggestion
from xlpva.tables.grid import folded
from xlpva.tables.table import Row, Table


def conversions_of(
    table: Table | None, histories: Mapping[str, History], names: Sequence[str], messages: Messages
) -> dict[str, RateConversion]:
    """`names` are of every population in the input, whether or not it was asked for."""
    if not (table and table.rows):
        return {}
    dating = "year" if any("year" in row.values for row in table.rows) else "brood_year"
    dating = dating if dating in table.headings.found else "year"
    given, problems = _by_population(table, dating, names)
    messages.problems += problems
    conversions = {}
    for name, history in () if problems else histories.items():
        years, rates = history.spawning.years, history.calendar_rates
        if dating == "brood_year":
            years = history.brood_years
            rates = np.where(history.complete, history.cohorts.exploitation_rate, np.nan)
        own = given[""] | given[folded(name)]
        planning = np.array(
            [own[year].get("planning_rate") if year in own else np.nan for year in years]
        )
        paired = (planning >= 0) & (rates < 1)
        if paired.sum() >= FEWEST_PAIRS and planning[paired].any() and rates[paired].any():
            conversions[name] = fit_conversion(planning[paired], rates[paired])
        elif own:
            text = (
                f"Only {paired.sum()} of its planning rates can be paired with its own rates, and "
                f"{FEWEST_PAIRS} with some fishing are needed, so no conversion was fitted."
            )
            messages.warn(name, Caution("too few planning rates", text))
    return conversions


def _by_population(
    table: Table, dating: str, names: Sequence[str]
) -> tuple[dict[str, dict[int, Row]], list[Problem]]:
    """By folded name, which is empty for rows that are everyone's, and then by year."""
    given: dict[str, dict[int, Row]] = {each: {} for each in ("", *map(folded, names))}
    problems = []
    for row in table.rows:
        problems += row.problems + table.blanks(row, [dating])
        name, year = row.get("population") or "", row.get(dating)
        if folded(name) not in given:
            what = f"There is no population called {quoted(name)}."
            problems.append(table.problem(row, "population", what, suggestion(name, names)))
        elif not year or "planning_rate" not in row.values:
            continue
        elif (first := given[folded(name)].setdefault(year, row)) is not row:
            what = f"{year} is here and in row {first.number}."
            problems.append(table.problem(row, dating, what, "Give each year one rate."))
    return given, problems
