"""The tables of each population: its broods, and what its best model gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlpva.analyses.bayes.results.best_model import PopulationFits
from xlpva.analyses.bayes.results.fitted import PRESENT_ALPHA
from xlpva.analyses.bayes.settings import BayesSettings
from xlpva.analyses.bayes.tables.models import (
    REFERENCE_POINTS,
    FitsByPopulation,
    errors_in_words,
    period_in_words,
    threshold_in_words,
)
from xlpva.analyses.common.model_names import MODEL_FIELDS
from xlpva.report.common_tables import POPULATION, WARNINGS, warnings_about
from xlpva.report.plotting import PERCENTILES
from xlpva.report.report import (
    FISH,
    PERCENT,
    Field,
    Note,
    Prominence,
    ResultTable,
    records,
    rows_of,
)


def summary_table(
    names: Sequence[str],
    fits_by_population: FitsByPopulation,
    settings: BayesSettings,
    notes: Sequence[Note],
) -> ResultTable:
    goal = "Escapement goal"
    fields = [
        POPULATION,
        Field("model", "Best model", prominence=Prominence.ALWAYS),
        *(replace(each, on_sheet=False) for each in MODEL_FIELDS[1:]),
        Field("alpha", "Mean alpha", "0.00", prominence=Prominence.IF_ROOM),
        *REFERENCE_POINTS,
        Field("goal_low", "Goal from", FISH, goal, prominence=Prominence.IF_ROOM),
        Field("goal_high", "Goal to", FISH, goal, prominence=Prominence.IF_ROOM),
        Field("highest_risk", "Highest risk", PERCENT, prominence=Prominence.ALWAYS),
        WARNINGS,
    ]
    rows = (
        (
            _summary_row(fits_by_population[name])
            if name in fits_by_population
            else {"model": "not analysed"}
        )
        | {"population": name, "warnings": warnings_about(name, notes)}
        for name in names
    )
    return ResultTable(
        name="summary",
        sheet="Summary",
        title="Bayesian spawner-recruit fits",
        description=(
            "The best model has the lowest deviance information criterion (DIC). Alpha is its "
            f"productivity, in recruits per spawner. {threshold_in_words(settings)} "
            f"The goal is the spawners that give {settings.yield_share * 100:g}% of that yield "
            f"with a probability of {settings.goal_certainty * 100:g}%, if any do. The risk is "
            "that of quasi-extinction, under the riskiest harvest tried."
            f"{errors_in_words(settings)}"
        ),
        fields=fields,
        records=records(fields, rows),
    )


def _summary_row(fits: PopulationFits) -> dict[str, Any]:
    best, (low, high) = fits.best, fits.profile.goal or (None, None)
    alpha = PRESENT_ALPHA if best.sample.population.settings.at_present else "alpha"
    return {
        **best.names,
        **best.points,
        "model": best.label,
        "alpha": best.parameters[alpha][0],
        "goal_low": low,
        "goal_high": high,
        "highest_risk": fits.persistence and fits.persistence.risks.mean(axis=0).max(),
    }


def profiles_table(fits_by_population: FitsByPopulation, settings: BayesSettings) -> ResultTable:
    fields = [
        POPULATION,
        Field("spawners", "Spawners", FISH),
        *(
            Field(f"yield{n}", f"{n}th", FISH, "Sustained yield, by percentile")
            for n in PERCENTILES
        ),
        Field("p_near_msy", "Near maximum yield", PERCENT, "Probability"),
        Field("p_overfished", "Overfished", PERCENT, "Probability"),
    ]
    rows = (
        row
        for name, fits in fits_by_population.items()
        for row in rows_of(
            population=name,
            spawners=fits.profile.spawners,
            p_near_msy=fits.profile.near_msy,
            p_overfished=fits.profile.overfished,
            **{f"yield{n}": each for n, each in zip(PERCENTILES, fits.profile.yields, strict=True)},
        )
    )
    return ResultTable(
        name="profiles",
        sheet="Profiles",
        title="Yield and escapement-goal profiles",
        description=(
            f"For the best model. Near maximum is {settings.yield_share * 100:g}% of it or more. "
            "Overfished is less than that, through too few spawners. Yields are in fish."
            f"{period_in_words(settings)}"
        ),
        fields=fields,
        records=records(fields, rows),
    )


def viability_table(fits_by_population: FitsByPopulation, settings: BayesSettings) -> ResultTable:
    means = "Means over draws"
    fields = [
        POPULATION,
        Field("harvest_rate", "Harvest rate", "0.00", show=_rate_or_rule),
        Field("qet", "QET", FISH),
        Field("risk", "Risk", "0.00%", key_result=True),
        Field("share_below_replacement", "Draws below replacement", PERCENT),
        Field("starting_spawners", "Starting spawners", FISH),
        Field("variance", "Variance", "0.00", means),
        Field("autocorrelation", "Autocorrelation", "0.00", means),
    ]
    rows = (
        {
            "population": name,
            "harvest_rate": rate,
            "qet": fits.best.sample.population.settings.qet,
            "risk": found.risks[:, index].mean(),
            "share_below_replacement": np.mean(found.productivities * (1 - rule[0][1]) <= 1),
            "starting_spawners": plan.starting_spawners,
            "variance": found.variances.mean(),
            "autocorrelation": found.autocorrelations.mean(),
        }
        for name, fits in fits_by_population.items()
        if (found := fits.persistence) and (plan := fits.plan)
        for index, (rate, rule) in enumerate(plan.policies.items())
    )
    return ResultTable(
        name="viability",
        sheet="Viability",
        title="The risk of quasi-extinction",
        description=(
            f"The chance of {settings.years_below} years in a row below the QET within "
            f"{settings.years} years, over {settings.viability_draws:,} draws of the best model "
            f"and {settings.runs:,} runs of each. Draws that cannot replace their spawners at "
            f"that harvest are included.{period_in_words(settings)}"
        ),
        fields=fields,
        records=records(fields, rows),
    )


def _rate_or_rule(record: Mapping[str, Any]) -> Any:
    return "by the rule" if record["harvest_rate"] is None else record["harvest_rate"]
