"""One population made ready for the classic fits: its fitted years and the models to try."""

from dataclasses import dataclass, replace

import numpy as np

from xlpva.analyses.ap_workbook.history import History
from xlpva.analyses.common.analysis import Messages
from xlpva.analyses.rer.inputs.fitted_years import observations_of, with_covariates
from xlpva.analyses.rer.inputs.subject import Subject
from xlpva.errors import InputError
from xlpva.models.covariates import Covariate
from xlpva.models.fitting.observations import Observations
from xlpva.phrases import spans


@dataclass(frozen=True, kw_only=True)
class Study(Subject):
    history: History
    observations: Observations
    covariate_sets: list[tuple[Covariate, ...]]


def study_of(subject: Subject, history: History, messages: Messages) -> Study:
    population, settings = subject.population, subject.settings
    if settings.log_flow and "flow" in history.covariates:
        if (none := history.covariates["flow"] <= 0).any():
            what = f"Flow for brood {spans(history.brood_years[none])} has no logarithm."
            cure = "Enter a flow above 0, or set Log flow to no."
            raise InputError([population.problem("population", what, cure)])
        logs = np.log(history.covariates["flow"])
        history = replace(history, covariates=history.covariates | {"flow": logs})
    observations = observations_of(population, history, settings, messages)
    observations, sets = with_covariates(population, observations, settings, messages)
    return Study(
        population=population,
        settings=settings,
        history=history,
        observations=observations,
        covariate_sets=sets,
    )
