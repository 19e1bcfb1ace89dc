"""The ordinary formulas that judge a proposed rate from the stored risk curves.

Formulas reach each other through defined names. No formula holds a user's text, and none uses a
function that takes * or ? in a name for a wildcard.
"""

from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from xlpva.models.rer import ROUNDING
from xlpva.sharing.chart_points import chart_points
from xlpva.sharing.curves_table import CURVE_FIELDS, curves_table, stored_values
from xlpva.sharing.page import WORKINGS, Entry, Formula, define, write_entry
from xlpva.sharing.trial import (
    MARGIN_WEIGHT,
    NO_RER,
    PASSING_WEIGHT,
    PLANNING,
    SAME_RATE,
    TARGET,
    UNRANKED,
    Judgement,
    Trial,
    threshold_options,
)
from xlpva.sheets import style
from xlpva.sheets.style import HEADING_ROW, Book, Sheet

_FIRST = HEADING_ROW + 1
_COPIED = (
    *("lower_threshold", "upper_threshold", "most_years_below", "fewest_runs_above"),
    *("low", "high", "realised_rer", "range_in_words", "classic_in_words"),
)
_SAME = f"{SAME_RATE:G}"


def write_workings(book: Book, sheet: Sheet, trial: Trial) -> None:
    curves = curves_table(trial.risks)
    for column, field in enumerate(CURVE_FIELDS):
        define(book, f"Curves_{field.name}", curves.sheet, _FIRST, column, len(curves.records))
    blocks = [_populations(trial), chart_points(trial)]
    widths = [26, *[10] * (max(map(len, blocks)) - 1)]
    sheet.set_column(0, 0, widths[0])
    sheet.set_column(1, len(widths) - 1, widths[1])
    about = "Each column and step has its heading as its name. The Briefing sheet reads them."
    book.write_prose(sheet, 1, about, widths)
    row = HEADING_ROW
    for block in blocks:
        sheet.set_row(row, style.row_height(3))
        for column, (name, entries) in enumerate(block.items()):
            sheet.write_string(row, column, name.replace("_", " "), book.format(style.HEADING))
            define(book, name, WORKINGS, row + 1, column, len(entries))
            for place, entry in enumerate(entries, row + 1):
                write_entry(sheet, place, column, entry, book.format(_look(entry)))
        row += max(map(len, block.values())) + 2
    for place, (name, entry) in enumerate(_steps(trial).items(), row):
        sheet.write_string(place, 0, name.replace("_", " "), book.format({"bold": True}))
        write_entry(sheet, place, 1, entry, book.format(_look(entry)))
        define(book, name, WORKINGS, place, 1)


def _look(entry: Entry) -> style.Style:
    is_fraction = isinstance(entry.value if isinstance(entry, Formula) else entry, float)
    return {"shrink": True, "align": "center"} | ({"num_format": "0.000"} if is_fraction else {})


def chart_cells(trial: Trial) -> dict[str, list[Any]]:
    """Each chart column's, as XlsxWriter takes them; and the populations' names', as Name."""
    first, points = _FIRST + len(trial.judgements) + 2, chart_points(trial)
    cells: dict[str, list[Any]] = {
        name: [WORKINGS, first, column, first + len(entries) - 1, column]
        for column, (name, entries) in enumerate(points.items())
    }
    return cells | {"Name": [WORKINGS, _FIRST, 0, first - 3, 0]}


def as_target(exponent: str) -> str:
    """As `Trial.as_target`."""
    can_convert = f"AND(Kind_place=2,{exponent}>0,Typed_rate>=0)"
    return f"IF(Kind_place=1,Typed_rate,IF({can_convert},1-(1-Typed_rate)^{exponent},-1))"


def _place_among(name: str, options: Sequence[str]) -> str:
    return "+".join(
        f'{place}*EXACT(LOWER(TRIM({name})),"{option.lower()}")'
        for place, option in enumerate(options, 1)
    )


def _steps(trial: Trial) -> dict[str, Entry]:
    options, is_rate = threshold_options(trial.risks), "AND(Proposed_rate>=0,Proposed_rate<1)"
    threshold = Formula(f"MAX({_place_among('Threshold_choice', options)},1)", trial.threshold)
    kind = Formula(_place_among("Kind_choice", [TARGET, PLANNING]), trial.kind)
    return {
        "Rates_simulated": len(trial.risks.rates),
        "Typed_rate": Formula(
            f"IF(ISNUMBER(Proposed_rate),IF({is_rate},Proposed_rate,-1),-1)", trial.typed_rate
        ),
        "Kind_place": kind if trial.risks.has_conversions else 1,
        "Threshold_place": threshold if options[1:] else 1,
        "Chosen_place": Formula(
            "SUMPRODUCT(EXACT(LOWER(Each_name),LOWER(TRIM(Chosen_population)))*Each_place)",
            trial.chosen,
        ),
        "Shown_place": Formula("MAX(Chosen_place,1)", max(trial.chosen, 1)),
        **{
            f"Limiting_{kind}": Formula(
                f"MATCH(MIN(Each_{kind}_standing),Each_{kind}_standing,0)",
                trial.limiting(among_firm=kind == "firm"),
            )
            for kind in ("firm", "indicative")
        },
    }


def _populations(trial: Trial) -> dict[str, list[Entry]]:
    rows, start = [], 0
    for place, each in enumerate(trial.judgements):
        rows.append(_population_row(trial, each, place, start))
        start += len(each.population.curves) * len(trial.risks.rates)
    return {name: [row[name] for row in rows] for name in rows[0]}


def _population_row(trial: Trial, each: Judgement, place: int, start: int) -> dict[str, Entry]:
    row: dict[str, Entry] = {}

    def add(name: str, entry: Entry) -> str:
        row[f"Each_{name}"] = entry
        return str(xl_rowcol_to_cell(_FIRST + place, len(row) - 1))

    population, count = each.population, len(each.population.curves)
    add("name", population.name)
    add("place", place + 1)
    add("stratum", trial.stratum_of(each))
    add("doubt", population.doubt or "-")
    firm = add("firm", int(each.is_firm))
    names = ("exponent", "low_exponent", "high_exponent")
    exponent, *_ = map(add, names, population.exponents or (0, 0, 0))
    asked = add("asked", Formula(as_target(exponent), each.asked))
    within = f"AND({asked}>=MIN(Chart_rate)-{_SAME},{asked}<=MAX(Chart_rate)+{_SAME})"
    judged = add("judged", Formula(f"IF({within},1,0)", int(each.is_judged)))
    rate = add("rate", Formula(f"IF({judged}=1,{asked},MIN(Chart_rate))", each.rate))
    low = add("step_below", Formula(f"SUMPRODUCT(1*(Chart_rate<={rate}+{_SAME}))", each.steps[0]))
    high = add("step_above", Formula(f"SUMPRODUCT(1*(Chart_rate<{rate}-{_SAME}))+1", each.steps[1]))
    skipped = (min(trial.threshold, count) - 1) * len(trial.risks.rates)
    offset = add(
        "offset",
        Formula(f"{start}+(MIN(Threshold_place,{count})-1)*Rates_simulated", start + skipped),
    )

    def stored(column: str, step: str = "1") -> str:
        return f"INDEX(Curves_{column},{offset}+{step})"

    def either_side(column: str) -> str:
        return f"{stored(column, low)},{stored(column, high)}"

    values = stored_values(trial.risks, each.curve)
    cells = {name: add(name, Formula(stored(name), values[name])) for name in _COPIED}
    leading = stored("leading_rer")
    rer = add("RER", Formula(f"IF(ISNUMBER({leading}),{leading},{NO_RER})", each.rer))
    below = add("below", Formula(f"MAX({either_side('years_below')})", each.years_below))
    above = add("above", Formula(f"MIN({either_side('runs_above')})", each.runs_above))
    chance = Formula(f"MIN({either_side('chance')})", each.chance)
    add("chance", chance if each.curve.chances else "-")
    least, most = stored("realised", low), stored("realised", high)
    first, second = stored("target_er", low), stored("target_er", high)
    between = f"{least}+({most}-{least})*({rate}-{first})/MAX({second}-{first},{_SAME})"
    add("realised", Formula(between, each.realised))
    margins = (f"{cells['most_years_below']}-{below}", f"{above}-{cells['fewest_runs_above']}")
    lower, upper = (
        add(f"meets_{side}", Formula(f"IF({margin}>=-{ROUNDING:G},1,0)", int(meets)))
        for side, margin, meets in zip(("lower", "upper"), margins, each.meets, strict=True)
    )
    passes = add("passes", Formula(f"{judged}*{lower}*{upper}", int(each.passes)))
    standing = f"{PASSING_WEIGHT}*{passes}+{rer}+{MARGIN_WEIGHT:G}*MIN({','.join(margins)})"
    for kind, is_firm in (("firm", True), ("indicative", False)):
        text = f"IF(AND({firm}={is_firm:d},{judged}=1),{standing},{UNRANKED})"
        add(f"{kind}_standing", Formula(text, each.standing(among_firm=is_firm)))
    return row
