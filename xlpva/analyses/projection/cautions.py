"""Reasons to distrust a search over target rates. No limit here changes a number."""

from collections.abc import Iterator

from xlpva.analyses.common.cautions import too_few_runs
from xlpva.cautions import Caution, Gravity
from xlpva.models.arrays import Floats
from xlpva.models.rer import Rer
from xlpva.models.variation import Constant, Gamma, Variation

WIDE_INTERVAL = 0.05
COARSE_STEP = 0.05
LARGE_BIAS = 0.1


def search_cautions(rer: Rer) -> Iterator[Caution]:
    if not rer.any_rate_passes:
        yield Caution(
            "even no fishing fails",
            "No rate meets both criteria: even no fishing fails, so the RER is 0. The "
            f"{rer.limited_by} threshold's criterion is the further from being met.",
            gravity=Gravity.TOLD_IN_FINDING,
        )
    if rer.limited_by == "none":
        yield Caution(
            "highest rate passes",
            f"The highest rate tried, {rer.rate:g}, passes, so the search found no limit. Try "
            "higher rates, and check the fit and the thresholds.",
            "The highest rate tried passes, so no limit was found",
            Gravity.QUALIFIES_RESULT,
        )
    if rer.misses_absolute_criteria:
        yield Caution(
            "passes by a relative rule",
            f"The RER passes only by a relative rule, which here allows {rer.lower_criterion:.1%} "
            f"of years below the lower threshold and asks for {rer.upper_criterion:.1%} of runs "
            "above the upper one.",
            "The RER passes only by comparison with no fishing",
            Gravity.UNDERMINES_RESULT,
        )
    if rer.a_lower_rate_fails:
        yield Caution(
            "a lower rate fails",
            "Some rates below the RER fail, so it is not a ceiling under which all is safe. See "
            "the risk chart.",
            "Some rates below the RER fail too",
            Gravity.QUALIFIES_RESULT,
        )
    if rer.high - rer.low > WIDE_INTERVAL:
        yield too_few_runs(
            f"Chance alone could put the RER from {rer.low:g} to {rer.high:g}. Raise Runs."
        )


def coarseness(targets: Floats, rer: float) -> Iterator[Caution]:
    above = [target for target in targets if target > rer]
    if above and round(above[0] - rer, 9) > COARSE_STEP:
        text = f"No rate between {rer:g} and {above[0]:g} was tried, so the RER may be higher."
        yield Caution(
            "coarse steps",
            text,
            "The rates tried are far apart, so the RER may be higher",
            Gravity.QUALIFIES_RESULT,
        )


def forecast_bias(error: Variation) -> Iterator[Caution]:
    mean = error.value if isinstance(error, Constant) else 1.0
    mean = error.shape * error.scale if isinstance(error, Gamma) else mean
    if round(abs(mean - 1), 9) >= LARGE_BIAS:
        yield Caution(
            "biased forecasts",
            f"The management error averages {mean:.2f}, and so will realised rates over their "
            "targets. The RER is a target, and holds only while forecasts keep that bias.",
            f"The RER counts on fisheries taking {abs(mean - 1):.0%} "
            f"{'less' if mean < 1 else 'more'} than their target, as past forecasts imply",
            Gravity.UNDERMINES_RESULT if mean < 1 else Gravity.QUALIFIES_RESULT,
        )
