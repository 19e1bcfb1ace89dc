"""The RER analysis, from checked tables to its report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from xlpva.analyses.ap_workbook import layout
from xlpva.analyses.ap_workbook.populations import gather_populations
from xlpva.analyses.ap_workbook.steps import FILL_AGES, RECONSTRUCT, history_tables, prepare_step
from xlpva.analyses.common.analysis import Analysis, Inputs, Messages, Progress, Step, Work
from xlpva.analyses.projection.briefing import rer_briefing
from xlpva.analyses.rer.charts.classic import population_charts
from xlpva.analyses.rer.charts.uncertainty import uncertainty_charts
from xlpva.analyses.rer.inputs.management_error import management_error
from xlpva.analyses.rer.inputs.preparing import Studies, pool_partners, prepare_studies
from xlpva.analyses.rer.inputs.record import StateSpaceStudy
from xlpva.analyses.rer.results.assessment import Assessment, assess
from xlpva.analyses.rer.results.fitted import fit_models
from xlpva.analyses.rer.results.posteriors import Estimate, estimate_alone, estimates_in_pools
from xlpva.analyses.rer.results.rav_export import rav_files
from xlpva.analyses.rer.results.scenarios import starting_abundance
from xlpva.analyses.rer.settings.search import RerSettings
from xlpva.analyses.rer.tables import risks as risk_tables
from xlpva.analyses.rer.tables.estimates import estimates_table, posterior_table, yearly_table
from xlpva.analyses.rer.tables.fits import fits_table, predictions_table
from xlpva.analyses.rer.tables.summary import summary_table
from xlpva.analyses.rer.tables.uncertainty import uncertain_risk_table, uncertainty_table
from xlpva.analyses.rer.wording.uncertainty import not_converged
from xlpva.report.report import Chart, Report

TITLE = "Rebuilding exploitation rate"
STATES = "states"
"""A focus for the step of fitting: the state-space model alone, with no search."""
FIT = Step(
    name="fit",
    label="Fit the curves",
    tip="Fit every spawner-recruit model, and select one by AIC.",
    icon="ChartTypeXYScatterInsertGallery",
    needs=RECONSTRUCT.needs,
    shows=("fits", "predictions"),
)
FIND_RER = Step(
    name="rer",
    label="Search for the RER",
    tip="Search each model for the highest exploitation rate that meets both risk criteria.",
    icon="WhatIfAnalysisMenu",
    needs=layout.TABLES,
    shows=(
        "summary",
        "rer",
        "risk",
        "projection",
        "capacity",
        "capacity_risk",
        "uncertainty",
        "uncertain_risk",
        "states",
        "estimates",
        "posterior",
    ),
)
UNCERTAINTY = replace(
    FIND_RER,
    name="uncertainty",
    label="Find the RER with uncertainty",
    tip="Find the RER, and the RER with uncertainty even if that setting is off.",
    icon="ChartErrorBars",
    sets={"uncertainty": True},
)


def prepare(inputs: Inputs, messages: Messages) -> Work:
    settings, step = inputs.settings.values, inputs.step
    populations = gather_populations(inputs, messages)
    if step in (FILL_AGES, RECONSTRUCT):
        return prepare_step(step, populations, settings, messages)
    wanted = {"to_search": step is not FIT, "with_uncertainty": wants_state_space(inputs)}
    studies = messages.for_each(
        populations, lambda _, each: prepare_studies(each, inputs.settings, messages, **wanted)
    )
    return work_on(inputs, messages, list(populations), studies, with_ages=True)


def wants_state_space(inputs: Inputs) -> bool:
    if inputs.step and inputs.step.name == FIT.name:
        return inputs.focus == STATES
    return bool(inputs.settings.values.uncertainty) and inputs.focus is None


def work_on(
    inputs: Inputs,
    messages: Messages,
    names: list[str],
    studies: Mapping[str, Studies],
    *,
    with_ages: bool,
) -> Work:
    """`names` are all the populations asked for; `with_ages` says that they had age samples."""
    partners = pool_partners(studies, inputs, messages)
    if inputs.focus == STATES:
        return partial(_states_report, studies, partners, messages)
    if inputs.step and inputs.step.name == FIT.name:
        return lambda _: _fit_report(studies, messages)
    studies = messages.for_each(studies, lambda _, each: _with_a_start(each))
    ratios = inputs.tables.get(layout.FORECAST_RATIOS.sheet)
    imprecision = management_error(ratios, inputs.settings.values, messages)

    def work(progress: Progress) -> Report:
        found = assess(studies, partners, imprecision, inputs.focus, messages, progress)
        return _full_report(names, found, inputs, messages, with_ages=with_ages)

    return work


def _with_a_start(studies: Studies) -> Studies:
    """Raises InputError now, and not after the slow work, if the starting abundance is amiss."""
    if study := studies.classic:
        starting_abundance(study, study.history.natural_mortality)
    elif other := studies.state_space:
        starting_abundance(other, other.natural_mortality)
    return studies


def _fit_report(studies: Mapping[str, Studies], messages: Messages) -> Report:
    fitted = messages.for_each(
        studies, lambda _, each: fit_models(each.classic, messages) if each.classic else None
    )
    messages.raise_if_none(fitted)
    models = [model for each in fitted.values() for model in each]
    return Report(title=FIT.label, tables=[fits_table(models), predictions_table(models)])


def _states_report(
    studies: Mapping[str, Studies],
    partners: Sequence[StateSpaceStudy],
    messages: Messages,
    progress: Progress,
) -> Report:
    own = {name: each.state_space for name, each in studies.items() if each.state_space}
    pooled = estimates_in_pools([*own.values(), *partners], messages, progress)

    def converged(name: str, study: StateSpaceStudy) -> Estimate:
        estimate = pooled.get(name) or estimate_alone(study)
        if not estimate.has_converged:
            raise study.failure(*not_converged(estimate.posterior.convergence))
        return estimate

    estimates = messages.for_each(own, converged)
    messages.raise_if_none(estimates)
    return Report(title=FIT.label, tables=[yearly_table(list(estimates.values()))])


def _full_report(
    names: list[str],
    found: Mapping[str, Assessment],
    inputs: Inputs,
    messages: Messages,
    *,
    with_ages: bool,
) -> Report:
    settings = inputs.settings.values
    outcomes = [each.classic for each in found.values() if each.classic]
    models = [search.model for outcome in outcomes for search in outcome.searches]
    uncertain = [each.uncertainty for each in found.values() if each.uncertainty]
    estimates = [each.estimate for each in uncertain if each.search]
    ages, *cohorts = history_tables([outcome.study.history for outcome in outcomes])
    return Report(
        title=TITLE,
        tables=[
            summary_table(names, found, settings, messages.notes),
            *([ages] if with_ages else []),
            *cohorts,
            fits_table(models),
            predictions_table(models),
            risk_tables.rer_table(outcomes, settings),
            risk_tables.risk_table(outcomes, settings),
            uncertainty_table(uncertain, settings),
            uncertain_risk_table(uncertain, settings),
            yearly_table(estimates),
            estimates_table(uncertain, settings),
            posterior_table(estimates),
            risk_tables.projection_table(outcomes),
            *risk_tables.capacity_tables(outcomes, settings),
        ],
        charts={name: _charts(each) for name, each in found.items()},
        files={"rav": partial(rav_files, outcomes, inputs.focus)},
    )


def _charts(found: Assessment) -> list[Chart]:
    classic = population_charts(found.classic) if found.classic else []
    return [*classic, *(uncertainty_charts(found.uncertainty) if found.uncertainty else ())]


ANALYSIS = Analysis(
    name="rer",
    title=TITLE,
    instructions=(
        "Type in the cream cells: fill in the Populations, Escapement and Indicator stocks "
        "sheets. Then press Run all steps on the xlpva tab, or save and give this file to xlpva "
        "run. The settings start at the values of NMFS's 2007 tule Chinook report."
    ),
    settings=RerSettings,
    tables=layout.TABLES,
    steps=(FILL_AGES, RECONSTRUCT, FIT, FIND_RER, UNCERTAINTY),
    prepare=prepare,
    briefing=rer_briefing,
    companions=("viability",),
)
