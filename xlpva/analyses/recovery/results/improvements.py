"""What the tables, the chart and the warnings need from the search over improvements."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlpva.models.arrays import Floats
from xlpva.models.extinction.futures import Futures
from xlpva.models.extinction.improvement import (
    IMPROVEMENTS,
    LAST_STEP,
    UNIMPROVED,
    ImprovementSearch,
)
from xlpva.models.extinction.population import Population
from xlpva.report.plotting import rounded_up

TARGETS = {"moderate": 0.25, "low": 0.05, "very_low": 0.01}
_MOST_POINTS = 41
_NOTABLE_RISE = 0.01


@dataclass(frozen=True, kw_only=True)
class Improvements:
    increments: dict[str, float | None]
    """By target. Negative for the loss that it could bear; None if no gain is enough."""
    charted: Floats
    """The improvements on the chart, from 0 to the end of its axis."""
    crt_risks: Floats
    """At each of those."""
    risk_rises_past: float | None
    """The safest improvement, if the risk at the largest is over _NOTABLE_RISE higher."""


def search_improvements(
    populations: Sequence[Population], crt: float, futures: Futures
) -> list[Improvements]:
    """For one population at each of its fishing rates, which share a chart."""
    searches = [ImprovementSearch(each, crt, futures) for each in populations]
    increments = [
        {name: search.least_improvement(risk) for name, risk in TARGETS.items()}
        for search in searches
    ]
    largest, needed = IMPROVEMENTS[-1], (each["very_low"] for each in increments)
    right = rounded_up(max(1, *(largest if each is None else each for each in needed)))
    last = np.searchsorted(IMPROVEMENTS, min(right, largest))
    steps = np.unique(np.linspace(UNIMPROVED, last, _MOST_POINTS).round().astype(int))
    return [
        Improvements(
            increments=own,
            charted=IMPROVEMENTS[steps],
            crt_risks=search.risks(steps),
            risk_rises_past=_risk_rises_past(search),
        )
        for search, own in zip(searches, increments, strict=True)
    ]


def _risk_rises_past(search: ImprovementSearch) -> float | None:
    (last,) = search.risks([LAST_STEP])
    # No risk is below zero, so the safest step need not be found.
    if last <= _NOTABLE_RISE:
        return None
    safest = search.safest_step()
    (least,) = search.risks([safest])
    return float(IMPROVEMENTS[safest]) if last > least + _NOTABLE_RISE else None
