"""From the settings and the Stock table to what the projection is told."""

from dataclasses import replace

import numpy as np

from xlpva.analyses.common.model_names import COVARIATE_SETS, CURVES
from xlpva.analyses.projection import options
from xlpva.analyses.vrap.layout import STOCK
from xlpva.analyses.vrap.settings import VrapSettings
from xlpva.errors import InputError
from xlpva.models.projection.scenario import Effect, Recruitment, Scenario, Stock, Thresholds
from xlpva.models.variation import Constant, Gamma, Lognormal, Variation
from xlpva.tables.table import Table

_FROM_AGE_TWO = ("maturation", "preterminal", "terminal")


def stock_in(table: Table) -> Stock:
    rows = sorted(table.rows, key=lambda row: row.get("age") or 0)
    problems = [problem for row in rows for problem in row.problems]
    names = {column.name for column in STOCK.columns}
    for row in rows:
        problems += table.blanks(
            row, names.difference(_FROM_AGE_TWO if row.get("age") == 1 else ())
        )
    if problems:
        raise InputError(problems)
    if [row.get("age") for row in rows] != list(range(1, max(len(rows), 2) + 1)):
        what, cure = "The ages do not run from 1 to the oldest.", "Give each age one row."
        raise InputError([table.problem(None, "age", what, cure)])
    values = {
        column.name: np.array([row.get(column.name) or 0.0 for row in rows], float)
        for column in STOCK.columns[1:]
    }
    fished = (values["preterminal"] + values["terminal"] * values["maturation"]).any()
    for holds, row, column, what, cure in (
        (
            not any(values[n][0] for n in _FROM_AGE_TWO),
            rows[0],
            "maturation",
            "Age 1 matures or is fished.",
            "Leave its last three columns blank.",
        ),
        (
            values["maturation"][-1] == 1,
            rows[-1],
            "maturation",
            "The oldest age does not all mature.",
            "Enter 1.",
        ),
        (
            fished,
            rows[-1],
            "terminal",
            "There is no harvest pattern to scale.",
            "Enter the rates at each age.",
        ),
    ):
        if not holds:
            raise InputError([table.problem(row, column, what, cure)])
    return Stock(**values, prespawn_mortality=np.zeros(len(rows)), first_adult_age=3)


def scenario_of(settings: VrapSettings, stock: Stock) -> Scenario:
    """Raises ValueError, with the reason, for a covariate that cannot be drawn."""
    assert settings.a and settings.b
    effects = tuple(
        Effect(
            covariate,
            settings.c if covariate == "marine" else settings.d,
            options.covariate_variation(settings, covariate, None),
            settings.of_covariate(covariate, "centre"),
        )
        for covariate in COVARIATE_SETS[settings.covariates]
    )
    error: Variation = (
        Gamma(*settings.recruitment_gamma) if settings.recruitment_gamma else Constant()
    )
    if effects:
        rho = settings.recruitment_autocorrelation
        error = Lognormal(settings.recruitment_variance, rho, settings.stationary)
    regime = options.breakpoint_of(settings)
    if regime and settings.base_regime == "below":
        regime = replace(regime, relative_rate=1 / regime.relative_rate, base_is_above=False)
    missing_target = settings.management_gamma if settings.management_error else None
    return Scenario(
        stock=stock,
        recruitment=Recruitment(
            curve=CURVES[settings.curve],
            a=settings.a,
            b=settings.b,
            error=error,
            effects=effects,
            smolt_survival=options.smolt_survival_of(settings),
            depensation=options.depensation_of(settings, settings.qet),
            adults_only=settings.adults_only,
        ),
        management_error=Gamma(*missing_target) if missing_target else Constant(),
        breakpoint=regime,
        years=settings.years,
    )


def base_target(settings: VrapSettings) -> float:
    is_below = settings.breakpoint is not None and settings.base_regime == "below"
    return settings.base_rate * (settings.share_below_breakpoint if is_below else 1)


def thresholds_of(settings: VrapSettings) -> Thresholds:
    assert settings.upper_threshold is not None
    lower = settings.qet + 1 if settings.lower_threshold is None else settings.lower_threshold
    return Thresholds(
        lower=(lower,),
        qet=(settings.qet,),
        upper=settings.upper_threshold,
        years_averaged=settings.years_averaged,
    )
