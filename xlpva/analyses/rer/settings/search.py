"""The settings of the fits and the search. The defaults are those of Ford et al. (2007)."""

from collections.abc import Iterator
from typing import ClassVar

from xlpva.analyses.ap_workbook.layout import THRESHOLD, THRESHOLDS
from xlpva.analyses.ap_workbook.settings import COHORTS, CohortSettings, qets
from xlpva.analyses.common import simulation
from xlpva.analyses.common.model_names import COVARIATE_SETS, CURVE_CHOICE
from xlpva.analyses.projection.settings import (
    MOST_SIMULATED_YEARS,
    OPTIONS,
    RISK,
    ProjectionSettings,
)
from xlpva.analyses.rer.settings.policies import PolicySettings
from xlpva.analyses.rer.settings.uncertainty import UncertaintySettings
from xlpva.models.arrays import Floats
from xlpva.models.rer import rate_grid
from xlpva.tables.kinds import FISH, RATE, YEAR, Choice, ListOf, Number, YesOrNo
from xlpva.tables.settings import Conflict, setting

_FIT = "Spawner-recruit models"


class SearchSettings(PolicySettings, UncertaintySettings, ProjectionSettings):
    """For fitting a population's broods, and searching each fit."""

    sections: ClassVar[tuple[str, ...]] = (RISK, _FIT, simulation.SECTION)
    everyday: ClassVar[tuple[str, ...]] = (
        *("qet", "lower_threshold", "upper_threshold", "lower_risk", "upper_probability"),
        *(
            "curves",
            "covariates",
            "first_fit_year",
            "last_fit_year",
            "runs",
            "years",
            "uncertainty",
        ),
    )

    qet: tuple[float, ...] | None = qets(RISK)
    lower_threshold: tuple[float, ...] | None = setting(
        None, "Lower threshold", THRESHOLDS, "In spawners; may be a list. Blank for QET + 1.", RISK
    )
    upper_threshold: float | None = setting(
        None,
        "Upper threshold",
        THRESHOLD,
        "In spawners. Blank for the larger of the spawners at maximum sustained yield and the "
        "mean natural-origin spawners.",
        RISK,
    )
    highest_rate: float = setting(
        0.8,
        "Highest rate",
        Number(0, 0.99, "a rate", above_low=True),
        "Target exploitation rates are tried from 0 up to this.",
        RISK,
    )
    rate_step: float = setting(
        0.02, "Rate step", Number(0.001, 0.99, "a rate"), "The gap between those rates.", RISK
    )
    curves: tuple[str, ...] = setting(
        # Spelt out, so that a new curve changes no existing workbook's results.
        ("ricker", "beverton_holt", "hockey_stick"),
        "Curves",
        ListOf(CURVE_CHOICE),
        "Any of Ricker, Beverton-Holt and hockey stick.",
        _FIT,
    )
    covariates: tuple[str, ...] | None = setting(
        None,
        "Covariates",
        ListOf(Choice(tuple(COVARIATE_SETS), {"freshwater": "flow", "both": "marine+flow"})),
        "Any of none, marine, flow and marine+flow. Blank for all that the data allow.",
        _FIT,
    )
    first_fit_year: int | None = setting(
        None,
        "First fit year",
        YEAR,
        "The first calendar year of spawners to fit. Blank for the first that the broods predict.",
        _FIT,
    )
    last_fit_year: int | None = setting(
        None, "Last fit year", YEAR, "Blank for the last year that the broods predict.", _FIT
    )
    centre_covariates: bool = setting(
        False,
        "Centre covariates",
        YesOrNo(),
        "Yes gives a and b at the covariates' means, as NOAA's DM does. It changes no fit.",
        _FIT,
    )
    log_flow: bool = setting(
        False,
        "Log flow",
        YesOrNo(),
        "Yes uses ln(flow), in the fits and the settings for its future.",
        _FIT,
    )
    starting_abundance: tuple[float, ...] | None = setting(
        None,
        "Starting abundance",
        ListOf(FISH, distinct=False),
        "At each age from 2, before natural mortality. Blank for that of the last complete broods.",
        simulation.SECTION,
    )
    capacity_rate: float | None = setting(
        None,
        "Capacity rate",
        RATE,
        "Also step capacity, at this target rate, to find what a viable population needs.",
        OPTIONS,
    )
    highest_capacity: float = setting(
        3.0, "Highest capacity", Number(0.1, 100), "As a multiple of the fitted b.", OPTIONS
    )
    capacity_step: float = setting(
        0.05, "Capacity step", Number(0.01, 100), "As a multiple of the fitted b.", OPTIONS
    )

    @property
    def rates(self) -> Floats:
        return rate_grid(self.highest_rate, self.rate_step)

    @property
    def rate_style(self) -> str:
        return "0.00" if round(self.rate_step, 2) == self.rate_step else "0.000"

    @property
    def capacity_multiples(self) -> Floats:
        return rate_grid(max(self.highest_capacity, self.capacity_step), self.capacity_step)[1:]

    @property
    def step_count(self) -> int:
        capacities = 0 if self.capacity_rate is None else len(self.capacity_multiples)
        return max(len(self.rates), capacities)

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        for name in ("highest_capacity", "capacity_step") if self.capacity_rate is None else ():
            yield name, "there is no Capacity rate"

    def conflicts(self) -> Iterator[Conflict]:
        yield from super().conflicts()
        if self.rate_step > self.highest_rate:
            yield (
                ("rate_step", "highest_rate"),
                f"Rate step is {self.rate_step:g}, more than the highest rate.",
                "Make the step smaller.",
            )
        work = self.parameter_draws * self.runs_per_draw * self.years * self.step_count
        if self.uncertainty and work > MOST_SIMULATED_YEARS:
            yield (
                ("parameter_draws", "runs_per_draw"),
                f"Draws times runs, years and steps is over the limit of {MOST_SIMULATED_YEARS:,}.",
                "Use fewer draws, or fewer runs for each.",
            )
        yield from self.if_reversed("first_fit_year", "last_fit_year")


class RerSettings(SearchSettings, CohortSettings):
    sections: ClassVar[tuple[str, ...]] = (RISK, _FIT, simulation.SECTION, COHORTS)

    sensitivity: bool = setting(
        False,
        "Sensitivity",
        YesOrNo(),
        "Yes finds the RERs again with other thresholds, fitted years and views of hatchery fish. "
        "It takes about ten times as long.",
        RISK,
    )
