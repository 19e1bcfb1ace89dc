"""A regression and its priors as a model that the No-U-Turn Sampler can run."""

import math
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from xlpva.models.arrays import Floats
from xlpva.models.curves import Curve
from xlpva.models.posterior.draws import Posterior
from xlpva.models.posterior.priors import FLAT, Limits, Normal, Priors
from xlpva.models.posterior.serial_density import (
    AUTOCORRELATION,
    BROOD,
    DENSITY_DEPENDENCE,
    DRIFT,
    EFFECTS,
    PARAMETER,
    SerialModel,
    log_density,
)
from xlpva.models.posterior.timeline import Timeline
from xlpva.models.sampling.arithmetic import coarsened
from xlpva.models.sampling.chains import Target
from xlpva.models.sampling.layouts import Records, filled
from xlpva.models.sampling.level_filter import FACTOR, SERIES
from xlpva.models.state_space.priors import BELL

_UNLIMITED, _UNIFORM = 0.0, 1.0
_NEAREST_TO_A_LIMIT = 1e-6


@dataclass(frozen=True, kw_only=True)
class SerialPriors:
    autocorrelation_limits: Limits | None
    """Of a bell-shaped prior, for neighbouring broods' errors. None for independent ones."""
    productivity_drift: float
    """Of a half-normal prior for the yearly step in log productivity. 0 holds it still."""


@dataclass(frozen=True)
class SerialTarget:
    target: Target
    parameters: Records
    units: Floats
    """Of each parameter's value in the model."""

    def values_at(self, positions: Floats) -> Floats:
        """(..., parameters), in the order of the unknowns. The drift is from brood to brood."""
        own, unknowns = self.parameters, positions[..., : len(self.parameters)]
        values = own["low"] + own["width"] * np.where(own["bell"], expit(unknowns), unknowns)
        # Only the drift's square counts, so its normal prior is in effect half-normal.
        values[..., DRIFT] = np.abs(values[..., DRIFT])
        return np.asarray(values * self.units)


def serial_target(rough: Posterior, timeline: Timeline, serial: SerialPriors) -> SerialTarget:
    """`rough` is the posterior with independent residuals, which says where the chains start."""
    regression, is_ricker = rough.regression, rough.regression.curve == Curve.RICKER
    no_noise = np.zeros((len(rough.sigma), 2))
    draws = np.column_stack([rough.points, rough.sigma, no_noise, rough.coefficients])
    # Beta and the effects can be of any size, so each is counted in its rough standard deviations.
    units = np.ones(draws.shape[1])
    scaled = [*([DENSITY_DEPENDENCE] if is_ricker else []), *range(EFFECTS, len(units))]
    units[scaled] = draws[:, scaled].std(axis=0)
    parameters = _parameters(is_ricker, rough.priors, serial, timeline.years_apart, units)

    count, gaps = len(timeline.years), timeline.gaps
    per_spawner = regression.log_recruits - np.log(regression.parents)
    columns = [per_spawner, regression.parents * units[DENSITY_DEPENDENCE]]
    columns += list((regression.covariates * units[EFFECTS:]).T)
    by_year = timeline.spread_out(np.array(columns), 0.0)
    broods = filled(BROOD, count, log_recruits_per_spawner=by_year[0], parents=by_year[1])
    broods["gap_place"][gaps] = len(parameters) + np.arange(len(gaps))
    series, factors = filled(SERIES, count), filled(FACTOR, count)
    model = SerialModel(is_ricker, parameters, broods, coarsened(by_year[2:].T), series, factors)

    def watched(positions: Floats) -> Floats:
        own = positions[..., : len(parameters)].copy()
        own[..., DRIFT] = np.abs(own[..., DRIFT])
        return own[..., parameters["width"] > 0]

    start, scales = _starts(parameters, draws / units)
    start, scales = np.r_[start, np.zeros(len(gaps))], np.r_[scales, np.ones(len(gaps))]
    target = Target(log_density, lambda: deepcopy(model), start, scales, watched)
    return SerialTarget(target, parameters, units)


def _parameters(
    is_ricker: bool, priors: Priors, serial: SerialPriors, years_apart: int, units: Floats
) -> Records:
    """One that is switched off has no width, so its unknown follows its prior and moves nothing."""
    drift = serial.productivity_drift * math.sqrt(years_apart)
    rows = [
        (priors.box[:, 0], _UNIFORM, priors.log_productivity),
        ((0, 1), _UNLIMITED, priors.density_dependence)
        if is_ricker
        else (priors.density_dependence_limits, _UNIFORM, FLAT),
        (priors.sigma_limits, _UNIFORM, FLAT),
        (serial.autocorrelation_limits or (0, 0), BELL, FLAT),
        ((0, drift), _UNLIMITED, Normal(0, drift)) if drift else ((0, 0), BELL, FLAT),
        *[((0, 1), _UNLIMITED, priors.coefficients)] * (len(units) - EFFECTS),
    ]
    limits, bells, normals = zip(*rows, strict=True)
    low, high = np.array(limits, float).T
    return filled(
        PARAMETER,
        len(rows),
        low=low,
        width=high - low,
        bell=bells,
        mean=[each.mean for each in normals] / units,
        precision=(units / [each.standard_deviation for each in normals]) ** 2,
        tilt=[not priors.flat_in_logs, *[0] * (len(rows) - 1)],
    )


def _starts(parameters: Records, values: Floats) -> tuple[Floats, Floats]:
    """Each unknown's mean and spread, from rough draws of the parameters' values."""
    along = (values - parameters["low"]) / np.where(parameters["width"], parameters["width"], 1)
    shares = np.clip(along, _NEAREST_TO_A_LIMIT, 1 - _NEAREST_TO_A_LIMIT)
    unknowns = np.where(parameters["bell"], logit(shares), along)
    # Residuals that follow one another say less than independent ones do.
    start, scales = unknowns.mean(axis=0), 1.5 * unknowns.std(axis=0)
    start[[AUTOCORRELATION, DRIFT]], scales[[AUTOCORRELATION, DRIFT]] = 0.0, 0.5
    return start, scales
