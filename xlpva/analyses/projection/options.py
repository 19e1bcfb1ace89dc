"""From the projection's settings to the parts of a scenario."""

import math
from dataclasses import replace

import numpy as np

from xlpva.analyses.projection.settings import ProjectionSettings
from xlpva.models.arrays import Floats
from xlpva.models.covariates import Covariate
from xlpva.models.projection.scenario import Breakpoint, Depensation
from xlpva.models.variation import Autocorrelated, Beta, Cycle, Future, Lognormal, Replay, Trend


def covariate_variation(
    settings: ProjectionSettings,
    covariate: Covariate,
    record: Floats | None,
    *,
    faithful: bool = False,
) -> Future:
    """The `record` stands for what the settings leave blank. Raises ValueError, with the reason.

    If `faithful`, the usual pattern keeps the record's whole spread: marine survival is then
    lognormal, and flow normal, as each enters log recruits.
    """
    mean, cv, pattern, parameters = (
        settings.of_covariate(covariate, name) for name in ("mean", "cv", "pattern", "parameters")
    )
    if pattern == "replay":
        return _replay(covariate, record, mean)
    if pattern == "lognormal" or (
        faithful and (pattern, covariate) == ("autocorrelated", "marine")
    ):
        return _lognormal(covariate, record, mean, cv, parameters)
    past = Autocorrelated(mean=0, standard_deviation=0)
    if record is not None:
        past = Autocorrelated.like(record)
        past = replace(past, signed=past.signed or faithful)
    mean = past.mean if mean is None else mean
    standard_deviation = past.standard_deviation if cv is None else cv * abs(mean)
    is_normal = past.signed and pattern == "autocorrelated"
    if (mean < 0 and not is_normal) or (mean == 0 and standard_deviation > 0 and not is_normal):
        raise ValueError(
            f"The {covariate} covariate is drawn from a gamma, so its mean must be above 0."
        )
    if pattern == "autocorrelated":
        rho, start = [*(parameters or [past.rho]), 0.0][:2]
        return Autocorrelated(
            mean=mean,
            standard_deviation=standard_deviation,
            rho=rho,
            start=start if start > 0 else None,
            stationary=settings.stationary or faithful,
            signed=past.signed,
        )
    cv = standard_deviation / mean if mean else 0.0
    if pattern == "cycle":
        amplitude, period, start = parameters
        return Cycle(mean=mean, cv=cv, amplitude=amplitude, period=period, start=start)
    return Trend(mean=mean, cv=cv, rate=parameters[0], compound=pattern == "trend")


def _lognormal(
    covariate: Covariate,
    record: Floats | None,
    mean: float | None,
    cv: float | None,
    parameters: tuple[float, ...] | None,
) -> Lognormal:
    """A mean alone scales the record, so that its logs keep their spread."""
    if (mean is not None and mean <= 0) or (record is not None and np.nanmin(record) <= 0):
        raise ValueError(f"The {covariate} covariate is lognormal, so it must be above 0.")
    past, past_mean = Lognormal(0, stationary=True), 1.0
    if record is not None:
        past, past_mean = Lognormal.like(record), float(np.nanmean(record))
    rho, start = [*(parameters or [past.rho]), 0.0][:2]
    future = replace(past, rho=rho, start=start if start > 0 else None)
    if cv is None:
        return replace(future, median=past.median * (mean or past_mean) / past_mean)
    return replace(
        future, variance=math.log1p(cv**2), median=(mean or past_mean) / math.hypot(1, cv)
    )


def _replay(covariate: Covariate, record: Floats | None, mean: float | None) -> Replay:
    """A mean scales the record, or shifts one that has negative values."""
    if record is None:
        raise ValueError(f"There is no record of the {covariate} covariate to replay.")
    values = record[~np.isnan(record)]
    if mean is not None and values.min() < 0:
        values = values + mean - values.mean()
    elif mean is not None:
        if mean <= 0:
            raise ValueError(f"The {covariate} covariate's mean must be above 0, as its record is.")
        values = values * mean / values.mean()
    return Replay(tuple(values.tolist()))


def depensation_of(settings: ProjectionSettings, qet: float) -> Depensation | None:
    if not settings.depensation_start:
        return None
    return Depensation(
        start=settings.depensation_start, qet=qet, share_at_qet=settings.depensation_share
    )


def smolt_survival_of(settings: ProjectionSettings) -> Beta | None:
    return Beta(*settings.smolt_survival) if settings.smolt_survival else None


def breakpoint_of(settings: ProjectionSettings) -> Breakpoint | None:
    if settings.breakpoint is None:
        return None
    return Breakpoint(
        adult_spawners=settings.breakpoint, relative_rate=settings.share_below_breakpoint
    )
