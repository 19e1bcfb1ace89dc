"""Warnings about parts of the analysis that were left out, or were added on request."""

from collections.abc import Iterator

from xlpva.analyses.common.cautions import no_effect
from xlpva.analyses.rer.settings.search import SearchSettings
from xlpva.cautions import Caution, Gravity
from xlpva.models.projection.policies import OutsideIndex
from xlpva.phrases import quoted


def no_classic_rer(why: str) -> Caution:
    return Caution(
        "no classic RER",
        f"{why} So there is no classic RER, and only the state-space model was fitted.",
        "The record has too many gaps for the 2007 method",
        Gravity.QUALIFIES_RESULT,
    )


def left_out_of_pool(name: str, why: str) -> Caution:
    return Caution("not pooled", f"{name} was not pooled with others, as {why}.")


def assumed_index(rule: str, index: OutsideIndex) -> Caution:
    return Caution(
        "a rule follows an index",
        f"The rule {quoted(rule)} follows an index with mean {index.mean:,.0f} and CV "
        f"{index.cv:g}, whose correlation with each population is taken as {index.correlation:g}. "
        "Unless that was measured, its results are only an illustration.",
        "A harvest rule follows other fish, and how closely they track these is assumed",
        Gravity.QUALIFIES_RESULT,
    )


def stray_cautions(settings: SearchSettings) -> Iterator[Caution]:
    if settings.future_strays:
        yield Caution(
            "fitness held fixed",
            "The future has hatchery strays, whose offspring count as natural fish and are as fit "
            "as today's. That leaves out lost fitness, competition and disease, so strays can "
            "hardly seem to harm. The Strays sheet has the RER without them.",
            "The RER counts on hatchery strays, and leaves out the harm that they do to wild "
            "fitness",
            Gravity.UNDERMINES_RESULT,
        )
    elif settings.selective_share:
        yield no_effect(
            "Selective share has no effect, as there are no Future strays. A rate is of all wild "
            "deaths, those of released fish included."
        )
