"""Warnings that a part of the analysis was not done."""

from xlpva.cautions import Caution, Gravity


def no_classic_rer(why: str) -> Caution:
    return Caution(
        "no classic RER",
        f"{why} So there is no classic RER, and only the state-space model was fitted.",
        "The record has too many gaps for the 2007 method",
        Gravity.QUALIFIES_RESULT,
    )


def left_out_of_pool(name: str, why: str) -> Caution:
    return Caution("not pooled", f"{name} was not pooled with others, as {why}.")
