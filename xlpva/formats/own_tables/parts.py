"""A frame's parts that every analysis needs, and the record that is made from them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from xlpva.errors import InputError, Problem
from xlpva.formats.own_tables.columns import NO, YES, SourceColumn, agree
from xlpva.formats.own_tables.frame import Frame, names_of
from xlpva.formats.own_tables.lines import PINK_AGE, pinks_in, with_lines_apart
from xlpva.formats.own_tables.recruits import AgeSet, Returns, returns_in, total_of
from xlpva.formats.own_tables.roles import Chooser, Series
from xlpva.formats.own_tables.spawners import Spawners, spawners_in
from xlpva.models.arrays import Floats
from xlpva.phrases import quoted
from xlpva.tables.vocabulary.meaning import Role

_FLAG_UNUSED = "The table flags some of its rows, and they were used like the rest"
_UNFINISHED = re.compile("incomplete|unfinished|not complete|partial return", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Record:
    """A frame's numbers under the names of our own columns."""

    frame: Frame
    values: dict[str, Series]
    faults: Sequence[tuple[int, Problem]]
    left_out: Sequence[str] = ()
    """For each brood, why it is not to be fitted; or nothing."""
    covariates: Sequence[SourceColumn] = ()
    rates: dict[str, Series] = field(default_factory=dict)
    """By age, as on the Indicator stocks sheet."""
    rates_by: str = ""
    """brood or return."""


@dataclass(frozen=True)
class Parts:
    chooser: Chooser
    spawners: Spawners
    returns: Returns

    @classmethod
    def of(cls, chooser: Chooser) -> "Parts":
        spawners = spawners_in(chooser)
        return cls(chooser, spawners, returns_in(chooser, spawners.total.values))

    @property
    def is_brood_table(self) -> bool:
        return bool(self.returns.recruits or self.returns.by_brood)

    @cached_property
    def recruits(self) -> Series | None:
        chooser = self.chooser
        columns = chooser.one_of(self.returns.recruits, "recruits_column")
        return chooser.fish(columns, "recruits") if columns else None

    @cached_property
    def returns_at_age(self) -> AgeSet:
        """Empty if there are none, or if they are not the recruits' own."""
        sets = self.returns.by_brood
        if (named := self.chooser.named("age_column")) is not None:
            sets = [each for each in sets if set(named) & set(each)]
        if total := self.recruits:
            sets.sort(key=lambda each: not agree(total.values, total_of(each), 0.05))
        elif not all(agree(total_of(sets[0]), total_of(each)) for each in sets[1:]):
            firsts = [each[0] for each in sets]
            what = f"it has {len(sets)} sets of columns that could be the returns at age"
            raise self.chooser.account.question(what, "age_column", names_of(firsts), firsts[0])
        return sets[0] if sets else []

    def return_ages(self, stated_shares: Sequence[float]) -> Floats:
        """For each row, the one age at which its population returns; NaN if none is known."""
        frame, given = self.chooser.frame, self.chooser.settings.return_age
        ages = np.full(
            len(frame.keys), given or (PINK_AGE if tuple(stated_shares[:1]) == (1,) else np.nan)
        )
        if any(stated_shares[1:]):
            return ages
        pinks = pinks_in(frame)
        for name, rows in frame.populations.items():
            if name in pinks or (len(rows) > 4 and len(set(frame.years[rows] % 2)) == 1):
                ages[rows] = ages[rows] if given else PINK_AGE
        return ages

    def frame_by_line(self, return_ages: Floats, fish: Floats, ages: Sequence[int]) -> Frame:
        """`fish` is by row and by these ages, and shows the pinks that nothing names."""
        frame, older = self.chooser.frame, np.array(ages, int) != PINK_AGE
        pinks = {
            name
            for name, rows in frame.populations.items()
            if not np.nansum(fish[rows][:, older])
            and (return_ages[rows[0]] == PINK_AGE or np.nansum(fish[rows]))
        }
        return with_lines_apart(frame, pinks, self.chooser.account)

    @cached_property
    def flagged(self) -> list[str]:
        """For each row, the table's own reason to leave it out; or nothing."""
        chooser, named = self.chooser, self.chooser.named("use_column")
        flags = (
            [each for each in chooser.frame.columns if each.role is Role.USE]
            if named is None
            else named
        )
        reasons = [""] * len(chooser.frame.keys)
        for column in flags:
            if (own := _reasons(column)) is not None:
                chooser.account.use(
                    [column], "use flag", "The rows that it rules out were left out."
                )
                reasons = [first or second for first, second in zip(reasons, own, strict=True)]
            elif named:
                what = f"{quoted(column.name)} holds more than 1 and 0, or yes and no."
                raise InputError([column.problem(None, what, "Change it, or name another column.")])
        for column in chooser.frame.columns if named is None and not any(reasons) else ():
            is_unread = column.role is Role.FLAG or (
                column.role is Role.USE and not _reasons(column)
            )
            if is_unread and 1 < len(set(column.labels)) <= 4:
                chooser.account.note(
                    f"{quoted(column.name)} looks like a flag, but does not say which rows to "
                    "leave out, so none was. If 0 or no means that, name it in use_column.",
                    "a flag was not used",
                    for_manager=_FLAG_UNUSED,
                )
        for column in chooser.frame.columns if not any(reasons) else ():
            if column.is_text and _UNFINISHED.search(" ".join(set(column.labels))):
                text = f"{quoted(column.name)} calls some rows incomplete, and they were kept."
                chooser.account.note(
                    f"{text} Mark them with 0 in a column headed Use.",
                    "a flag was not used",
                    for_manager=_FLAG_UNUSED,
                )
        return reasons

    def lacking_ages(self, shares_setting: str) -> InputError:
        chooser = self.chooser
        what = "it has no ages, and so does not say which brood a year's fish belong to"
        doubted = [each for each in self.returns.runs if each.role is not Role.RUN]
        if doubted:
            run = quoted(doubted[0].name)
            what = f"it has no ages, and {run} is a year's run and cannot be recruits"
        elif chooser.frame.year.meaning.has("brood") and chooser.account.untold(
            chooser.with_role(Role.UNKNOWN, Role.NUMBER)
        ):
            return chooser.lacking("it has neither a Recruits column nor ages", "recruits_column")
        at = doubted[0] if doubted else chooser.frame.year
        cure = (
            f"Add ages; or set return_age to the lag in years; or {shares_setting} to shares from "
            "age 2. If a column holds each brood's recruits, name it in recruits_column."
        )
        return chooser.account.question(what, "return_age", list("23456"), at, cure)


def _reasons(column: SourceColumn) -> list[str] | None:
    """None if the column is no plain flag. A blank means the opposite of the only mark in use."""
    labels = [label.casefold() for label in column.labels]
    marks, reason = set(labels) - {""}, f"{quoted(column.name)} marks it as not for use"
    if column.meaning.has("skip") != column.meaning.has("not"):
        if not (marks <= YES | NO or column.is_text):
            return None
        return [
            "" if mark in NO or not mark else reason if mark in YES else words
            for mark, words in zip(labels, column.labels, strict=True)
        ]
    if not marks <= YES | NO:
        return None
    unusable = NO if marks & NO else {""}
    return [(reason if mark in unusable else "") for mark in labels]
