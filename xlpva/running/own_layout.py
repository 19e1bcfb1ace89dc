"""What an input is, if it is not plainly in our layout."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlpva.analyses.ap_workbook.layout import ESCAPEMENT, INDICATOR_STOCKS
from xlpva.analyses.bayes.layout import SPAWNERS_RECRUITS
from xlpva.analyses.common.analysis import Analysis, Messages
from xlpva.errors import InputError, refusal
from xlpva.formats.own_tables.recognition import Recognition, recognise
from xlpva.formats.own_tables.restated_tables import brood_tables, yearly_tables
from xlpva.formats.own_tables.settings import ReadingSettings
from xlpva.running import registry
from xlpva.running.choosing import BY_BROOD, BY_YEAR, Chosen, settings_sheets
from xlpva.running.our_layout import has_our_rates, is_directed, labels_on
from xlpva.running.reading import read_tables
from xlpva.tables.definitions import TableDefinition
from xlpva.tables.grid import Source, key
from xlpva.tables.sources import names_for
from xlpva.tables.table import Table
from xlpva.tables.vocabulary.meaning import Role, meanings_of

_PLAIN_COVARIATES = (Role.ENVIRONMENT, Role.UNKNOWN, Role.REMARK, Role.NUMBER)


@dataclass(frozen=True)
class OwnLayout:
    """Someone's own tables, recognised, with any sheets of ours that stand beside them."""

    recognition: Recognition
    our_sheets: list[str]

    @property
    def analysis(self) -> Analysis:
        return registry.load(BY_BROOD if self.recognition.is_brood_table else BY_YEAR[0])

    def read(
        self,
        source: Source,
        needed: Sequence[TableDefinition],
        analysis: Analysis,
        settings: Any,
        messages: Messages,
    ) -> dict[str, Table]:
        """Their tables restated as ours, and ours as they are."""
        ours = [each for each in needed if each.sheet in self.our_sheets]
        beside = read_tables(source, ours, messages)
        tables = self._restated(analysis, settings) | beside
        messages.notes += self.recognition.account.notes
        messages.problems += [
            each
            for table in tables.values()
            for each in table.headings.problems
            if each not in messages.problems
        ]
        return tables

    def _restated(self, analysis: Analysis, settings: Any) -> dict[str, Table]:
        if analysis.name != BY_BROOD:
            return yearly_tables(self.recognition.by_year(settings.starting_ages or ()))
        named = {
            key(part) for each in settings.covariate_sets or () for part in (each, *each.split("+"))
        }
        return brood_tables(self.recognition.by_brood(settings.age_shares or (), named))


def own_layout_of(source: Source, chosen: Chosen, settings: ReadingSettings) -> OwnLayout | None:
    """For sheets that are not plainly ours. None if they prove to be ours after all."""
    if not is_directed(settings) and _is_our_brood_table(source, chosen):
        return None
    has_rates = has_our_rates(source)
    beside = _sheets_beside(source, has_rates)
    ours = [each for sheet in beside for each in names_for(source, sheet)]
    try:
        if recognition := recognise(source, settings, [*ours, *settings_sheets(source)]):
            return OwnLayout(recognition, beside)
    except InputError as error:
        # Beside our own harvest rates, it is our Escapement sheet that is missing.
        if (
            is_directed(settings)
            or not (has_rates and error.problems[0].setting == "spawners_column")
            or names_for(source, ESCAPEMENT.sheet)
        ):
            raise
    definitions = (chosen.analysis or registry.load(registry.DEFAULT)).tables
    if any(names_for(source, each.sheet) for each in definitions):
        return None
    raise refusal(
        "No table by year was found.",
        "Give it a row of headings, with years of four digits down one column and the spawners "
        "down another. If the years run across, copy it and use Paste Special > Transpose.",
        sheet=source.names[0] if len(source.names) == 1 else None,
    )


def _is_our_brood_table(source: Source, chosen: Chosen) -> bool:
    if chosen.analysis is None or chosen.analysis.name != BY_BROOD:
        return False
    if chosen.format_version == 1 and names_for(source, SPAWNERS_RECRUITS.sheet):
        return True
    labels, _ = labels_on(source, SPAWNERS_RECRUITS)
    others = meanings_of([label.text for label in labels if not label.column])
    is_plain = all(each.role in _PLAIN_COVARIATES and not each.age for each in others)
    return bool(labels) and chosen.is_named and is_plain


def _sheets_beside(source: Source, has_rates: bool) -> list[str]:
    """Our optional sheets. Someone's own list of populations may just share a name with ours."""
    beside = [INDICATOR_STOCKS.sheet] if has_rates else []
    for analysis in map(registry.load, (BY_YEAR[0], BY_BROOD)):
        for definition in (each for each in analysis.tables if not each.required):
            labels, has_data = labels_on(source, definition)
            known = sum(bool(label.column) for label in labels)
            takes_any = definition.other_columns and labels
            is_ours = has_data and definition is not INDICATOR_STOCKS and (known > 1 or takes_any)
            # A sheet with a common name is judged by its headings when it is read.
            if is_ours or (definition.has_common_name and names_for(source, definition.sheet)):
                beside.append(definition.sheet)
    return beside
