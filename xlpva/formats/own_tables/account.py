"""The account of a reading: what each column was taken for, and what was left out and why."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from xlpva.errors import InputError, Problem
from xlpva.formats.own_tables.columns import SourceColumn
from xlpva.formats.own_tables.settings import LEFT_OUT
from xlpva.phrases import counted, listed, quoted
from xlpva.report.report import Note
from xlpva.tables.grid import MOST_COLUMNS, as_text
from xlpva.tables.kinds import FISH
from xlpva.tables.vocabulary.meaning import Role

_GIVE_NO_DATA = (LEFT_OUT, "year", "brood year", "return year", "population", "what each row holds")
_MOST_NAMED = 8
_WHY_UNUSED = {
    Role.YEAR: "Another column dates the rows.",
    Role.CV: "This analysis takes the counts as exact.",
    Role.ERROR: "This analysis takes the counts as exact.",
    Role.FLAG: "It is a flag. To leave out the broods that it marks with 0 or no, set use_column.",
    Role.IDENTIFIER: "It is an identifier.",
    Role.DERIVED: "It is worked out from other columns.",
}


@dataclass(frozen=True)
class Line:
    sheet: str
    columns: str
    heading: str
    read_as: str
    detail: str


@dataclass
class Account:
    kind: str = "a table by year"
    """What the input was taken for, so far."""
    taken: list[SourceColumn] = field(default_factory=list)
    """Every column that was given a role."""
    _notes: dict[Note, None] = field(default_factory=dict)
    _lines: dict[tuple[str, int, str], Line] = field(default_factory=dict)
    _used: list[SourceColumn] = field(default_factory=list)
    _told: set[tuple[str, int, str]] = field(default_factory=set)

    def use(self, columns: Sequence[SourceColumn], read_as: str, detail: str = "") -> None:
        first, last = columns[0], columns[-1]
        if read_as not in _GIVE_NO_DATA:
            self._used += columns
        if read_as != LEFT_OUT:
            self.taken += columns
        self._told |= {each.place for each in columns}
        letters, heading = first.letter, first.name
        if len(columns) > 1:
            letters = first.letter if first.index == last.index else f"{letters} to {last.letter}"
            names = [each.name for each in columns]
            heading = f"{names[0]} to {names[-1]}" if first.meaning.age else " + ".join(names)
        self._lines.setdefault(first.place, Line(first.sheet, letters, heading, read_as, detail))

    def leave(self, columns: Sequence[SourceColumn], why: str) -> None:
        if columns and columns[0].place not in self._told:
            self.use(columns, LEFT_OUT, why)

    def leave_sheet(self, sheet: str, why: str) -> None:
        self._lines = {place: line for place, line in self._lines.items() if place[0] != sheet}
        self._lines[sheet, -1, ""] = Line(sheet, "all", "", LEFT_OUT, why)

    def leave_rows(self, sheet: str, rows: str, why: str) -> None:
        self._lines[sheet, MOST_COLUMNS, ""] = Line(sheet, rows, "", LEFT_OUT, why)

    def untold(self, columns: Iterable[SourceColumn]) -> list[SourceColumn]:
        """Those that have been neither used nor left out."""
        return [each for each in columns if each.place not in self._told]

    def leave_the_rest(self, columns: Iterable[SourceColumn]) -> None:
        for members in in_sets(self.untold(columns)):
            why = "It holds words." if members[0].is_text else "This analysis has no use for it."
            self.leave(members, _WHY_UNUSED.get(members[0].role, why))

    def note(
        self,
        text: str,
        warning: str | None = None,
        population: str | None = None,
        *,
        for_manager: str = "",
    ) -> None:
        note = Note(
            text=text, warning=warning, population=population or None, for_manager=for_manager
        )
        self._notes[note] = None

    @property
    def notes(self) -> list[Note]:
        return list(self._notes)

    def note_missing_codes(self) -> None:
        coded = [cell for each in self._used for cell in each.cells[each.missing]]
        codes = {as_text(cell).removeprefix("the error ") for cell in set(coded)}
        if odd := sorted(code for code in codes if not FISH.is_blank(code)):
            self.note(f"{listed(map(quoted, odd))} stood for no value, and was read as a blank.")

    @property
    def sheets(self) -> list[str]:
        """Those that gave more than their years and names."""
        return list(dict.fromkeys(each.sheet for each in self._used))

    @property
    def lines(self) -> list[Line]:
        """In the sheets' order. What holds for several sheets is said once."""
        order = list(dict.fromkeys([*self.sheets, *(sheet for sheet, *_ in self._lines)]))
        alike: dict[tuple[str, ...], list[str]] = {}
        for place in sorted(self._lines, key=lambda each: (order.index(each[0]), each[1])):
            sheet, *rest = vars(self._lines[place]).values()
            alike.setdefault(tuple(rest), []).append(sheet)
        return [Line(few_of(sheets, 3), *rest) for rest, sheets in alike.items()]

    def question(
        self,
        what: str,
        setting: str,
        choices: Sequence[str],
        at: SourceColumn | None = None,
        cure: str = "",
    ) -> InputError:
        """`what` follows the kind of table, as in "it has no Spawners column"."""
        choices = list(dict.fromkeys(choices))
        options = (
            few_of(list(map(quoted, choices)), _MOST_NAMED, "or") if choices else "its heading"
        )
        what, cure = f"Read as {self.kind}, {what}.", cure or f"Set {setting} to {options}."
        problem = at.problem(None, what, cure) if at else Problem(what=what, cure=cure)
        return InputError([replace(problem, setting=setting, choices=tuple(choices))])


def few_of(names: Sequence[str], most: int, conjunction: str = "and") -> str:
    rest = len(names) - most
    return listed([*names[:most], counted(rest, "other")] if rest > 1 else names, conjunction)


def in_sets(columns: Iterable[SourceColumn]) -> list[list[SourceColumn]]:
    """The columns of each set by age together, and each other column alone."""
    sets: dict[object, list[SourceColumn]] = {}
    for each in columns:
        owner = (each.sheet, each.meaning.age_set) if each.meaning.age else each
        sets.setdefault(owner, []).append(each)
    return list(sets.values())
