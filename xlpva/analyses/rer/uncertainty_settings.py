"""Settings for an RER that allows for what the data do not know."""

from collections.abc import Iterator
from typing import Any

from xlpva.tables.kinds import RATE, ListOf, Number, YesOrNo, whole_number
from xlpva.tables.settings import Conflict, Settings, setting

SECTION = "Parameter uncertainty"
_ALL_BUT_THE_SWITCH = (
    *("proposed_rate", "parameter_draws", "runs_per_draw"),
    *("productivity_limits", "recruit_limits", "effect_deviation"),
)


def _limits(default: tuple[float, float], label: str, note: str) -> Any:
    kind = ListOf(Number(0.01, 1e4), distinct=False)
    return setting(default, label, kind, f"{note} The prior is flat in logs between them.", SECTION)


class UncertaintySettings(Settings):
    uncertainty: bool = setting(
        False,
        "Uncertainty",
        YesOrNo(),
        "Yes also finds the RER over many plausible curves, beside the classic one.",
        SECTION,
    )
    proposed_rate: float | None = setting(
        None,
        "Proposed rate",
        RATE,
        "Gives the chance that this target meets both criteria. Blank for the classic RER.",
        SECTION,
    )
    parameter_draws: int = setting(
        200,
        "Parameter draws",
        whole_number(20, 4000),
        "The plausible curves to try.",
        SECTION,
    )
    runs_per_draw: int = setting(
        1000,
        "Runs per draw",
        whole_number(100, 100_000),
        "Simulated futures for each of them.",
        SECTION,
    )
    productivity_limits: tuple[float, float] = _limits(
        (0.5, 20.0), "Productivity limits", "The lowest and highest, at mean covariates."
    )
    recruit_limits: tuple[float, float] = _limits(
        (0.1, 20.0),
        "Recruit limits",
        "For a curve's greatest recruits, as multiples of their mean.",
    )
    effect_deviation: float = setting(
        0.5,
        "Effect deviation",
        Number(0.01, 10),
        "Of a normal prior about 0, for the change in log recruits from one standard deviation of "
        "a covariate.",
        SECTION,
    )

    def conflicts(self) -> Iterator[Conflict]:
        yield from super().conflicts()
        yield from self.unless_limits("productivity_limits", "recruit_limits")

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        for name in () if self.uncertainty else _ALL_BUT_THE_SWITCH:
            yield name, "Uncertainty is off"
