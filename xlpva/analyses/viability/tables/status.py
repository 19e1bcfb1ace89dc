"""The tables that need no simulation: a population's recent status, and its MeanRS estimate."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from xlpva.analyses.ap_workbook.status import hatchery_share, recent_fishing
from xlpva.analyses.viability.inputs import ReconstructedPopulation
from xlpva.analyses.viability.results import Estimate
from xlpva.models.cohort import AGES
from xlpva.models.mean_rs import log_of_fish, yearly_trend
from xlpva.phrases import spans
from xlpva.report.common_tables import POPULATION
from xlpva.report.report import FISH, SHARE, Field, Prominence, ResultTable, records

MINIMUM_BY_SIZE = {"S": 500, "M": 600, "L": 1000, "S/M": 600, "M/L": 1000}
_MINIMUM, _FISHING = "Minimum-abundance test", "Exploitation rate"

PRODUCTIVITY = Field(
    "productivity", "Productivity", "0.00", "MeanRS", prominence=Prominence.IF_ROOM
)
ABUNDANCE = Field("abundance", "Abundance", FISH, "MeanRS", prominence=Prominence.IF_ROOM)
RECENT_RATE = Field(
    "recent_exploitation_rate", "Recent rate", "0.00", _FISHING, prominence=Prominence.ALWAYS
)
MINIMUM_TEST = [
    Field("geometric_mean", "Recent spawners", FISH, _MINIMUM),
    Field("minimum_abundance", "Minimum spawners", FISH, _MINIMUM),
    Field("meets_minimum", "Meets minimum", band=_MINIMUM, prominence=Prominence.ALWAYS),
]


def status_row(estimate: ReconstructedPopulation) -> dict[str, Any]:
    history, settings = estimate.history, estimate.settings
    years, logs = history.spawning.years, log_of_fish(history.spawning.natural_origin)
    counted = ~np.isnan(logs)
    recent = float(np.exp(logs[counted][-settings.recent_years :].mean()))
    size = estimate.population.row.get("size_category")
    minimum = settings.minimum_abundance or MINIMUM_BY_SIZE.get(size)
    rates = history.cohorts.exploitation_rate[history.complete & (history.cohorts.recruits > 0)]
    trend, low, high = yearly_trend(logs[-settings.trend_years :])
    return {
        "population": estimate.name,
        "recent_years": spans(years[counted][-settings.recent_years :]),
        "geometric_mean": recent,
        "minimum_abundance": minimum,
        "meets_minimum": minimum and round(recent, 6) >= minimum,
        "overall_geometric_mean": np.exp(np.nanmean(logs)),
        "hatchery_share": hatchery_share(history.spawning, settings.recent_years),
        "trend": trend,
        "trend_low": low,
        "trend_high": high,
        "trend_years": spans(years[-settings.trend_years :]),
        "recent_exploitation_rate": recent_fishing(history).mean,
        "mean_exploitation_rate": np.mean(rates) if len(rates) else None,
        "largest_qet": max(estimate.qets, default=None),
    }


def status_table(estimates: Iterable[ReconstructedPopulation]) -> ResultTable:
    trend = "Yearly trend (1 is steady)"
    fields = [
        POPULATION,
        Field("recent_years", "Recent years"),
        *MINIMUM_TEST,
        Field("overall_geometric_mean", "Spawners, all years", FISH),
        Field("hatchery_share", "Recent hatchery share", "0%"),
        Field("trend", "Trend", SHARE, trend, key_result=True),
        Field("trend_low", "Trend from", SHARE, trend),
        Field("trend_high", "Trend to", SHARE, trend),
        Field("trend_years", "Trend years", band=trend),
        RECENT_RATE,
        Field("mean_exploitation_rate", "Mean rate", "0.00", _FISHING),
        Field("largest_qet", "Largest QET", FISH, on_sheet=False),
    ]
    return ResultTable(
        name="status",
        sheet="Status",
        title="Recent status",
        description=(
            "Spawners are geometric means of natural-origin fish. The trend's 95% interval takes "
            "years as independent, so it is too narrow where good years come in runs."
        ),
        fields=fields,
        records=records(fields, map(status_row, estimates)),
    )


def estimate_row(estimate: Estimate) -> dict[str, Any]:
    mean_rs, used, data = estimate.mean_rs, estimate.variability, estimate.in_data
    low, high = np.exp(np.quantile(estimate.plausible_logs, [0.025, 0.975], axis=0))
    return {
        "population": estimate.name,
        "productivity": mean_rs.productivity.value,
        "productivity_low": low[0],
        "productivity_high": high[0],
        "abundance": mean_rs.abundance.value,
        "abundance_low": low[1],
        "abundance_high": high[1],
        "broods": spans(estimate.history.brood_years[estimate.used]),
        "variance": used.variance,
        "autocorrelation": used.autocorrelation,
        **{f"age{age}": share for age, share in enumerate(used.ages, start=1)},
        "data_variance": data.variance,
        "data_autocorrelation": data.autocorrelation,
        "data_mean_age": data.mean_age,
    }


def estimates_table(estimates: Iterable[Estimate]) -> ResultTable:
    interval, used, data = "95% intervals", "Used for the curves", "In the data"
    fields = [
        POPULATION,
        PRODUCTIVITY,
        ABUNDANCE,
        *(
            Field(f"{each.name}_{end}", f"{each.heading} {word}", each.style, interval)
            for each in (PRODUCTIVITY, ABUNDANCE)
            for end, word in (("low", "from"), ("high", "to"))
        ),
        Field("broods", "Broods"),
        Field("variance", "Variance", "0.00", used),
        Field("autocorrelation", "Autocorrelation", "0.00", used),
        *(Field(f"age{age}", f"Age {age}", "0.00", used, optional=True) for age in AGES),
        Field("data_variance", "Own variance", "0.00", data),
        Field("data_autocorrelation", "Own autocorrelation", "0.00", data),
        Field("data_mean_age", "Own mean age", "0.0", data),
    ]
    return ResultTable(
        name="meanrs",
        sheet="MeanRS",
        title="Productivity and abundance (MeanRS)",
        description=(
            "Productivity is the geometric mean of recruits per spawner, over the broods with "
            "fewer than the median spawners. Abundance is the geometric mean of recruits. Both are "
            "before fishing."
        ),
        fields=fields,
        records=records(fields, map(estimate_row, estimates)),
    )
