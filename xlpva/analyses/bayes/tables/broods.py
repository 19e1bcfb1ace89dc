"""The table of every brood: as it was read, and its productivity if that changes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from xlpva.analyses.bayes.inputs.sample import Sample
from xlpva.analyses.bayes.results.best_model import PopulationFits
from xlpva.analyses.bayes.settings import BayesSettings
from xlpva.analyses.bayes.tables.models import FitsByPopulation
from xlpva.report.common_tables import POPULATION
from xlpva.report.report import FISH, PROSE, YEAR, Field, ResultTable, records, rows_of

_PRODUCTIVITY = [
    Field(name, heading, "0.00", "Productivity (alpha)", optional=True)
    for name, heading in (
        ("productivity", "Median"),
        ("productivity_low", "90% from"),
        ("productivity_high", "90% to"),
    )
]


def brood_table(
    samples: Sequence[Sample], fits_by_population: FitsByPopulation, settings: BayesSettings
) -> ResultTable:
    fields = [
        POPULATION,
        Field("brood_year", "Brood year", YEAR),
        Field("spawners", "Spawners", FISH),
        Field("recruits", "Recruits", FISH),
        *(_PRODUCTIVITY if settings.productivity_drift else []),
        Field("used", "Fitted"),
        Field("reason", "Why not", PROSE),
    ]
    description = "Shaded broods were left out of every fit."
    if settings.productivity_drift:
        description += " Productivity is the best model's, in recruits per spawner."
    rows = (
        row
        for sample in samples
        for row in _rows(sample, fits_by_population.get(sample.population.name))
    )
    return ResultTable(
        name="brood_table",
        sheet="Brood table",
        title="The broods, as they were read",
        description=description,
        fields=fields,
        records=records(fields, rows),
        frozen_columns=2,
        emphasis=lambda record: not record["used"],
    )


def _rows(sample: Sample, fits: PopulationFits | None) -> Iterator[dict[str, Any]]:
    by_year = {}
    if fits and fits.productivity is not None:
        for year, (low, _, median, _, high) in zip(
            sample.timeline.years, fits.productivity.T, strict=True
        ):
            by_year[year] = {
                "productivity": median,
                "productivity_low": low,
                "productivity_high": high,
            }
    broods = sample.population.broods
    for row in rows_of(
        population=sample.population.name,
        brood_year=broods.years,
        spawners=broods.values("spawners"),
        recruits=broods.values("recruits"),
        used=np.isin(broods.years, sample.years),
        reason=np.array([each.partition(". ")[0] or None for each in sample.reasons], object),
    ):
        yield row | by_year.get(row["brood_year"], {})
