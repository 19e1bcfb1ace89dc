"""The settings for harvest rules, future hatchery strays and mark-selective fishing."""

from collections.abc import Iterator

from xlpva.analyses.ap_workbook.layout import RECENT_STRAY_YEARS, STRAYS
from xlpva.models.projection.policies import SelectiveFishing
from xlpva.tables.kinds import FRACTION, Number
from xlpva.tables.settings import Settings, setting

SECTION = "Rules, strays and selective fishing"
_FRAM_TERMS = ("release_mortality", "marked_released", "unmarked_kept", "drop_off")


class PolicySettings(Settings):
    forecast_error: float = setting(
        0.33,
        "Forecast error",
        Number(0, 3),
        "For harvest rules: the standard deviation of the log of a forecast over the abundance. "
        "The default is that of Lower River Hatchery tules in 2012-2017.",
        SECTION,
    )
    future_strays: float | str | None = setting(
        None,
        "Future strays",
        STRAYS,
        "Hatchery fish that spawn each year: a number, a share of spawners such as 30%, or recent, "
        f"for those of the last {RECENT_STRAY_YEARS} years. Blank for none.",
        SECTION,
    )
    selective_share: float = setting(
        0.0,
        "Selective share",
        FRACTION,
        "The share of the fishing that releases unmarked fish.",
        SECTION,
    )
    release_mortality: float = setting(
        0.14, "Release mortality", FRACTION, "Of fish released. FRAM's, for ocean sport.", SECTION
    )
    marked_released: float = setting(
        0.06, "Marked released", FRACTION, "The share of marked fish released in error.", SECTION
    )
    unmarked_kept: float = setting(
        0.08, "Unmarked kept", FRACTION, "The share of unmarked fish kept in error.", SECTION
    )
    drop_off: float = setting(
        0.05, "Drop off", FRACTION, "Deaths of fish never landed, for each encounter.", SECTION
    )

    @property
    def selective_fishing(self) -> SelectiveFishing | None:
        terms = self.model_dump(include=set(_FRAM_TERMS))
        return (
            SelectiveFishing(share=self.selective_share, **terms) if self.selective_share else None
        )

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        for name in () if self.selective_share else _FRAM_TERMS:
            yield name, "Selective share is 0"
