"""The settings of the RER with uncertainty."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from xlpva.analyses.ap_workbook.layout import CV
from xlpva.tables.kinds import RATE, Choice, ListOf, Number, YesOrNo, whole_number
from xlpva.tables.settings import Conflict, Settings, setting

SECTION, _PRIORS = "The RER with uncertainty", "Its priors"
_BELL = "The prior is a bell between them"


def _log_limits(default: tuple[float, float], label: str, note: str) -> Any:
    kind = ListOf(Number(0.01, 1e4), distinct=False)
    return setting(default, label, kind, f"{note} {_BELL}, in logs.", _PRIORS)


class UncertaintySettings(Settings):
    first_defaults: ClassVar[Mapping[str, object]] = {
        "uncertainty": False,
        "parameter_draws": 200,
        "runs_per_draw": 1000,
    }

    uncertainty: bool = setting(
        True,
        "Uncertainty",
        YesOrNo(),
        "Yes also finds the RER from a state-space model, which allows for error in the data, "
        "doubt about the curve and changing productivity.",
        SECTION,
    )
    proposed_rate: float | None = setting(
        None,
        "Proposed rate",
        RATE,
        "Gives the chance that this target meets both criteria. Blank for the classic RER.",
        SECTION,
    )
    productivity_period: str = setting(
        "present",
        "Productivity period",
        Choice(("present", "record"), {"whole record": "record", "recent": "present"}),
        "The future has the present productivity, or that of the whole record.",
        SECTION,
    )
    spawner_cv: float = setting(
        0.2,
        "Spawner CV",
        CV,
        "A count's standard error over the count, where none is given.",
        SECTION,
    )
    catch_cv: float = setting(
        0.2, "Catch CV", CV, "The same for a year's catch, or its harvest rates.", SECTION
    )
    fish_aged: int = setting(
        50,
        "Fish aged",
        whole_number(1, 10_000),
        "The size of an age sample that is given only as shares.",
        SECTION,
    )
    parameter_draws: int = setting(
        400, "Parameter draws", whole_number(20, 4000), "The plausible populations to try.", SECTION
    )
    runs_per_draw: int = setting(
        128,
        "Runs per draw",
        whole_number(100, 100_000),
        "Simulated futures for each of them.",
        SECTION,
    )
    productivity_limits: tuple[float, float] = _log_limits(
        (0.5, 20.0), "Productivity limits", "The lowest and highest, at mean covariates."
    )
    recruit_limits: tuple[float, float] = _log_limits(
        (0.1, 20.0),
        "Recruit limits",
        "For a curve's greatest recruits, as multiples of their mean.",
    )
    error_limits: tuple[float, float] = _log_limits(
        (0.1, 3.0), "Error limits", "For the standard deviation of log recruits about the curve."
    )
    autocorrelation_limits: tuple[float, float] = setting(
        (-0.5, 0.95),
        "Autocorrelation limits",
        ListOf(Number(-0.99, 0.99, "a correlation"), distinct=False),
        f"For the correlation of one brood's error with the next's. {_BELL}.",
        _PRIORS,
    )
    productivity_drift: float = setting(
        0.1,
        "Productivity drift",
        Number(0, 1),
        "Of a half-normal prior, for the yearly step in log productivity. 0 holds it constant.",
        _PRIORS,
    )
    effect_deviation: float = setting(
        0.5,
        "Effect deviation",
        Number(0.01, 10),
        "Of a normal prior about 0, for the change in log recruits from one standard deviation of "
        "a covariate.",
        _PRIORS,
    )

    def conflicts(self) -> Iterator[Conflict]:
        yield from super().conflicts()
        yield from self.unless_limits(
            "productivity_limits", "recruit_limits", "error_limits", "autocorrelation_limits"
        )

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if not self.uncertainty:
            own = (name for name in UncertaintySettings.declared() if name != "uncertainty")
            yield from ((name, "Uncertainty is off") for name in own)
        elif not self.productivity_drift:
            yield "productivity_period", "Productivity drift is 0"
