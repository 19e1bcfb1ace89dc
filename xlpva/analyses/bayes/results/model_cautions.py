"""Reasons to distrust one model's results."""

from collections.abc import Iterator

from xlpva.analyses.bayes.inputs.sample import Sample
from xlpva.analyses.common.cautions import chain_cautions, draws_below_replacement
from xlpva.cautions import Caution
from xlpva.models.curves import Curve
from xlpva.models.posterior.draws import Posterior
from xlpva.models.posterior.plain_fit import variance_inflation_factor

_HARD_TO_SEPARATE = 10
_ODD_DRAWS = 0.01
# A flat posterior has a twentieth of its draws in the top twentieth of its range.
_PILED_UP = 0.025
# A half-normal prior has no limit, but next to none of it lies beyond this many times its scale.
_DRIFT_REACH = 3


def model_cautions(
    sample: Sample, posterior: Posterior, points: dict[str, float]
) -> Iterator[Caution]:
    regression, settings = posterior.regression, sample.population.settings
    yield from chain_cautions(posterior)
    limited = {"alpha": (posterior.a, settings.alpha_limits)}
    limited["sigma"] = (posterior.sigma, settings.sigma_limits)
    if regression.curve == Curve.BEVERTON_HOLT:
        limited["capacity"] = (posterior.points[:, 1], posterior.priors.density_dependence_limits)
    if posterior.autocorrelation is not None and settings.autocorrelation_limits:
        limited["autocorrelation"] = (posterior.autocorrelation, settings.autocorrelation_limits)
    if posterior.drift is not None:
        limited["drift"] = (posterior.drift, (0, _DRIFT_REACH * settings.productivity_drift))
    for name, (draws, (low, high)) in limited.items():
        places = (draws - low) / (high - low)
        can_be_lower = low != 0 or name == "autocorrelation"
        if max((places > 0.95).mean(), (places < 0.05).mean() * can_be_lower) > _PILED_UP:
            yield Caution(
                f"{name} held by its prior",
                f"the data do not keep {name} from its prior's limit, so that limit shapes the "
                "results. Try another, and see what changes.",
            )
    if (share := points["share_below_replacement"]) > _ODD_DRAWS:
        yield draws_below_replacement(
            f"{share:.0%} of its draws do not replace their spawners. They count as needing none "
            "for maximum yield, which lowers the reference points."
        )
    if (share := points["share_without_capacity"]) > _ODD_DRAWS:
        yield Caution(
            "draws without a capacity",
            f"{share:.0%} of its draws never level off. They count as needing unlimited spawners "
            "for maximum yield.",
        )
    if variance_inflation_factor(regression.parents, regression.covariates) > _HARD_TO_SEPARATE:
        yield Caution(
            "collinear covariates",
            "its covariates move with each other or with the spawners, so their separate effects "
            "are poorly known.",
        )
