"""What the sheet's formulas give, saved in the file for wherever they are not calculated."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlpva.analyses.ap_workbook.steps import RECONSTRUCT
from xlpva.analyses.common.model_names import CURVES
from xlpva.errors import InputError
from xlpva.models.curves import recruits
from xlpva.report.report import Report
from xlpva.running.job import prepare_job
from xlpva.tables.grid import Source

Shown = Mapping[str, Any]
"""A result's row, by its headings."""
CURVE_STEPS = 40


@dataclass(frozen=True, kw_only=True)
class Saved:
    broods: Mapping[int, Shown] = field(default_factory=dict)
    rers: Sequence[Shown] = ()
    """For each lower threshold."""
    fit: Shown = field(default_factory=dict)
    curve: tuple[Sequence[float], Sequence[float]] = ((), ())
    problem: str = ""


def saved_results(source: Source) -> Saved:
    try:
        first, report = (
            prepare_job(source, step=step, overrides={"uncertainty": False}).run_whole(
                lambda *_: None
            )
            for step in (RECONSTRUCT.name, None)
        )
    except InputError as error:
        return Saved(problem=str(error.problems[0]))
    broods = {each["Brood year"]: each for each in _shown(report, "reconstruction")}
    (fit,) = (each for each in _shown(report, "fits") if each["Selected"] == "yes")
    chosen: Shown = next(each for each in report["fits"].records if each["selected"])
    most = max(each["Parent spawners"] or 0 for each in broods.values())
    spawners = most * (np.arange(CURVE_STEPS + 1) / CURVE_STEPS) ** 2
    expected = recruits(CURVES[chosen["curve"]], spawners, chosen["a"], chosen["b"])
    curve = spawners.tolist(), (expected * chosen["mean_multiplier"]).tolist()
    early = "; ".join(dict.fromkeys(str(each.warning) for each in first.warnings))
    broods[min(broods)] |= {"Warnings": early}
    # The report rounds these for reading, and the formula does not.
    fit |= {"Productivity (a)": chosen["a"], "Capacity (b)": chosen["b"]}
    return Saved(broods=broods, rers=_rers(report), fit=fit, curve=curve)


def _rers(report: Report) -> list[Shown]:
    """Of the report's warnings, those that are about one model go only with that model."""
    cautions = [str(each["cautions"] or "").split("; ") for each in report["rer"].records]
    general = [str(each.warning) for each in report.warnings]
    general = [topic for topic in general if not any(topic in own for own in cautions)]
    return [
        row | {"Warnings": "; ".join(dict.fromkeys(filter(None, [*own, *general])))}
        for row, own in zip(_shown(report, "rer"), cautions, strict=True)
        if row["Selected"] == "yes"
    ]


def _shown(report: Report, name: str) -> list[dict[str, Any]]:
    table = report[name]
    return [
        {each.heading: each.shown(record) for each in reversed(table.fields)}
        for record in table.records
    ]
