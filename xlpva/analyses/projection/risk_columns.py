"""The columns of an RER and of a risk curve, for every table that holds one."""

from typing import Any

import numpy as np

from xlpva.analyses.projection.settings import ProjectionSettings
from xlpva.models.projection.scenario import Thresholds
from xlpva.models.projection.simulate import Risk
from xlpva.models.rer import Rer, realised_at
from xlpva.report.report import FISH, PERCENT, SHARE, Field, Prominence, Record, Value, rows_of

LOWER = Field("lower_threshold", "Lower threshold", FISH, "Spawners", prominence=Prominence.ALWAYS)
UPPER = Field("upper_threshold", "Upper threshold", FISH, "Spawners", prominence=Prominence.IF_ROOM)
CRITERIA = [
    Field("lower_criterion", "Most years below", PERCENT, on_sheet=False),
    Field("upper_criterion", "Fewest runs above", PERCENT, on_sheet=False),
]
REALISED = [
    Field("calendar_er", "Rate by calendar year", SHARE, "Realised"),
    Field("brood_er", "Rate by brood", SHARE, "Realised"),
]
LIMITS = {
    "lower": "lower threshold",
    "upper": "upper threshold",
    "none": "highest rate tried",
}


def _limit_in_words(record: Record) -> Value:
    if record["limited_by"] is None:
        return "not analysed" if record["lower_threshold"] is None else "no classic RER"
    limit = str(record["limited_by"])
    return LIMITS[limit] if record["any_rate_passes"] else f"{limit}, even unfished"


def rer_in_words(settings: ProjectionSettings) -> str:
    def criterion(rule: str, absolute: str, points: float, side: str) -> str:
        relative = f"at most {points * 100:g} points {side} that with no fishing"
        return {"absolute": absolute, "relative": relative}.get(rule, f"{absolute} or {relative}")

    at_most = f"at most {settings.lower_risk * 100:g}%"
    at_least = f"at least {settings.upper_probability * 100:g}%"
    lower = criterion(settings.lower_rule, at_most, settings.lower_rise, "over")
    upper = criterion(settings.upper_rule, at_least, settings.upper_drop, "under")
    return (
        "The rebuilding exploitation rate (RER) is the highest target rate at which, in "
        f"{settings.runs:,} simulated futures of {settings.years} years, the share of years below "
        f"the lower threshold is {lower}, and the share of futures that end above the upper one "
        f"is {upper}."
    )


def rer_fields(rate_style: str) -> list[Field]:
    return [
        Field("rer", "RER", rate_style, prominence=Prominence.ALWAYS, key_result=True),
        Field("realised_rer", "It realises", "0.00", prominence=Prominence.IF_ROOM),
        Field("limited_by", "Limited by", show=_limit_in_words, prominence=Prominence.ALWAYS),
        LOWER,
        UPPER,
        Field("rer_low", "RER from", rate_style, "Monte Carlo 95%"),
        Field("rer_high", "RER to", rate_style, "Monte Carlo 95%"),
        Field("any_rate_passes", "Any rate passes", on_sheet=False),
        *CRITERIA,
    ]


def rer_columns(rer: Rer, risk: Risk, thresholds: Thresholds, index: int) -> dict[str, Any]:
    return vars(rer) | {
        "qet": thresholds.qet[index],
        "lower_threshold": thresholds.lower[index],
        "upper_threshold": thresholds.upper,
        "rer": rer.rate,
        "realised_rer": realised_at(rer.rate, risk.target_er, risk.realised_er),
        "rer_low": rer.low,
        "rer_high": rer.high,
    }


def hatchery_fields(*, on_sheet: bool) -> list[Field]:
    return [
        Field("phos", "Strays' share (pHOS)", PERCENT, "Hatchery strays", on_sheet=on_sheet),
        Field(
            "hatchery_catch", "Hatchery catch a year", FISH, "Hatchery strays", on_sheet=on_sheet
        ),
    ]


def risk_fields(rate_style: str, *, with_b: bool = False) -> list[Field]:
    return [
        LOWER,
        UPPER,
        Field("b", "Capacity (b)", FISH, on_sheet=with_b),
        Field("target_er", "Target rate", rate_style, key_result=True),
        Field("p_years_below_lower", "Years below lower", PERCENT, "Outcome"),
        Field("p_above_upper", "Runs ending above upper", PERCENT, "Outcome"),
        Field("p_extinct", "Runs ending at or below QET", PERCENT, "Outcome"),
        *REALISED,
        Field("aeq_mortality", "AEQ catch a year", FISH, "Mean fish"),
        Field("first_year_escapement", "Spawners, first year", FISH, "Mean fish"),
        Field("last_year_escapement", "Spawners, last year", FISH, "Mean fish"),
        Field("runs", "Runs", FISH, on_sheet=False),
    ]


def risk_rows(risk: Risk, thresholds: Thresholds, **labels: Any) -> list[dict[str, Any]]:
    return [
        row
        for index, lower in enumerate(thresholds.lower)
        for row in rows_of(
            **labels,
            lower_threshold=lower,
            upper_threshold=thresholds.upper,
            **{
                name: values[index] if np.ndim(values) == 2 else values
                for name, values in vars(risk).items()
                if name != "years_in_tiers"
            },
        )
    ]
