"""What a reader of a population's risk should know. No limit here changes a number."""

from collections.abc import Iterator

import numpy as np

from xlpva.analyses.analysis import NO_EFFECT, Caution
from xlpva.analyses.recovery.assessment import CATEGORIES, Assessment, category_of
from xlpva.analyses.recovery.case import Case
from xlpva.models.curves import Curve
from xlpva.models.extinction.risk import IMPROVEMENTS, UNIMPROVED
from xlpva.models.rer import STANDARD_ERRORS


def input_cautions(case: Case) -> Iterator[Caution]:
    population = case.population()
    if population.productivity <= 1:
        shape = (
            "Neq is only the most recruits that a typical brood can have"
            if population.curve == Curve.HOCKEY_STICK
            else "its curve was taken as a straight line"
        )
        yield (
            "at or below replacement",
            f"Its productivity is {population.productivity:g}, so a typical brood does no more "
            f"than replace its parents, even unfished. It has no equilibrium: {shape}.",
        )
    if bound := case.inputs.get("neq_qualifier"):
        yield (
            "Neq is a bound",
            f"Neq is given as {bound}{population.equilibrium:g}, and was used as is.",
        )
    qet, crt = case.thresholds()
    if qet > crt:
        yield "QET above the CRT", f"The QET, {qet:g}, is above its CRT, {crt:g}. Check both."
    if case.settings.trend and population.trend != case.settings.trend:
        text = f"Trend is {population.trend:g}, from the Populations sheet, not the setting's."
        yield "override not applied", text
    if "depensation_threshold" in case.inputs and not case.settings.depensation:
        yield NO_EFFECT, "Depensation is off, so its threshold has no effect."
    if case.borrows_current_rate:
        yield (
            "current rate is its species'",
            f"Its listing-era fishing rate, {population.fishing_rate:g}, is its own, but the "
            f"current one, {case.current_rate:g}, is its species'. Check that it applies.",
        )
    if population.hatchery_spawners:
        yield (
            "hatchery fish counted",
            "Hatchery spawners count toward the thresholds, so its risk is not that of a "
            "population that sustains itself.",
        )


def result_cautions(assessment: Assessment) -> Iterator[Caution]:
    swept = [tuple(risks) for _, risks in assessment.sweep]
    if len(swept) > 1 and len(set(swept)) == 1 and 0 < swept[0][1] < 1:
        yield "the sweep has no effect", "Its risks are the same for every value of the sweep."
    for outlook in assessment.outlooks:
        fishing, risk = assessment.fishing_of(outlook), outlook.crt_risk
        chance = STANDARD_ERRORS * np.sqrt(risk * (1 - risk) / assessment.case.settings.runs)
        low, high = (CATEGORIES[category_of(risk + each)] for each in (-chance, chance))
        if low != high:
            yield (
                "on a category's edge",
                f"{fishing}: its CRT risk is {risk:.1%}, which chance alone could make "
                f"{low} or {high}.",
            )
        least = UNIMPROVED + int(outlook.crt_risks[UNIMPROVED:].argmin())
        if outlook.crt_risks[-1] > outlook.crt_risks[least] + 0.01:
            yield (
                "more improvement raises risk",
                f"{fishing}: its risk rises again past an improvement of "
                f"{IMPROVEMENTS[least]:.0%}, as crowding cuts recruits under a Ricker curve.",
            )
