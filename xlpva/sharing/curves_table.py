"""The stored risk curves, which the briefing's formulas read."""

from collections.abc import Iterator
from typing import Any

from xlpva.models.rer import realised_at
from xlpva.report.briefing import RiskCurve, RiskCurves
from xlpva.report.common_tables import POPULATION
from xlpva.report.report import FISH, PERCENT, Field, ResultTable, records
from xlpva.sharing.page import NO_ANSWER

CURVE_FIELDS = [
    POPULATION,
    Field("lower_threshold", "Lower threshold", FISH, "Spawners"),
    Field("upper_threshold", "Upper threshold", FISH, "Spawners"),
    Field("rer", "Classic RER", "0.000"),
    Field("uncertain_rer", "RER with uncertainty", "0.000"),
    Field("target_er", "Target rate", "0.000", key_result=True),
    Field("years_below", "Years below lower", PERCENT, "Outcome"),
    Field("runs_above", "Futures ending above upper", PERCENT, "Outcome"),
    Field("chance", "Chance of passing", PERCENT, "Outcome"),
    Field("realised", "Realised rate", "0.000", "Outcome"),
    Field("most_years_below", "Most years below", PERCENT, "Criteria"),
    Field("fewest_runs_above", "Fewest futures above", PERCENT, "Criteria"),
    Field("leading_rer", "RER", "0.000", "As the briefing has them"),
    Field("low", "From", "0.000", "As the briefing has them"),
    Field("high", "To", "0.000", "As the briefing has them"),
    Field("realised_rer", "It realises", "0.000", "As the briefing has them"),
    Field("range_in_words", "Range", band="As the briefing has them"),
    Field("classic_in_words", "2007 method", band="As the briefing has them"),
]


def stored_values(risks: RiskCurves, curve: RiskCurve) -> dict[str, Any]:
    """Those that are the same at every rate."""
    low, high = curve.range or (curve.rer, curve.rer)
    classic = "no answer"
    if curve.rivals:
        classic = risks.spelt(curve.classic_rer)
        classic += (
            f" ({risks.spelt_range(curve.rivals)})" if curve.rivals[0] != curve.rivals[1] else ""
        )
    shown = curve.interval if risks.is_uncertain else curve.rivals
    return {
        "lower_threshold": curve.lower_threshold,
        "upper_threshold": curve.upper_threshold,
        "rer": curve.classic_rer,
        "uncertain_rer": curve.rer if curve.interval else None,
        "most_years_below": curve.most_years_below,
        "fewest_runs_above": curve.fewest_runs_above,
        "leading_rer": curve.rer,
        "low": low or 0.0,
        "high": high or 0.0,
        "realised_rer": NO_ANSWER
        if curve.rer is None
        else realised_at(curve.rer, risks.rates, curve.realised),
        "range_in_words": risks.spelt_range(shown) if shown else "not known",
        "classic_in_words": classic,
    }


def curves_table(risks: RiskCurves) -> ResultTable:
    def rows(name: str, curve: RiskCurve) -> Iterator[dict[str, Any]]:
        shared = stored_values(risks, curve) | {"population": name}
        for step, rate in enumerate(risks.rates):
            yield shared | {
                "target_er": rate,
                "years_below": curve.years_below[step],
                "runs_above": curve.runs_above[step],
                "chance": curve.chances[step] if curve.chances else None,
                "realised": curve.realised[step],
            }

    every = (
        row for each in risks.populations for curve in each.curves for row in rows(each.name, curve)
    )
    return ResultTable(
        name="risk_curves",
        sheet="Risk curves",
        title="The risk curves that the briefing reads",
        description=(
            "With uncertainty where there is such an RER, and otherwise under the selected model. "
            "An RER is blank where no rate passes."
        ),
        fields=CURVE_FIELDS,
        records=records(CURVE_FIELDS, every),
    )
