"""The tables of every model: how they compare, their parameters and their reference points."""

from collections.abc import Iterator, Mapping
from typing import Any

from xlpva.analyses.bayes.results.best_model import PopulationFits
from xlpva.analyses.bayes.settings import BayesSettings
from xlpva.analyses.bayes.wording import covariates_not_named
from xlpva.analyses.common.model_names import CHAIN_FIELDS, MODEL_FIELDS
from xlpva.cautions import topics_of
from xlpva.models.fitting.fit import EQUAL_SUPPORT
from xlpva.phrases import spans
from xlpva.report.common_tables import CAUTIONS, SELECTED
from xlpva.report.report import FISH, Field, Prominence, ResultTable, records

FitsByPopulation = Mapping[str, PopulationFits]

_SMSY = "Spawners at MSY"
_CHANGING = (
    " Alpha and b are those of the whole record, and present_alpha is that of the last fitted "
    "brood. Drift is the standard deviation of the yearly step in log productivity."
)


def _spawners(name: str, heading: str, band: str = "", **options: Any) -> Field:
    def show(record: Mapping[str, Any]) -> Any:
        return "unlimited" if record[name] is None and record["curve"] else record[name]

    return Field(name, heading, FISH, band, show, **options)


REFERENCE_POINTS = [
    _spawners("smsy", "Median S_MSY", _SMSY, prominence=Prominence.ALWAYS, key_result=True),
    _spawners("smsy_low", "95% from", _SMSY),
    _spawners("smsy_high", "95% to", _SMSY),
    _spawners(
        "conservation_threshold",
        "Conservation threshold",
        prominence=Prominence.ALWAYS,
        key_result=True,
    ),
]


def threshold_in_words(settings: BayesSettings) -> str:
    return (
        f"The conservation threshold is {settings.threshold_share * 100:g}% of the spawners at "
        f"maximum sustained yield (S_MSY), taken at their {settings.threshold_percentile * 100:g}% "
        "point. Both are at covariates of 0: their means, if standardised."
        f"{period_in_words(settings)}"
    )


def period_in_words(settings: BayesSettings) -> str:
    """A sentence to add to a description, if productivity changes."""
    if not settings.productivity_drift:
        return ""
    period = (
        "the present productivity, which is that of the last fitted brood"
        if settings.at_present
        else "the productivity of the whole record, which may not be that of the present"
    )
    return f" Productivity changes over time, and these results are for {period}."


def errors_in_words(settings: BayesSettings) -> str:
    """A sentence to add to a description, if errors are autocorrelated."""
    return " Every model has autocorrelated errors." if settings.autocorrelation_limits else ""


def _model_rows(fits_by_population: FitsByPopulation) -> Iterator[dict[str, Any]]:
    for fits in fits_by_population.values():
        for model in fits.models:
            delta, r_hat = model.dic - fits.best.dic, model.posterior.r_hat
            yield (
                model.names
                | model.points
                | {
                    "selected": model is fits.best,
                    "dic": model.dic,
                    "delta_dic": delta,
                    "starred": delta <= EQUAL_SUPPORT and model.is_selectable,
                    "effective_parameters": model.effective_parameters,
                    "broods": spans(model.sample.years),
                    "sampler": "direct" if r_hat is None else "Markov chains",
                    "r_hat": r_hat,
                    "effective_draws": model.posterior.effective_draws,
                    "divergences": model.posterior.divergences,
                    "cautions": topics_of(
                        [
                            *model.cautions,
                            *(() if model.is_selectable else [covariates_not_named()]),
                        ]
                    ),
                }
            )


def dic_table(fits_by_population: FitsByPopulation, settings: BayesSettings) -> ResultTable:
    divergences = Field("divergences", "Divergent draws", FISH, "Sampling")
    sampling = (
        "These DICs can be compared with those from a run on the same broods with independent "
        "errors or constant productivity."
        if settings.serial_priors
        else "Direct draws are independent, and need no R-hat."
    )
    fields = [
        *MODEL_FIELDS,
        SELECTED,
        Field("dic", "DIC", "0.0", key_result=True),
        Field("delta_dic", "Above the best", "0.0"),
        Field("starred", "Equally supported"),
        Field("effective_parameters", "Effective parameters", "0.0"),
        Field("broods", "Broods"),
        Field("sampler", "Sampler", band="Sampling"),
        *CHAIN_FIELDS,
        *([divergences] if settings.serial_priors else []),
        CAUTIONS,
    ]
    return ResultTable(
        name="dic",
        sheet="DIC",
        title="The models compared",
        description=(
            "A lower deviance information criterion (DIC) is better. Models within 2 of the best, "
            f"which are shaded, are equally supported.{errors_in_words(settings)} {sampling}"
        ),
        fields=fields,
        records=records(fields, _model_rows(fits_by_population)),
        emphasis=lambda record: record["starred"],
    )


def parameters_table(fits_by_population: FitsByPopulation, settings: BayesSettings) -> ResultTable:
    def number(name: str, heading: str, band: str = "") -> Field:
        # Beta is thousands of times smaller than the others.
        return Field(name, heading, "General", band, lambda row: float(f"{row[name]:.3g}"))

    fields = [
        *MODEL_FIELDS,
        SELECTED,
        Field("parameter", "Parameter"),
        number("estimate", "Posterior mean"),
        number("lower95", "Lower limit", "Shortest 95% interval"),
        number("upper95", "Upper limit", "Shortest 95% interval"),
    ]
    rows = (
        model.names
        | {"selected": model is fits.best, "parameter": name}
        | dict(zip(("estimate", "lower95", "upper95"), values, strict=True))
        for fits in fits_by_population.values()
        for model in fits.models
        for name, values in model.parameters.items()
    )
    return ResultTable(
        name="parameters",
        sheet="Parameters",
        title="Every model's parameters",
        description=(
            "Ricker recruits are alpha S exp(-beta S), and Beverton-Holt's alpha S/(1 + alpha "
            "S/b). Each covariate multiplies them by exp(its effect x its value). The best model "
            f"is shaded.{_CHANGING if settings.productivity_drift else ''}"
        ),
        fields=fields,
        records=records(fields, rows),
        emphasis=lambda record: record["selected"],
    )


def points_table(fits_by_population: FitsByPopulation, settings: BayesSettings) -> ResultTable:
    fields = [
        *MODEL_FIELDS,
        SELECTED,
        *REFERENCE_POINTS,
        Field("share_below_replacement", "Below replacement", "0.00%", "Share of draws"),
        Field("share_without_capacity", "Without a capacity", "0.00%", "Share of draws"),
        CAUTIONS,
    ]
    return ResultTable(
        name="reference_points",
        sheet="Reference points",
        title="Reference points under every model",
        description=f"{threshold_in_words(settings)} The best model is shaded.",
        fields=fields,
        records=records(fields, _model_rows(fits_by_population)),
        emphasis=lambda record: record["selected"],
    )
