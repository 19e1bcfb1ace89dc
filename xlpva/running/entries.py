"""Parting the settings that were given among the reader, the analysis and any run before it."""

from collections.abc import Iterable, Sequence
from typing import Any

from xlpva.analyses.common.analysis import Analysis, Messages
from xlpva.analyses.common.cautions import no_effect
from xlpva.errors import InputError
from xlpva.formats.own_tables.settings import ReadingSettings
from xlpva.tables.grid import key
from xlpva.tables.kinds import Text
from xlpva.tables.settings import Entry, GivenSettings, check_settings


def reading_settings(entries: Sequence[Entry], briefing_format: int | None) -> ReadingSettings:
    """Raises for any fault, as nothing can be read without them."""
    given = check_settings(ReadingSettings, entries)
    if given.problems:
        raise InputError(given.problems)
    # Such a briefing's harvest rates were by brood, however their years were headed.
    return ReadingSettings(year_type="brood") if briefing_format == 1 else given.values


def analysis_settings(
    analysis: Analysis, entries: Sequence[Entry], briefing_format: int | None, messages: Messages
) -> GivenSettings[Any]:
    if briefing_format == 1:
        entries = _with_first_defaults(analysis, entries)
    given = check_settings(analysis.settings, entries)
    messages.problems += given.problems
    for text in given.values.to_no_effect(given.values.idle()):
        messages.warn(None, no_effect(text))
    return given


def _with_first_defaults(analysis: Analysis, entries: Sequence[Entry]) -> list[Entry]:
    given = {key(each.label) for each in entries if not Text().is_blank(each.value)}
    defaults = analysis.settings.first_defaults.items()
    return [
        *entries,
        *(Entry(label=name, value=each) for name, each in defaults if key(name) not in given),
    ]


def parted(
    entries: Sequence[Entry], names: Iterable[str], *, overrides_only: bool = False
) -> tuple[list[Entry], list[Entry]]:
    """Those for the named settings, and the others."""
    keys, named, others = set(map(key, names)), list[Entry](), list[Entry]()
    for each in entries:
        is_named = key(each.label) in keys and not (overrides_only and each.sheet)
        (named if is_named else others).append(each)
    return named, others
