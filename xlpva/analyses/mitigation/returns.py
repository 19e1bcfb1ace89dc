"""A stock's returns by year and age, with the years that had no scale samples split."""

import numpy as np

from xlpva.analyses.analysis import Findings
from xlpva.analyses.ap_workbook.settings import sums_to_one
from xlpva.analyses.ap_workbook.yearly_rows import YearlyRows
from xlpva.analyses.mitigation.layout import AGES
from xlpva.errors import InputError
from xlpva.models.arrays import Flags, Floats
from xlpva.phrases import spans
from xlpva.tables.table import Row, Table

_MISMATCH = 0.02


def returns_by_age(
    stocks: Table, stock: Row, returns: YearlyRows, findings: Findings
) -> tuple[Floats, Flags]:
    """From age 3; and the years that were split."""
    name, table, ages = stock.get("stock"), returns.table, range(3, stock.get("oldest_age") + 1)
    typed = np.column_stack([returns.values(f"age{age}") for age in AGES])
    adults, jacks = returns.values("adults"), returns.values("jacks")
    unsampled = np.asarray(np.isnan(typed).all(axis=1))
    problems = [
        problem
        for row, is_split in zip(returns.rows, unsampled, strict=True)
        for problem in table.blanks(
            row,
            ["adults", *["jacks"] * bool(stock.get("jack_line"))]
            if is_split
            else [f"age{age}" for age in ages],
        )
    ]
    problems += [
        table.problem(row, f"age{age}", f"{name} has no age {age}.", "Raise its Oldest age.")
        for row in returns.rows
        for age in AGES[len(ages) :]
        if row.get(f"age{age}")
    ]
    if problems:
        raise InputError(problems)
    counted, by_age = adults + np.nan_to_num(jacks), typed[:, : len(ages)]
    aged = by_age.sum(axis=1) + np.nan_to_num(returns.values("age2"))
    if (odd := np.abs(aged - counted) > _MISMATCH * counted + len(AGES)).any():
        findings.note(
            name,
            f"Ages do not add up to adults and jacks in {spans(returns.years[odd])}; the ages "
            "were used.",
        )
    if unsampled.any():
        by_age[unsampled] = _split(stocks, stock, adults, len(ages))[unsampled]
        if stock.get("jack_line"):
            slope, intercept = stock.get("jack_line")
            expected = slope * np.r_[by_age[1:, 1], np.nan] + intercept
            by_age[unsampled, 0] += np.clip(expected, 0, jacks)[unsampled]
        if len(ages) > 1:
            findings.note(
                name, f"Ages in {spans(returns.years[unsampled])} were split by its usual shares."
            )
    return by_age, unsampled & (len(ages) > 1)


def _split(stocks: Table, stock: Row, adults: Floats, count: int) -> Floats:
    usual = stock.get("adult_ages") or ((1.0,) if count == 1 else ())
    both = {"adult_ages": usual, "rising_ages": stock.get("rising_ages") or usual}
    for column, shares in both.items():
        if len(shares) != count or not sums_to_one(sum(shares)):
            what = f"A year has no ages, and this is not {count} shares that add up to 1."
            raise InputError([stocks.problem(stock, column, what, "Give one for each age from 3.")])
    if (line := stock.get("jack_line")) and (len(line) != 2 or count < 2):
        what, cure = (
            "Jack line is not a slope and an intercept for age 4.",
            "Correct it, or clear it.",
        )
        raise InputError([stocks.problem(stock, "jack_line", what, cure)])
    rose = np.r_[False, adults[1:] > adults[:-1]]
    chosen = np.where(rose[:, None], both["rising_ages"], usual)
    return np.asarray(adults[:, None] * chosen / chosen.sum(axis=1, keepdims=True))
