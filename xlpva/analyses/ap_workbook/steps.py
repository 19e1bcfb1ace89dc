"""The first two steps of any analysis of an A&P workbook, which can be run alone."""

from collections.abc import Collection, Mapping

from xlpva.analyses.ap_workbook.ages import Spawning, spawning_record
from xlpva.analyses.ap_workbook.history import History, reconstruct_history
from xlpva.analyses.ap_workbook.history_tables import (
    ages_table,
    calendar_rates_table,
    cohorts_table,
    reconstruction_table,
)
from xlpva.analyses.ap_workbook.layout import ESCAPEMENT, INDICATOR_STOCKS, POPULATIONS
from xlpva.analyses.ap_workbook.populations import Population
from xlpva.analyses.ap_workbook.settings import CohortSettings
from xlpva.analyses.common.analysis import Messages, Step, Work
from xlpva.report.report import Report, ResultTable

FILL_AGES = Step(
    name="ages",
    label="Fill in missing ages",
    tip="Estimate the ages of spawners in the years that had no sample.",
    icon="FillDown",
    needs=(POPULATIONS, ESCAPEMENT),
    shows=("ages",),
)
RECONSTRUCT = Step(
    name="reconstruct",
    label="Reconstruct the broods",
    tip="Work back from spawners to each brood's recruits and exploitation rate.",
    icon="TableInsert",
    needs=(POPULATIONS, ESCAPEMENT, INDICATOR_STOCKS),
    shows=("reconstruction", "cohorts", "calendar_rates"),
)


def history_tables(histories: Collection[History]) -> list[ResultTable]:
    return [
        ages_table({history.name: history.spawning for history in histories}),
        reconstruction_table(list(histories)),
        cohorts_table(list(histories)),
        calendar_rates_table(list(histories)),
    ]


def prepare_step(
    step: Step, populations: Mapping[str, Population], settings: CohortSettings, messages: Messages
) -> Work:
    def ages(name: str, population: Population) -> Spawning | None:
        rows = population.escapement
        return spawning_record(name, rows, settings, messages) if rows else None

    def history(name: str, population: Population) -> History | None:
        rows, rates = population.escapement, population.indicator
        if not (rows and rates):
            return None
        spawning = spawning_record(name, rows, settings, messages)
        return reconstruct_history(name, spawning, rows, rates, settings, messages)

    tables = []
    if step is FILL_AGES and (spawning := messages.for_each(populations, ages)):
        tables = [ages_table(spawning)]
    if step is RECONSTRUCT and (histories := messages.for_each(populations, history)):
        tables = history_tables(histories.values())

    def work(_: object) -> Report:
        messages.raise_if_none(tables)
        return Report(title=step.label, tables=tables)

    return work
