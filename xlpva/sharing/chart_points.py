"""The points of the briefing's chart, as formulas on the Workings sheet."""

from collections import defaultdict
from collections.abc import Sequence

from xlpva.models.rer import target_realising
from xlpva.report.plotting import row_places
from xlpva.sharing.curves_table import stored_values
from xlpva.sharing.page import MOST_ROWS, Entry, Formula
from xlpva.sharing.trial import Trial

_GAP = None


def chart_points(trial: Trial) -> dict[str, list[Entry]]:
    """By the name of each column. One population has its risk curves, and several their RERs."""
    rates = enumerate(trial.risks.rates, 1)
    points: dict[str, list[Entry]] = {
        "Chart_rate": [Formula(f"INDEX(Curves_target_er,{step})", rate) for step, rate in rates]
    }
    return points | (_every_rer(trial) if trial.judgements[1:] else _both_risks(trial))


def _both_risks(trial: Trial) -> dict[str, list[Entry]]:
    only, count = trial.picked, len(trial.risks.rates)

    def along(column: str, values: Sequence[float]) -> list[Entry]:
        return [
            Formula(f"INDEX(Curves_{column},INDEX(Each_offset,1)+{step})", value)
            for step, value in enumerate(values, 1)
        ]

    return {
        "Chart_above": along("runs_above", only.curve.runs_above),
        "Chart_fewest_above": along("fewest_runs_above", [only.curve.fewest_runs_above] * count),
        "Chart_below": along("years_below", only.curve.years_below),
        "Chart_most_below": along("most_years_below", [only.curve.most_years_below] * count),
        "Marker_rate": [Formula("INDEX(Each_rate,1)", only.rate)] * 2,
        "Marker_height": [0, Formula("INDEX(Each_judged,1)", int(only.is_judged))],
    }


def _every_rer(trial: Trial) -> dict[str, list[Entry]]:
    """Each rate is drawn as a target. So recent fishing is at the target that would realise it."""
    points: dict[str, list[Entry]] = defaultdict(list)
    shown = trial.judgements[:MOST_ROWS]
    for place, (each, height) in enumerate(
        zip(shown, row_places(len(shown)).tolist(), strict=True), 1
    ):
        values, kind = (
            stored_values(trial.risks, each.curve),
            "Firm" if each.is_firm else "Indicative",
        )
        ends = [Formula(f"INDEX(Each_{end},{place})", values[end]) for end in ("low", "high")]
        proposed = Formula(
            f"IF(INDEX(Each_judged,{place})=1,INDEX(Each_rate,{place}),NA())",
            each.rate if each.is_judged else "#N/A",
        )
        own: dict[str, list[Entry]] = {
            "Label_x": [0],
            "Label_y": [height],
            "Range_x": [*ends, _GAP],
            "Range_y": [height, height, _GAP],
            f"{kind}_x": [Formula(f"MAX(INDEX(Each_RER,{place}),0)", max(each.rer, 0))],
            f"{kind}_y": [height],
            "Proposed_x": [proposed, proposed],
            "Proposed_y": [height + 0.5, height - 0.5],
        }
        if (recent := each.population.recent_rate) is not None:
            own |= {
                "Recent_x": [target_realising(recent, trial.risks.rates, each.curve.realised)],
                "Recent_y": [height],
            }
        for name, entries in own.items():
            points[name] += entries
    return dict(points)
