"""How far a year's exploitation rate misses its target, judged from past forecasts."""

from collections.abc import Iterator

import numpy as np

from xlpva.analyses.common.analysis import Messages
from xlpva.analyses.common.model_names import describe
from xlpva.analyses.projection.cautions import forecast_bias
from xlpva.analyses.projection.settings import ProjectionSettings
from xlpva.cautions import Caution
from xlpva.errors import Problem
from xlpva.models.variation import Constant, Gamma, Variation, gamma_matched_to
from xlpva.phrases import counted, listed, quoted
from xlpva.tables.table import Table

TULE_MANAGEMENT_ERROR = Gamma(9.137, 0.104)
"""Ford et al. (2007), from forecasts of Columbia River tule Chinook."""
_FEWEST_RATIOS = 3


def management_error(
    table: Table | None, settings: ProjectionSettings, messages: Messages
) -> Variation:
    if not settings.management_error:
        return Constant()
    if settings.management_gamma:
        messages.warn(None, *forecast_bias(error := Gamma(*settings.management_gamma)))
        return error
    rows = table.rows if table else []
    if table:
        messages.problems += _problems(table)
    ratios = [(name, value) for row in rows for name, value in row.values.items() if name != "year"]
    if table is None or not ratios:
        messages.warn(
            None,
            Caution(
                "no forecast ratios",
                "There are no forecast ratios, so the management error is that of Columbia River "
                f"tule Chinook in the 2007 report: {describe(TULE_MANAGEMENT_ERROR)}.",
                "Fisheries are assumed to miss their targets as those on Columbia River tules did",
            ),
        )
        return TULE_MANAGEMENT_ERROR
    if len(ratios) < _FEWEST_RATIOS:
        what = f"There are too few forecast ratios to measure their spread: {len(ratios)}."
        cure = f"Enter {_FEWEST_RATIOS} or more, or none."
        messages.problems.append(table.problem(rows[0], ratios[0][0], what, cure))
        return Constant()
    # Sorted, so that the order of rows and columns cannot change the last digit.
    pooled = np.sort([value for _, value in ratios])
    matched = gamma_matched_to(pooled)
    columns = dict.fromkeys(table.headings.found[name].column.heading for name, _ in ratios)
    text = (
        f"The management error is {describe(matched)}, matched to "
        f"{counted(len(ratios), 'forecast ratio')} in {listed(map(quoted, columns))}."
    )
    messages.note(None, text)
    messages.warn(None, *forecast_bias(matched))
    return matched


def _problems(table: Table) -> Iterator[Problem]:
    first_rows: dict[int, int] = {}
    for row in table.rows:
        yield from row.problems
        year = row.get("year")
        if row.is_blank("year"):
            cure = "Enter it; or, if the row is a total or an average, type that word here."
            yield table.problem(row, "year", "The year is blank.", cure)
        elif year and first_rows.setdefault(year, row.number) != row.number:
            what = f"Year {year} is here and in row {first_rows[year]}."
            yield table.problem(row, "year", what, "Give each year one row, each stock a column.")
