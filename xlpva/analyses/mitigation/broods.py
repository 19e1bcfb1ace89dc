"""A stock's broods: their recruits, scaled to the benchmark's survival."""

from dataclasses import dataclass

import numpy as np

from xlpva.analyses.analysis import Findings
from xlpva.analyses.ap_workbook.yearly_rows import YearlyRows
from xlpva.analyses.mitigation.layout import RATED_AGES
from xlpva.analyses.mitigation.returns import returns_by_age
from xlpva.errors import InputError
from xlpva.models.arrays import Flags, Floats, Integers
from xlpva.models.mitigation import Fishing, LifeHistory, age3_recruits
from xlpva.phrases import spans
from xlpva.tables.table import Row, Table


@dataclass(frozen=True, kw_only=True)
class Broods:
    name: str
    years: Integers
    spawn: Floats
    catch: Floats
    recruits: Floats
    complete: Flags
    survival: Floats
    scalar: Floats
    benchmark: float
    benchmark_survival: float
    benchmark_broods_survival: float
    """These three are NaN where they are not known."""
    run_years: Integers
    by_age: Floats
    is_split: Flags

    @property
    def judged(self) -> Floats:
        """Scaled recruits; NaN for a brood that is incomplete or has no survival."""
        return np.where(self.complete, self.recruits * self.scalar, np.nan)


def broods_of(
    stocks: Table, stock: Row, returns: YearlyRows, rates: YearlyRows, findings: Findings
) -> Broods:
    name, years = stock.get("stock"), rates.years
    life = _life_history(stocks, stock)
    by_age, is_split = returns_by_age(stocks, stock, returns, findings)
    ages = np.arange(3, stock.get("oldest_age") + 1)
    places = years[:, None] + ages - returns.years[0]
    inside = (places >= 0) & (places < len(by_age))
    by_brood = np.where(inside, by_age[np.clip(places, 0, len(by_age) - 1), ages - 3], np.nan)
    seen = np.where(np.isnan(by_brood).all(axis=1), np.nan, 1)
    recruits, catch = age3_recruits(np.nan_to_num(by_brood), life, _fishing(rates, ages))
    complete = np.asarray(~np.isnan(by_brood).any(axis=1))
    if not complete.all():
        text = f"Brood {spans(years[~complete])} has ages outside the returns, and is not judged."
        findings.note(name, text)
    if lost := set(range(returns.years[0] - 3, returns.years[-1] - ages[-1] + 1)) - set(years):
        findings.warn(
            name, "broods without rates", f"Brood {spans(lost)} left out: it has no rates."
        )
    survival, model_brood = rates.values("survival"), stock.get("model_brood_year")
    chosen = survival[np.isin(years, stock.get("benchmark_broods") or ())]
    if len(chosen) != len(stock.get("benchmark_broods") or ()) or np.isnan(chosen).any():
        what, cure = "A benchmark brood has no survival.", f"Enter it on {rates.table.sheet}."
        raise InputError([stocks.problem(stock, "benchmark_broods", what, cure)])
    typical = float(np.exp(np.log(chosen).mean())) if len(chosen) else np.nan
    benchmark_survival = stock.values.get("benchmark_survival", typical)
    unscaled = np.isin(years, [model_brood or 0, *(stock.get("unscaled_broods") or ())])
    modelled = recruits[complete & (years == model_brood)]
    benchmark = stock.values.get(
        "benchmark_age3_recruits", modelled[0] if len(modelled) else np.nan
    )
    if np.isnan(benchmark + benchmark_survival):
        findings.warn(
            name,
            "no benchmark",
            "It lacks benchmark recruits or survival, so few or no broods are judged.",
        )
    return Broods(
        name=name,
        years=years,
        spawn=np.nansum(by_brood, axis=1) * seen,
        catch=catch * seen,
        recruits=recruits * seen,
        complete=complete,
        survival=survival,
        scalar=np.where(unscaled, 1, benchmark_survival / survival),
        benchmark=benchmark,
        benchmark_survival=benchmark_survival,
        benchmark_broods_survival=typical,
        run_years=returns.years,
        by_age=by_age,
        is_split=is_split,
    )


def _life_history(stocks: Table, stock: Row) -> LifeHistory:
    problems = stocks.blanks(stock, ["oldest_age", "river_multiplier"])
    steps = (stock.get("oldest_age") or 3) - 3
    problems += stocks.blanks(stock, ["matures_first"] * bool(steps))
    survivals = stock.get("survivals") or ()
    both = {"survivals": survivals, "catch_survivals": stock.get("catch_survivals") or survivals}
    for column in [name for name, each in both.items() if len(each) != steps][:1] * (not problems):
        what, cure = (
            f"It needs {steps} values.",
            "Give the survival from each age to the next, from 3.",
        )
        problems.append(stocks.problem(stock, column, what, cure))
    if problems:
        raise InputError(problems)
    return LifeHistory(
        matures_first=bool(stock.get("matures_first")),
        river_multiplier=stock.get("river_multiplier"),
        survival=np.r_[survivals, 1],
        catch_survival=np.r_[both["catch_survivals"], 1],
    )


def _fishing(rates: YearlyRows, ages: Integers) -> Fishing:
    table, rated = rates.table, np.minimum(ages, RATED_AGES[-1])
    needed = [f"{name}{age}" for name in ("ocean", "river") for age in sorted(set(rated))]
    # A blank is a default only where the whole column is: elsewhere it is a gap.
    needed += [f"tr{age}" for age in set(rated) if not np.isnan(rates.values(f"tr{age}")).all()]
    problems = [problem for row in rates.rows for problem in table.blanks(row, needed)]
    entering, strays = rates.values("hatchery_entry_fraction"), rates.values("stray_rate")
    unknown = np.isnan(entering) & np.isnan(strays)
    for row, is_odd in zip(
        rates.rows, ~np.isnan(entering + strays) | (unknown & ~unknown.all()), strict=True
    ):
        if is_odd:
            what = "It needs one of a stray rate and a hatchery entry fraction."
            problems.append(table.problem(row, "stray_rate", what, "Enter one, and not both."))
    if problems:
        raise InputError(problems)
    ocean, river, deaths = (
        np.column_stack([rates.values(f"{name}{age}") for age in rated])
        for name in ("ocean", "river", "tr")
    )
    return Fishing(
        ocean=ocean,
        river=river,
        deaths_per_landing=np.nan_to_num(deaths, nan=1),
        entering=np.where(np.isnan(entering), 1 - np.nan_to_num(strays), entering),
    )
