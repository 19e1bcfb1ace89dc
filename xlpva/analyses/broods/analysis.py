"""The RER analysis, starting from reconstructed broods."""

from dataclasses import replace

from xlpva.analyses.ap_workbook.layout import FORECAST_RATIOS
from xlpva.analyses.ap_workbook.populations import Population
from xlpva.analyses.broods.inputs import brood_rows, history_of, observed_in
from xlpva.analyses.broods.layout import BROODS
from xlpva.analyses.broods.settings import BroodSettings
from xlpva.analyses.common.analysis import Analysis, Inputs, Messages, Work
from xlpva.analyses.common.named_rows import chosen_names
from xlpva.analyses.projection.briefing import rer_briefing
from xlpva.analyses.rer.analysis import (
    FIND_RER,
    FIT,
    RULES,
    UNCERTAINTY,
    wants_state_space,
    work_on,
)
from xlpva.analyses.rer.inputs.preparing import Studies
from xlpva.analyses.rer.inputs.study import study_of
from xlpva.analyses.rer.inputs.subject import Subject
from xlpva.analyses.rer.layout import FISHING_TABLES
from xlpva.tables.table import Row, Table

TITLE = "RER from reconstructed broods"


def prepare(inputs: Inputs, messages: Messages) -> Work:
    settings: BroodSettings = inputs.settings.values
    if not (settings.qet or settings.lower_threshold or inputs.step == _FIT):
        problem = inputs.settings.problem(["qet"], "There is no QET.", "Enter one in the settings.")
        messages.problems.append(problem)

    def study(name: str, table: Table) -> Studies:
        broods = brood_rows(table, name)
        population = Population(
            name=name,
            table=table,
            row=Row(broods.rows[0].number),
            escapement=broods,
            indicator=broods,
        )
        history = history_of(name, broods, settings.natural_mortality, messages)
        subject = Subject(population=population, settings=settings)
        classic = study_of(subject, history, messages)
        return Studies(
            classic, observed_in(subject, history) if wants_state_space(inputs) else None
        )

    names = chosen_names([settings.population], inputs.populations, messages)
    tables = (
        dict.fromkeys(names, inputs.tables[BROODS.sheet]) if BROODS.sheet in inputs.tables else {}
    )
    return work_on(inputs, messages, names, messages.for_each(tables, study), with_ages=False)


_TABLES = (BROODS, FORECAST_RATIOS, *FISHING_TABLES)
_FIT = replace(FIT, needs=(BROODS,))

ANALYSIS = Analysis(
    name="broods",
    title=TITLE,
    instructions=(
        "Fit and search from broods that an A&P workbook has already reconstructed. Fill in the "
        "QET and the Broods sheet, then press Run all steps or give this file to xlpva run."
    ),
    settings=BroodSettings,
    tables=_TABLES,
    steps=(_FIT, *(replace(each, needs=_TABLES) for each in (FIND_RER, UNCERTAINTY, RULES))),
    prepare=prepare,
    briefing=rer_briefing,
)
