"""What is reported of the low-risk escapement goal."""

from collections.abc import Sequence

import numpy as np

from xlpva.models.harvest.low_risk import TwoAges
from xlpva.report.plotting import BLUE, INK, plotted
from xlpva.report.report import (
    FISH,
    PERCENT,
    Axis,
    Chart,
    Field,
    ResultTable,
    records,
)

_POINTS = 81
LOW_RISK_FIELDS = [
    Field("goal", "Low-risk goal", FISH, key_result=True),
    Field("share_of_yield", "Share of the greatest yield", PERCENT),
    Field("low_optimum", "Optimum at low capacity", FISH),
    Field("high_optimum", "Optimum at high capacity", FISH),
]


def low_risk_row(stock: TwoAges, betas: Sequence[float]) -> dict[str, float]:
    goal = stock.low_risk_goal(max(betas), min(betas))
    return {
        "goal": goal,
        "share_of_yield": stock.share_of_best(goal, max(betas)),
        "low_optimum": stock.optimum(max(betas)),
        "high_optimum": stock.optimum(min(betas)),
    }


def low_risk_table(row: dict[str, float] | None) -> ResultTable:
    return ResultTable(
        name="low_risk",
        sheet="Low-risk goal",
        title="The low-risk escapement goal",
        description="It keeps the same share of the greatest yield, whichever capacity is right.",
        fields=LOW_RISK_FIELDS,
        records=records(LOW_RISK_FIELDS, [row] if row else []),
    )


def low_risk_chart(stock: TwoAges, betas: Sequence[float], row: dict[str, float]) -> Chart:
    spawners, series = np.linspace(0, 2 * row["high_optimum"], _POINTS), []
    for colour, beta in enumerate((max(betas), min(betas)), BLUE):
        yields = np.array([stock.sustained_yield(each, beta) for each in spawners])
        shares = yields / stock.sustained_yield(stock.optimum(beta), beta)
        series.append(plotted(f"Capacity {1 / beta:,.0f}", spawners, shares, "heavy line", colour))
    return Chart(
        title="The low-risk escapement goal",
        x=Axis(title="Spawners (fish)", style=FISH, low=0),
        y=Axis(title="Share of the greatest yield", style="0%", low=0, high=1),
        series=[
            *series,
            plotted(f"Goal {row['goal']:,.0f}", row["goal"], [0, 1], "dashed line", INK),
        ],
    )
