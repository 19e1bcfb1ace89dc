"""The result tables of the fitted models."""

from collections.abc import Sequence
from typing import Any

from xlpva.analyses.common.model_names import CURVES, MODEL_FIELDS, describe, model_names
from xlpva.analyses.rer.results.fitted import Model
from xlpva.analyses.rer.wording.classic import fit_cautions
from xlpva.cautions import topics_of
from xlpva.phrases import spans
from xlpva.report.common_tables import CAUTIONS, SELECTED
from xlpva.report.report import FISH, YEAR, Field, Record, ResultTable, Value, records, rows_of


def model_columns(model: Model) -> dict[str, Any]:
    return {"population": model.study.name, **model_names(model.fit), "selected": model.selected}


def _estimate(record: Record, name: str, parameter: str) -> Value:
    """No false precision where the data set no upper bound."""
    value = record[name]
    assert isinstance(value, float)
    if not record[f"{parameter}_unbounded"]:
        return float(f"{value:.4g}") if name == "a" else value
    is_plain = value == 0 or 1e-3 < value < 1e9
    rough = f"{float(f'{value:.2g}'):,.15g}" if is_plain else f"{value:.1E}"
    if not record[f"{parameter}_at_limit"]:
        return f"about {rough}"
    return f"{rough} or more" if CURVES[str(record["curve"])].form.has_kink else "no limit"


def _p_value(record: Record) -> Value:
    value = record["p_value"]
    return "<0.0001" if isinstance(value, float) and value < 0.0001 else value


FIT_FIELDS = [
    *MODEL_FIELDS,
    SELECTED,
    Field("delta_aic", "AIC above the best", "0.0"),
    Field("a", "Productivity (a)", "0.00", "Parameters", lambda row: _estimate(row, "a", "a")),
    Field("b", "Capacity (b)", FISH, "Parameters", lambda row: _estimate(row, "b", "b")),
    Field("c", "Marine (c)", "0.00", "Parameters"),
    Field("d", "Flow (d)", "General", "Parameters", lambda row: _significant(row["d"])),
    Field("smsy", "Spawners at MSY", FISH, show=lambda row: _estimate(row, "smsy", "b")),
    Field("sse", "SSE", "0.000", "Fit to yearly spawners"),
    Field("mse_escapement", "MSE", "0.000", "Fit to yearly spawners"),
    Field("r", "r", "0.00", "Fit to yearly spawners"),
    Field("f_statistic", "F", "0.0", "Fit to yearly spawners"),
    Field("p_value", "p", "0.0000", "Fit to yearly spawners", _p_value),
    Field("fitted_years", "Years", band="Fit to yearly spawners"),
    Field("mse_recruits", "MSE", "0.000", "Fit to recruits"),
    Field("autocorrelation", "Lag-1 correlation", "0.00", "Fit to recruits"),
    Field("recruitment_error", "Error projected", band="Fit to recruits"),
    CAUTIONS,
    Field("aic", "AIC", "0.0", on_sheet=False),
    Field("marine_centre", "Marine centre", "0.000", on_sheet=False, optional=True),
    Field("flow_centre", "Flow centre", "0.000", on_sheet=False, optional=True),
    Field("mean_multiplier", "Mean covariate effect", "0.000", on_sheet=False),
    *(
        Field(f"{parameter}_{flag}", f"{parameter} {flag.replace('_', ' ')}", on_sheet=False)
        for parameter in "ab"
        for flag in ("unbounded", "at_limit")
    ),
]


def _significant(value: Value) -> Value:
    return float(f"{value:.3g}") if isinstance(value, float) else value


def fits_table(models: Sequence[Model]) -> ResultTable:
    rows = map(_fit_row, models)
    return ResultTable(
        name="fits",
        sheet="Fits",
        title="Spawner-recruit fits",
        description=(
            "Recruits are f(S) M^c exp(d F) for spawners S, marine survival M and flow F. f(S) is "
            "a S exp(-S/b) for Ricker, S/(1/a + S/b) for Beverton-Holt and min(a S, b) for the "
            "hockey stick. The shaded model has the lowest AIC; those within 2 of it are equally "
            "supported. A parameter given in words has no upper bound in the data."
            + (
                " The covariates are centred on their means."
                if any(each.study.settings.centre_covariates for each in models)
                else ""
            )
        ),
        fields=FIT_FIELDS,
        records=records(FIT_FIELDS, rows),
        frozen_columns=3,
        emphasis=lambda record: record["selected"],
    )


def _fit_row(model: Model) -> dict[str, Any]:
    fit, minimum = model.fit, model.fit.minimum
    return (
        vars(fit)
        | vars(minimum)
        | model_columns(model)
        | {
            "c": minimum.coefficients.get("marine"),
            "d": minimum.coefficients.get("flow"),
            **{f"{each.covariate}_centre": each.centre for each in model.recruitment.effects},
            "smsy": model.smsy,
            "delta_aic": model.delta_aic,
            "fitted_years": spans(model.study.observations.years),
            "recruitment_error": describe(model.recruitment.error),
            "cautions": topics_of(fit_cautions(model)),
        }
    )


def predictions_table(models: Sequence[Model]) -> ResultTable:
    fields = [
        *MODEL_FIELDS,
        SELECTED,
        Field("year", "Year", YEAR),
        Field("observed", "Observed spawners", FISH),
        Field("predicted", "Predicted spawners", FISH),
    ]
    rows = (
        row
        for model in models
        for row in rows_of(
            **model_columns(model),
            year=model.study.observations.years,
            observed=model.study.observations.spawners,
            predicted=model.fit.predicted_spawners,
        )
    )
    return ResultTable(
        name="predictions",
        sheet="Predictions",
        title="Observed and predicted spawners",
        description="Natural-origin spawners in each fitted year. The selected model is shaded.",
        fields=fields,
        records=records(fields, rows),
        frozen_columns=3,
        emphasis=lambda record: record["selected"],
    )
