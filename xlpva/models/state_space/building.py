"""A record and its priors as a model that the sampler can run."""

from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from xlpva.models.arrays import Floats
from xlpva.models.cohort import ratio
from xlpva.models.sampling.arithmetic import coarsened
from xlpva.models.sampling.chains import Target
from xlpva.models.sampling.layouts import Records, filled
from xlpva.models.sampling.level_filter import FACTOR, SERIES
from xlpva.models.state_space import model as layouts
from xlpva.models.state_space import odds
from xlpva.models.state_space.density import log_density
from xlpva.models.state_space.model import DRIFT, Constants, Model
from xlpva.models.state_space.priors import CURVES, Priors
from xlpva.models.state_space.record import Record
from xlpva.models.state_space.rough import RoughCohorts, rough_cohorts
from xlpva.models.variation import persistence_of

_MOST_PERSISTENT = 0.95


@dataclass
class _Unknowns:
    start: list[float] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)

    def added(self, start: ArrayLike, scales: ArrayLike) -> int:
        """The place of the first."""
        first, (start, scales) = len(self.start), np.broadcast_arrays(start, scales)
        self.start += start.tolist()
        self.scales += scales.tolist()
        return first


def target_of(record: Record, priors: Priors) -> Target:
    errors, unknowns = odds.Errors(), _Unknowns()
    hatchery, hatchery_errors = odds.hatchery_odds(record, errors)
    (at_sea, in_river), fishing_errors, catch_errors = odds.fishing_odds(record, errors)
    counts, count_variance = odds.counts_and_variances(record)
    mortality = replace(
        record.mortality, preterminal=at_sea / (1 + at_sea), terminal=in_river / (1 + in_river)
    )
    rough = rough_cohorts(record, counts / (1 + hatchery), count_variance, mortality)
    mean_recruits = float(np.exp(rough.log_recruits).mean())

    parameters = _parameters(priors, mean_recruits, len(record.covariates))
    unknowns.added(np.zeros(len(parameters)), 0.5)
    ages = _ages(record, rough, unknowns)
    covariates = _covariates(record, unknowns)
    spreads = np.array(errors.standard_deviations)
    constants = Constants(
        hatchery_effectiveness=float(record.hatchery_effectiveness),
        log_mean_recruits=float(coarsened(np.log(mean_recruits))),
        recruits_place=unknowns.added(rough.log_recruits, 0.2),
        errors_place=unknowns.added(0.0, np.minimum(spreads, 0.2)),
    )
    cells = filled(
        layouts.CELL,
        in_river.shape,
        preterminal_odds=at_sea,
        terminal_odds=in_river,
        fishing_error=fishing_errors % (len(spreads) + 1),
        prespawn_survival=1 - mortality.prespawn,
        aged=np.nan_to_num(record.by_brood(record.age_samples)),
        rough_maturation=rough.maturation,
        information=rough.information,
        maturation=np.arange(len(ages)) == len(ages) - 1,
    )
    catch_per_spawner = (in_river / (1 - mortality.prespawn))[: len(counts), -1]
    has_catch = (record.catch > 0) & (catch_per_spawner > 0)
    catch = np.where(has_catch, record.catch, 1)
    years = filled(
        layouts.YEAR,
        len(counts),
        log_count=np.nan_to_num(np.log(counts)),
        count_precision=np.nan_to_num(1 / count_variance),
        log_catch=np.nan_to_num(np.log(ratio(catch, catch_per_spawner))),
        catch_precision=has_catch / (odds.log_variance(record.catch_cv) + 1 / catch),
        catch_error=catch_errors % (len(spreads) + 1),
        hatchery_odds=hatchery,
        hatchery_error=hatchery_errors % (len(spreads) + 1),
    )
    by_curve = (len(CURVES), len(years))
    model = Model(
        constants=constants,
        parameters=parameters,
        curves=filled(layouts.CURVE, len(CURVES), is_allowed=np.isin(CURVES, priors.curves)),
        ages=ages,
        cells=cells,
        years=years,
        errors=filled(
            layouts.ODDS_ERROR, len(spreads) + 1, precision=[*spreads**-2.0, 0], multiplier=1
        ),
        covariates=covariates,
        shapes=filled(layouts.SHAPE, by_curve),
        series=filled(SERIES, by_curve),
        factors=filled(FACTOR, len(years)),
    )

    def watched(positions: Floats) -> Floats:
        """The curve's parameters first, and then every brood's recruits."""
        own = positions[..., : len(parameters)].copy()
        own[..., DRIFT] = np.abs(own[..., DRIFT])
        recruits = positions[..., constants.recruits_place : constants.errors_place]
        return np.concatenate([own, recruits], axis=-1)

    start, scales = np.array(unknowns.start), np.array(unknowns.scales)
    return Target(log_density, lambda: deepcopy(model), start, scales, watched)


def _parameters(priors: Priors, mean_recruits: float, covariates: int) -> Records:
    spreads = [priors.productivity_drift, *[priors.effect_deviation] * covariates]
    low, high = np.vstack([priors.bells(mean_recruits), np.outer(spreads, [0, 1])]).T
    return filled(layouts.PARAMETER, len(low), low=low, high=high)


def _ages(record: Record, rough: RoughCohorts, unknowns: _Unknowns) -> Records:
    places = np.zeros(len(record.is_parent), np.int64)
    for age in np.flatnonzero(record.age_samples[:, :-1].any(axis=0)):
        mean = np.average(rough.maturation[:, age], weights=rough.information[:, age] + 1e-6)
        places[age] = unknowns.added([mean, 0.3], [0.2, 0.1])
        unknowns.added(np.zeros(len(rough.log_recruits)), 1.0)
    return filled(
        layouts.AGE,
        len(places),
        survival=[1.0, *(1 - record.mortality.natural[1:])],
        is_surveyed=record.is_surveyed,
        is_parent=record.is_parent,
        maturation_place=places,
    )


def _covariates(record: Record, unknowns: _Unknowns) -> Records:
    series = np.reshape(list(record.covariates.values()), (-1, len(record.spawners)))
    means, standard_deviations = record.covariate_moments
    is_missing = np.isnan(series)
    first = unknowns.added(np.zeros(is_missing.sum()), 0.5)
    persistence = np.minimum([persistence_of(each) for each in series], _MOST_PERSISTENT)
    return filled(
        layouts.COVARIATE,
        series.shape,
        value=np.nan_to_num((series - means[:, None]) / standard_deviations[:, None]),
        autocorrelation=persistence[:, None],
        place=is_missing * (first - 1 + is_missing.cumsum().reshape(series.shape)),
    )
