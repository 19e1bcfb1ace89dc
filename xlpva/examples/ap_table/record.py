"""One population's inputs by year, and the columns that they take on the sheet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from xlpva.analyses.ap_workbook.layout import (
    ESCAPEMENT,
    FISHERIES,
    INDICATOR_STOCKS,
    YEARLY_COLUMNS,
)
from xlpva.models.cohort import MEASURES_OF_FISHING
from xlpva.tables.definitions import Column
from xlpva.tables.table import Table

BY_YEAR, BY_BROOD = "By year of return", "By brood"
YEARLY_FISHING, RATES_BY_BROOD = "Fishing by year: give any one", "Fishing by brood and age"
_NAMES = ("population", "indicator_stock")
_COVARIATES = ("marine_survival", "flow")
_ALWAYS = ("year", "spawners", "hatchery_fraction", *(f"age{age}" for age in range(2, 7)))
_ONLY_IF_USED = ("spawner_cv", "catch_cv", "fish_aged", "age7", "preterminal7", "terminal7")


@dataclass(frozen=True)
class Record:
    name: str = ""
    years: dict[int, dict[str, Any]] = field(default_factory=dict)
    rates_by_brood: bool = True

    def is_same_as(self, other: "Record") -> bool:
        mine, theirs = self._cells(), other._cells()
        return (
            (self.name, self.rates_by_brood) == (other.name, other.rates_by_brood)
            and mine.keys() == theirs.keys()
            and all(math.isclose(mine[at], theirs[at], rel_tol=1e-12) for at in mine)
        )

    def _cells(self) -> dict[tuple[int, str], float]:
        """Ages are shares of their sum, as that is all that is used of them."""
        cells: dict[tuple[int, str], float] = {}
        for year, values in self.years.items():
            ages = {name: each for name, each in values.items() if name.startswith("age")}
            shares = {name: each / sum(ages.values()) for name, each in ages.items() if each}
            others = {name: each for name, each in values.items() if name not in ages}
            cells |= {(year, name): each for name, each in (others | shares).items()}
        return cells


def record_of(tables: Mapping[str, Table]) -> Record | None:
    """None unless the tables hold one population, with one value for each year and column."""
    rates, years = tables.get(INDICATOR_STOCKS.sheet), dict[int, dict[str, Any]]()
    escapement, rate_rows = tables[ESCAPEMENT.sheet].rows, rates.rows if rates else []
    names = {row.get("population") or "" for row in escapement}
    if len(names) != 1 or len({row.get("indicator_stock") for row in rate_rows}) > 1:
        return None
    for row in (*escapement, *rate_rows):
        values = {name: each for name, each in row.values.items() if name not in _NAMES}
        year = values.pop("brood_year", None) or values["year"]
        own = years.setdefault(year, {"year": year})
        if any(own.setdefault(name, each) != each for name, each in values.items()):
            return None
    by_brood = not rates or "brood_year" in rates.headings.found
    return Record(names.pop(), dict(sorted(years.items())), by_brood)


def columns_of(record: Record) -> dict[Column, str]:
    """Each with the words that say how it is dated. An empty table offers every usual column."""
    used = {name for values in record.years.values() for name in values}
    offered = _offered(record.rates_by_brood)
    if len(used & set(MEASURES_OF_FISHING)) == 1:
        offered |= {each: "By year" for each in offered if each.name in MEASURES_OF_FISHING}
    if not used:
        used = {each.name for each in offered} - set(_ONLY_IF_USED)
    return {each: dating for each, dating in offered.items() if each.name in (*used, *_ALWAYS)}


def _offered(rates_by_brood: bool) -> dict[Column, str]:
    known = {each.name: each for each in (*ESCAPEMENT.columns, *YEARLY_COLUMNS)}
    offered = {
        replace(each, band=each.band and "Ages of natural-origin spawners"): BY_YEAR
        for name, each in known.items()
        if name not in (*_NAMES, *MEASURES_OF_FISHING, *_COVARIATES)
    }
    offered |= {known[name]: YEARLY_FISHING for name in MEASURES_OF_FISHING}
    dated_by = "brood" if rates_by_brood else "calendar year"
    for each in INDICATOR_STOCKS.columns:
        if (fishery := each.name[:-1]) in FISHERIES:
            band = f"{fishery.capitalize()} rate, by {dated_by}"
            column = replace(each, heading=f"Age {each.name[-1]}", band=band)
            offered[column] = RATES_BY_BROOD if rates_by_brood else "Fishing by year and age"
    return offered | {known[name]: BY_BROOD for name in _COVARIATES}
