"""All that is found for one population: its best model, its yields and its risk."""

from dataclasses import dataclass

import numpy as np

from xlpva.analyses.bayes.inputs.sample import Sample
from xlpva.analyses.bayes.inputs.viability_plan import ViabilityPlan
from xlpva.analyses.bayes.results.fitted import Model, fit_models
from xlpva.analyses.common.age_shares import from_age_one
from xlpva.models.arrays import Floats
from xlpva.models.posterior.draws import Posterior
from xlpva.models.posterior.persistence import Persistence, PersistenceTrial, persistence_of
from xlpva.models.posterior.yields import Profile, yield_profile
from xlpva.report.plotting import PERCENTILES, rounded_up

_PROFILE_DRAWS = 4000


def persistence_under(plan: ViabilityPlan, model: Model) -> Persistence:
    sample, settings = model.sample, model.sample.population.settings
    assert settings.qet and settings.age_shares
    trial = PersistenceTrial(
        harvest_rules=list(plan.policies.values()),
        starting_spawners=plan.starting_spawners,
        age_shares=from_age_one(settings.age_shares),
        at_present=settings.at_present,
        future_covariates=np.array(
            [plan.future_covariates.get(name, 0.0) for name in model.covariates]
        ),
        covariates_vary=settings.covariates_vary,
        qet=settings.qet,
        years_below=settings.years_below,
        years=settings.years,
        draws=settings.viability_draws,
        runs=settings.runs,
        seed=settings.seed,
    )
    return persistence_of(model.posterior, sample.timeline, trial)


@dataclass(frozen=True, kw_only=True)
class PopulationFits:
    models: list[Model]
    best: Model
    profile: Profile
    productivity: Floats | None
    """Alpha, by each of PERCENTILES and each year of the timeline. None if it is constant."""
    plan: ViabilityPlan | None
    persistence: Persistence | None


def fits_of(sample: Sample, plan: ViabilityPlan | None) -> tuple[PopulationFits | None, list[str]]:
    """With the reasons that any models could not be fitted."""
    models, failures = fit_models(sample)
    if not models:
        return None, failures
    best = min(models, key=lambda model: (not model.is_selectable, model.dic))
    persistence = persistence_under(plan, best) if plan else None
    return PopulationFits(
        models=models,
        best=best,
        profile=_profile(best),
        productivity=_productivity(best.posterior),
        plan=plan,
        persistence=persistence,
    ), failures


def _productivity(posterior: Posterior) -> Floats | None:
    if posterior.levels is None:
        return None
    return np.percentile(posterior.a[:, None] * np.exp(posterior.levels), PERCENTILES, axis=0)


def _profile(model: Model) -> Profile:
    settings, curves = model.sample.population.settings, model.curves.first(_PROFILE_DRAWS)
    smsy, most = model.points["smsy"], model.sample.spawners.max()
    top = rounded_up(3 * smsy if 0 < smsy < 10 * most else most)
    return yield_profile(curves, top, settings.yield_share, settings.goal_certainty, PERCENTILES)
