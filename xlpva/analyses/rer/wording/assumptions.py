"""Signs that the classic search's future is kinder than the population's past."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri, stdtrit

from xlpva.analyses.rer.inputs.study import Study
from xlpva.analyses.rer.results.fitted import Model
from xlpva.cautions import Caution, Gravity
from xlpva.models.arrays import Floats, Integers
from xlpva.models.variation import Future, Lognormal, lag1_correlation

_ONE_SIDED = 0.95
_FEWEST_BROODS = 12
_LEAST_FALL = 0.25
_POOR_SHARE = 1 / 3
_KINDER = 2 / 3
_TRIAL_RUNS = 400
_SEE_UNCERTAINTY = "The RER with uncertainty allows for this."


def unlike_the_future(model: Model) -> Iterator[Caution]:
    study, ratios = model.study, model.fit.recruit_ratios
    residuals = np.log(np.where(ratios > 0, ratios, np.nan))
    is_known = ~np.isnan(residuals)
    if is_known.sum() >= _FEWEST_BROODS:
        yield from _falling(residuals[is_known], study.history.brood_years[is_known])
        yield from _autocorrelated(model, residuals)
    for effect in model.recruitment.effects:
        if effect.covariate == "marine" and effect.coefficient > 0:
            yield from _kind_ocean(effect.variation, study)


def _falling(residuals: Floats, broods: Integers) -> Iterator[Caution]:
    """By a t test of the last third of the broods against the others."""
    recent, earlier = residuals[-(len(residuals) // 3) :], residuals[: -(len(residuals) // 3)]
    fall, degrees_of_freedom = earlier.mean() - recent.mean(), len(residuals) - 2
    variance = (recent.var() * len(recent) + earlier.var() * len(earlier)) / degrees_of_freedom
    standard_error = np.sqrt(variance * (1 / len(recent) + 1 / len(earlier)))
    lost = 1 - np.exp(-fall)
    if fall > stdtrit(degrees_of_freedom, _ONE_SIDED) * standard_error and lost > _LEAST_FALL:
        yield Caution(
            "recent broods below the curve",
            f"Broods {broods[-len(recent)]}-{broods[-1]} gave {lost:.0%} fewer recruits, for their "
            "spawners, than the earlier ones. If that lasts, the classic RER is too high. "
            + _SEE_UNCERTAINTY,
            "Recent broods did worse than the model expects, so the RER may be too high",
            Gravity.UNDERMINES_RESULT,
        )


def _autocorrelated(model: Model, residuals: Floats) -> Iterator[Caution]:
    own = residuals[:: model.study.history.spawning.years_apart]
    error, found = model.recruitment.error, lag1_correlation(own)
    projected = error.rho if isinstance(error, Lognormal) else 0.0
    if found - projected > ndtri(_ONE_SIDED) / np.sqrt(np.isfinite(own).sum()):
        yield Caution(
            "autocorrelated recruitment",
            f"Good and bad broods come in runs (lag-1 correlation {found:.2f}), and the classic "
            f"search takes that as {projected:g}, so it understates the risk. {_SEE_UNCERTAINTY}",
            "Bad years come in runs, which the simulation leaves out",
            Gravity.UNDERMINES_RESULT,
        )


def _kind_ocean(future: Future, study: Study) -> Iterator[Caution]:
    past = study.history.covariates["marine"]
    past = past[~np.isnan(past)]
    poor = float(f"{np.quantile(past, _POOR_SHARE):.2g}")
    drawn = future.draw(np.random.default_rng(0), (study.settings.years, _TRIAL_RUNS))
    simulated, observed = (drawn < poor).mean(), (past < poor).mean()
    if simulated < _KINDER * observed:
        yield Caution(
            "simulated ocean kinder than the record",
            f"Marine survival is under {poor:g} in {simulated:.0%} of the classic search's years, "
            f"and was in {observed:.0%} of the record's. To keep the record's poor years, set "
            "Marine pattern to lognormal or replay.",
            "The simulated ocean is kinder than the real one has been, so the RER may be too high",
            Gravity.UNDERMINES_RESULT,
        )
