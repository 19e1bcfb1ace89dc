"""Which analysis to run, and which of a workbook's settings are meant for it."""

from collections.abc import Mapping
from dataclasses import dataclass

from xlpva.analyses.common.analysis import Analysis, Messages
from xlpva.cautions import Caution
from xlpva.errors import InputError, Problem
from xlpva.running import registry
from xlpva.tables import settings_sheet
from xlpva.tables.grid import Source, as_text, key
from xlpva.tables.heading_row import required_headings
from xlpva.tables.kinds import BadValueError, Choice
from xlpva.tables.settings import Entry
from xlpva.tables.settings_sheet import ANALYSIS_LABEL, SettingsSheet, read_settings_sheet
from xlpva.tables.sources import find_grid, names_for

BY_BROOD, BY_YEAR = "bayes", ("rer", "viability")
READ_ANY_LAYOUT = (BY_BROOD, *BY_YEAR)
"""What the tables hold chooses among these, whatever their sheets are called."""


def own_settings_sheet(analysis: str) -> str:
    """For an analysis that runs on another's workbook."""
    return f"{analysis.capitalize()} settings"


@dataclass(frozen=True)
class Chosen:
    analysis: Analysis | None
    """None if nothing names one, and the sheets are not plainly those of any."""
    entries: list[Entry]
    """Of two for one setting, the later overrides."""
    is_named: bool
    """The workbook's own Settings sheet names its analysis."""
    format_version: int | None


def settings_sheets(source: Source) -> list[str]:
    sheets = (settings_sheet.SHEET, *map(own_settings_sheet, registry.MODULES))
    return [name for sheet in sheets for name in names_for(source, sheet)]


def choose(
    source: Source, asked: str | None, overrides: Mapping[str, object], messages: Messages
) -> Chosen:
    others = [
        each
        for each in settings_sheets(source)
        if each not in names_for(source, settings_sheet.SHEET)
    ]
    grid = find_grid(source, settings_sheet.SHEET, required=False, besides=others)
    sheet = read_settings_sheet(grid) if grid else SettingsSheet()
    messages.problems += sheet.problems
    if grid and not grid.rows:
        messages.warn(
            None, Caution("no settings", f"{grid.name} is empty, so the defaults were used.")
        )
    given = SettingsSheet([Entry(label=name, value=value) for name, value in overrides.items()])
    overriding = given.take(ANALYSIS_LABEL)
    named = analysis_in(sheet.take(ANALYSIS_LABEL))
    chosen = analysis_in(Entry(label="", value=asked) if asked else overriding)
    chosen = chosen or named or _suited_to(source)
    entries = sheet.entries
    if named and chosen and named is not chosen:
        unshared = set(named.settings.declared()) - chosen.settings.shared_with(named.settings)
        entries = [each for each in entries if key(each.label) not in map(key, unshared)]
        messages.note(
            None,
            f"The Settings sheet is for {named.name}, so only the settings that {chosen.name} "
            f'shares were taken. Others go on a sheet named "{own_settings_sheet(chosen.name)}".',
        )
        # This refuses a misspelt name, whose values would be lost.
        besides = settings_sheets(source)
        find_grid(source, own_settings_sheet(chosen.name), required=False, besides=besides)
    for name in names_for(source, own_settings_sheet(chosen.name)) if chosen else ():
        own = read_settings_sheet(source.grid(name))
        messages.problems += own.problems + _set_twice(entries, own.entries)
        entries = [*entries, *own.entries]
    # A blank row on one sheet does not undo the other's.
    entries = sorted(entries, key=lambda each: each.value is not None) + given.entries
    return Chosen(chosen, entries, named is not None, sheet.format_version)


def _set_twice(first: list[Entry], second: list[Entry]) -> list[Problem]:
    places = {key(each.label): each for each in first if each.value is not None}
    return [
        each.problem(f"{each.label} has another value on {other.sheet}.", "Clear one of them.")
        for each in second
        if each.value is not None and (other := places.get(key(each.label)))
        if as_text(other.value) != as_text(each.value)
    ]


def analysis_named_in(source: Source, overrides: Mapping[str, object]) -> Analysis:
    """The usual one, for sheets that name none and are not ours."""
    return choose(source, None, overrides, Messages()).analysis or registry.load(registry.DEFAULT)


def analysis_in(entry: Entry | None) -> Analysis | None:
    if entry is None:
        return None
    try:
        name = Choice(tuple(registry.MODULES)).read(entry.value)
    except BadValueError as error:
        raise InputError([entry.problem(f"The analysis {error.what}.", error.cure)]) from error
    return registry.load(name) if name else None


def _suited_to(source: Source) -> Analysis | None:
    """The first whose sheets are all there. A lone sheet's name could be chance."""
    likely = (name for name, sheet in registry.TELLTALE_SHEETS.items() if names_for(source, sheet))
    for analysis in map(registry.load, likely):
        needed = [each for each in analysis.tables if each.required]
        if all(names_for(source, each.sheet) for each in needed) and (
            len(needed) > 1
            or required_headings(source.grid(names_for(source, needed[0].sheet)[0]), needed[0])
        ):
            return analysis
    return None
