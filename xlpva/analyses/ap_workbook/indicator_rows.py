"""Each population's indicator stock, and that stock's rows, checked."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from xlpva.analyses.analysis import Findings
from xlpva.analyses.ap_workbook.harvest_rates import blank_rate
from xlpva.analyses.ap_workbook.layout import AGES, FISHERIES, INDICATOR_STOCKS
from xlpva.analyses.rows.groups import Group, continues, folded, group_rows
from xlpva.analyses.rows.yearly import YearlyRows, yearly_rows
from xlpva.errors import Problem
from xlpva.phrases import listed, quoted, suggestion
from xlpva.tables.table import Row, Table


def indicator_rows(
    table: Table,
    populations: Table,
    chosen: Mapping[str, Row],
    findings: Findings,
    *,
    everything: bool,
) -> dict[str, YearlyRows]:
    """By population, for those whose stock's rows have no problem."""
    if not table.rows:
        what, cure = "There are no harvest rates.", "Enter a row for each brood year."
        findings.problems.append(table.problem(None, "brood_year", what, cure))
        return {}
    named = [name for row in populations.rows if (name := row.get("indicator_stock"))]
    all_named = all(row.get("indicator_stock") for row in table.rows)
    stocks = group_rows(table, "indicator_stock", "brood_year", [] if all_named else named)
    users = defaultdict(list)
    for name, row in chosen.items():
        if stock := _stock_of(populations, name, row, stocks, findings):
            users[stock].append(name)
    found: dict[str, YearlyRows] = {}
    for stock, group in stocks.items():
        series, problems = yearly_rows(table, "brood_year", group.rows, group.name)
        problems += [*group.problems, *_gaps(series)]
        if stock in users or everything:
            findings.stop(users.get(stock, []), problems)
        if not problems:
            found |= dict.fromkeys(users.get(stock, []), series)
    for unused in (group for stock, group in stocks.items() if stock not in map(folded, named)):
        for stock, names in users.items():
            if continues(unused, stocks[stock], "brood_year"):
                _warn_of_lost_broods(table, unused, stocks[stock], names, findings)
    return found


def _stock_of(
    table: Table, name: str, row: Row, stocks: Mapping[str, Group], findings: Findings
) -> str | None:
    given = row.get("indicator_stock")
    matches = [stock for stock in stocks if not given or stock == folded(given)]
    if len(matches) == 1:
        return matches[0]
    names = [group.name for group in stocks.values()]
    if given:
        what = f"The indicator stock {quoted(given)} is not on the {INDICATOR_STOCKS.sheet} sheet."
        cure = suggestion(given, names)
    else:
        what, cure = f"{name} has no indicator stock.", f"Enter {listed(names, 'or')}."
    findings.stop([name], [table.problem(row, "indicator_stock", what, cure)])
    return None


def _gaps(series: YearlyRows) -> Iterator[Problem]:
    """Blank rates amid filled ones. Whether those at the ends matter depends on the escapement."""
    for fishery in FISHERIES:
        for age in AGES:
            blank = [row.is_blank(f"{fishery}{age}") for row in series.rows]
            filled = [index for index, is_blank in enumerate(blank) if not is_blank]
            for index in range(filled[0], filled[-1]) if filled else ():
                if blank[index]:
                    yield blank_rate(series.table, series.rows[index], fishery, age)


def _warn_of_lost_broods(
    table: Table, unused: Group, used: Group, names: list[str], findings: Findings
) -> None:
    text = (
        f"No population uses the indicator stock {quoted(unused.name)} ({table.sheet}, row "
        f"{unused.rows[0].number}), whose broods adjoin those of {quoted(used.name)}. If they "
        "are one stock, give them one name."
    )
    for name in names:
        findings.warn(name, "unused harvest rates", text)
