"""Every pair of rates: its tables, maps and charts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlpva.analyses.harvest.settings import HarvestSettings
from xlpva.models.arrays import Floats
from xlpva.models.cohort import ratio
from xlpva.models.harvest.fishing_year import Fates, parents_of
from xlpva.models.harvest.stock import Stock, after_years, at_equilibrium
from xlpva.report.plotting import plotted
from xlpva.report.report import (
    FISH,
    Axis,
    Chart,
    Field,
    Heat,
    Record,
    ResultTable,
    records,
    rows_of,
)

OFFSHORE = Field("offshore_rate", "Offshore rate", "0.000")
TERMINAL = Field("terminal_rate", "Terminal rate", "0.000")
BY_AGE = [
    Field("age", "Age", "0"),
    Field("ocean_abundance", "Ocean abundance", FISH),
    Field("offshore_landings", "Offshore landings", FISH, "Ocean fishery"),
    Field("shaker_deaths", "Shaker deaths", FISH, "Ocean fishery"),
    Field("river_run", "River run", FISH),
    Field("terminal_landings", "Terminal landings", FISH, "River fishery"),
    Field("dropoff_deaths", "Drop-off deaths", FISH, "River fishery"),
    Field("escapement", "Escapement", FISH),
]
TOTALS = [
    Field("total_landings", "Total landings", FISH, key_result=True),
    Field("ocean_share", "Ocean share", "0%", "Of landings"),
    Field("river_share", "River share", "0%", "Of landings"),
    Field("adult_escapement", "Adult escapement", FISH),
]
_MOST_LINES = 5
_SPLIT = {
    "Ocean landings": "offshore_landings",
    "River landings": "terminal_landings",
    "All landings": "total_landings",
    "Adult escapement": "adult_escapement",
}


def totals_of(stock: Stock, fates: Fates) -> dict[str, Floats]:
    offshore, landings = fates.offshore_landings.sum(axis=-1), fates.landings
    return {
        "offshore_landings": offshore,
        "terminal_landings": landings - offshore,
        "total_landings": landings,
        "ocean_share": ratio(offshore, landings),
        "river_share": 1 - ratio(offshore, landings),
        "adult_escapement": parents_of(stock.ages, fates),
    }


@dataclass(frozen=True)
class Grid:
    stock: Stock
    settings: HarvestSettings
    offshore: Floats
    terminal: Floats
    """These two, like the fates, are by offshore rate and terminal rate."""
    last: Fates
    settled: Fates

    @classmethod
    def of(cls, stock: Stock, settings: HarvestSettings) -> "Grid":
        rates = (settings.rates(name) for name in ("offshore_grid", "terminal_grid"))
        offshore, terminal = np.meshgrid(*rates, indexing="ij")
        last = after_years(stock, offshore, terminal, settings.years)
        return cls(
            stock, settings, offshore, terminal, last, at_equilibrium(stock, offshore, terminal)
        )

    @property
    def when(self) -> str:
        return f"in year {self.settings.years}"

    @property
    def places(self) -> int:
        """The decimals that show every rate."""
        rates = np.r_[self.offshore[:, 0], self.terminal[0]]
        return next((n for n in (2, 3) if np.allclose(rates.round(n), rates, 0, 1e-9)), 4)

    @property
    def rate_fields(self) -> list[Field]:
        return [replace(each, style="0." + "0" * self.places) for each in (OFFSHORE, TERMINAL)]

    def best_row(self, fates: Fates) -> dict[str, Any]:
        """No pair is the best where none lands a fish."""
        best = max(self.rows(fates), key=lambda row: row["total_landings"])
        return best if best["total_landings"] >= 1 else {"total_landings": 0.0}

    def rows(self, fates: Fates) -> list[dict[str, Any]]:
        """One for each pair of rates."""
        columns = totals_of(self.stock, fates) | {
            "offshore_rate": self.offshore,
            "terminal_rate": self.terminal,
            "relative_yield": fates.landings / (fates.landings.max() or np.nan),
            "equilibrium_landings": self.settled.landings,
            "equilibrium_escapement": parents_of(self.stock.ages, self.settled),
        }
        return rows_of(**{name: each.ravel() for name, each in columns.items()})

    def by_age(self, fates: Fates, name: str, when: str) -> ResultTable:
        columns = vars(fates) | {
            "age": self.stock.ages.age.astype(int),
            "offshore_rate": self.offshore[..., None],
            "terminal_rate": self.terminal[..., None],
        }
        shape, fields = fates.escapement.shape, [*self.rate_fields, *BY_AGE]
        rows = rows_of(
            **{each: np.broadcast_to(values, shape).ravel() for each, values in columns.items()}
        )
        return ResultTable(
            name=name,
            sheet=name.capitalize(),
            title=f"Every output by age, {when}",
            description=(
                "The rates are those on fully vulnerable fish, and are the same in every year."
            ),
            fields=fields,
            records=records(fields, rows),
            frozen_columns=3,
        )

    def totals(self) -> ResultTable:
        fields = [
            *self.rate_fields,
            Field("offshore_landings", "Offshore landings", FISH),
            Field("terminal_landings", "Terminal landings", FISH),
            *TOTALS,
            Field("relative_yield", "Share of the greatest", "0%"),
            Field("equilibrium_landings", "Landings at equilibrium", FISH),
            Field("equilibrium_escapement", "Adults at equilibrium", FISH),
        ]
        return ResultTable(
            name="totals",
            sheet="Totals",
            title=f"All ages together, {self.when}",
            description="Where this year differs from equilibrium, the stock is still changing.",
            fields=fields,
            records=records(fields, self.rows(self.last)),
            frozen_columns=2,
        )

    def map(self, name: str, title: str, values: Floats, style: str) -> ResultTable:
        columns = {f"terminal_{rate:g}": rate for rate in self.terminal[0]}
        fields = [
            self.rate_fields[0],
            *(
                Field(n, f"{rate:.{self.places}f}", style, "Terminal rate")
                for n, rate in columns.items()
            ),
        ]
        landings, top = self.last.landings, np.nanmax(values, initial=0) or 1
        is_best = (landings >= self.settings.best_share * landings.max()) & (landings >= 1)
        places = {rate: row for row, rate in enumerate(self.offshore[:, 0])}

        def heat(record: Record, field: Field) -> Heat | None:
            if field.name == OFFSHORE.name or record[field.name] is None:
                return None
            at = places[record[OFFSHORE.name]], list(columns).index(field.name)
            return Heat(float(values[at] / top), bool(is_best[at]))

        by_column = dict(zip(columns, values.T, strict=True))
        return ResultTable(
            name=name,
            sheet=name.replace("_", " ").capitalize(),
            title=f"{title}, {self.when}",
            description=(
                "Darker is more. Boxed pairs of rates land at least "
                f"{self.settings.best_share * 100:g}% of the most that any does."
            ),
            fields=fields,
            records=records(fields, rows_of(offshore_rate=self.offshore[:, 0], **by_column)),
            heat=heat,
        )

    def charts(self) -> list[Chart]:
        totals, offshore = totals_of(self.stock, self.last), self.offshore[:, 0]
        shown = np.unique(np.linspace(0, len(offshore) - 1, _MOST_LINES).round().astype(int))
        landings = totals["total_landings"]
        ridge = np.arange(len(offshore)), landings.argmax(axis=1)
        fish = Axis(title=f"Fish {self.when}", style=FISH, low=0)
        lines = [
            plotted(
                f"Offshore {offshore[row]:g}",
                self.terminal[row],
                landings[row],
                "line",
                colour,
            )
            for colour, row in enumerate(shown)
        ]
        split = [
            plotted(name, offshore, totals[column][ridge], "joined points", colour)
            for colour, (name, column) in enumerate(_SPLIT.items())
        ]
        return [
            Chart(
                title="Total landings",
                x=_rate_axis("Terminal", self.terminal),
                y=fish,
                series=lines,
            ),
            Chart(
                title="Each offshore rate, with its best terminal rate",
                x=_rate_axis("Offshore", self.offshore),
                y=fish,
                series=split,
            ),
        ]


def _rate_axis(fishery: str, rates: Floats) -> Axis:
    return Axis(title=f"{fishery} harvest rate", style="0.00", low=float(rates.min()))
