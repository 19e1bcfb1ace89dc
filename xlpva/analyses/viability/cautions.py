"""Reasons to distrust a viability result, or to take note of it."""

from collections.abc import Iterator
from itertools import zip_longest

from xlpva.analyses.analysis import NO_EFFECT, Caution
from xlpva.analyses.ap_workbook.status import SHORT_RECORD, data_cautions, recent_fishing
from xlpva.analyses.viability.estimate import Estimate
from xlpva.analyses.viability.verdict import Verdict
from xlpva.phrases import listed, spans

_OTHER_AGES = 0.4
_MUCH_MORE_VARIABLE = 1.5


def estimate_cautions(estimate: Estimate) -> Iterator[Caution]:
    history, used, own = estimate.history, estimate.variability, estimate.in_data
    yield from data_cautions(estimate.population, history)
    if (broods := estimate.used.sum()) < SHORT_RECORD:
        yield "short record", f"There are only {broods} broods, so the estimate is poorly known."
    if (failed := estimate.used & (history.cohorts.recruits < 1)).any():
        yield (
            "failed broods",
            f"Brood {spans(history.brood_years[failed])} had no recruits. Geometric means count "
            "one fish for each, and are very sensitive to that.",
        )
    if (productivity := estimate.mean_rs.productivity.value) <= 1:
        yield (
            "below replacement",
            f"Its productivity is {productivity:.2f}: even at low numbers and unfished, a typical "
            "brood does no more than replace its parents.",
        )
    if any(name in estimate.population.row.values for name in ("first_fit_year", "last_fit_year")):
        yield (
            NO_EFFECT,
            "Its fit years do not limit MeanRS. Use First and Last brood.",
        )
    moved = sum(abs(a - b) for a, b in zip_longest(used.ages, own.ages, fillvalue=0.0)) / 2
    if moved > _OTHER_AGES:
        yield (
            "ages unlike the data",
            f"{moved:.0%} of the simulated fish return at other ages than its own do, which can "
            "change its risk a great deal. Change Age shares, or put ages in From data.",
        )
    if own.variance > _MUCH_MORE_VARIABLE * used.variance:
        yield (
            "more variable than assumed",
            f"Its own variance is {own.variance:.2f}, and {used.variance:.2f} was used, which may "
            "understate its risk. Change Variance, or put variance in From data.",
        )


def verdict_cautions(verdict: Verdict) -> Iterator[Caution]:
    recent = recent_fishing(verdict.estimate.history)
    highest = {f"{qet:g}": verdict.highest_rate(qet) for qet in verdict.estimate.qets}
    if never := [qet for qet, rate in highest.items() if rate is None]:
        yield "not viable unfished", f"At QET {listed(never)}, it is not viable even unfished."
    if over := [qet for qet, rate in highest.items() if rate is not None and rate < recent.mean]:
        yield (
            "recent fishing not viable",
            f"At QET {listed(over)}, it is not viable at the {recent.mean:.2f} at which broods "
            f"{recent.broods} were fished.",
        )
