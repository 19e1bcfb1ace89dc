"""The briefing's formulas, as LibreOffice calculates them while a manager types."""

import re
from dataclasses import astuple

import openpyxl
import pandas as pd
import pytest

from tests.support import libreoffice
from tests.support.folders import only
from validation.folders import Folder
from xlpva.running.opening import open_input
from xlpva.sharing.request import Request
from xlpva.sharing.shared_workbook import prepare_share, shared_workbook
from xlpva.sharing.trial import PLANNING, TARGET, Choices

pytestmark = libreoffice.needed

FIRM = {"Coweeman": "Cascade", "Grays": "Coast", "Lewis": "Cascade"}
INDICATIVE = ["Wind", "White Salmon"]
SETTINGS = {"runs": 200, "rate_step": 0.05, "curves": "hockey_stick", "parameter_draws": 40}
LABELS = ("Population", "Proposed exploitation rate", "Which lower threshold", "Which kind of rate")


class Manager:
    """Types in the cream cells of a workbook that LibreOffice has open."""

    def __init__(self, shared, path, sheets):
        self.shared, self.path, self._sheets, self.sheets = shared, path, sheets, sheets()
        labels = openpyxl.load_workbook(path)["Briefing"]["A"]
        self._cells = {cell.value: f"B{cell.row}" for cell in reversed(labels)}

    def type(self, population, rate, threshold="highest", kind=TARGET):
        for label, value in zip(LABELS, (population, rate, threshold, kind), strict=True):
            if label in self._cells:
                self.sheets = self._sheets(["Briefing", self._cells[label], value])

    def row(self, start):
        return next(row for row in self.sheets["Briefing"] if re.match(start, str(row[0])))

    def column(self, heading):
        rows = self.sheets["Workings"]
        top = next(place for place, row in enumerate(rows) if heading in row)
        cells = [row[rows[top].index(heading)] for row in rows[top + 1 :]]
        return cells[: cells.index("")]

    def table(self, name, **values):
        return only(pd.DataFrame(self.shared.outcome.report[name].records), **values)

    def curve(self, population, pick=max, table="uncertain_risk", **values):
        risk = self.table(table, population=population, **values)
        return only(risk, lower_threshold=pick(risk.lower_threshold)).set_index("target_er")


def managing(tmp_path_factory, populations, settings, planning_rates=None):
    folder = Folder.of_tule(tmp_path_factory.mktemp("input"), populations)
    if planning_rates is not None:
        folder.write("planning_rates", planning_rates)
    shared = prepare_share(
        open_input(folder.path), "tule", Request(overrides=settings), lambda *_: None
    )
    (path := tmp_path_factory.mktemp("shared") / "shared.xlsx").write_bytes(shared_workbook(shared))
    with libreoffice.recalculating(path, path.parent, (), None, ("Briefing", "Workings")) as sheets:
        yield Manager(shared, path, sheets)


@pytest.fixture(scope="module")
def manager(tmp_path_factory):
    rates = [0.2, 0.3, 0.25, 0.4, 0.35, 0.3]
    planning = pd.DataFrame({"population": "Coweeman", "year": range(1998, 2004), "rate": rates})
    yield from managing(tmp_path_factory, [*FIRM, *INDICATIVE], SETTINGS, planning)


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """One population, by the classic method."""
    yield from managing(tmp_path_factory, ["Lewis"], {"runs": 200, "uncertainty": False})


def passes(point):
    return point.p_years_below_lower <= 0.05 and point.p_above_upper >= 0.8


@pytest.mark.parametrize(("threshold", "pick"), [("highest", max), ("lowest", min)])
def test_every_simulated_rate_is_judged_as_the_analysis_judges_it(manager, threshold, pick):
    curves, verdicts = {name: manager.curve(name, pick) for name in FIRM}, set()
    for name, rate in zip([*FIRM] * 4, curves["Lewis"].index, strict=False):
        manager.type(name, rate, threshold)
        point = curves[name].loc[rate]
        shown = [
            manager.row(each)[1] for each in ("Years below", "Futures above", "Chance", "Rate real")
        ]
        assert shown == pytest.approx(
            [point.p_years_below_lower, point.p_above_upper, point.chance, point.brood_er]
        )
        verdicts.add(verdict := manager.row("PASS|FAIL")[0][:4])
        assert verdict == ("PASS" if passes(point) else "FAIL")
        passing = [each for each in FIRM if passes(curves[each].loc[rate])]
        assert [each for each in FIRM if "PASS" in manager.row(f"{each}$")] == passing
        assert manager.row("All populations")[1:3] == [len(passing), 3]
        for stratum in FIRM.values():
            assert manager.row(stratum)[1] == sum(FIRM[each] == stratum for each in passing)
    assert verdicts == {"PASS", "FAIL"}


def test_an_indicative_result_never_passes_and_is_never_counted(manager):
    assert manager.shared.outcome.briefing.evidence.populations[0].name in FIRM
    assert (
        openpyxl.load_workbook(manager.path)["Briefing"][manager._cells["Population"]].value in FIRM
    )
    manager.type("White Salmon", 0, "lowest")
    assert passes(manager.curve("White Salmon").loc[0])
    assert manager.row("Only indicative: would pass at 0%")
    assert manager.row("Gorge")[1:3] == ["-", 0]
    assert not {"PASS", "FAIL"} & {cell for name in INDICATIVE for cell in manager.row(f"{name}$")}
    manager.type("Lewis", 0.5)
    assert manager.row("(Wind|White Salmon), if taken as firm, would limit the fishery")


def test_a_rate_just_above_the_rer_fails(manager):
    rer = manager.table("summary", population="Coweeman").uncertain_rer.iloc[-1]
    manager.type("Coweeman", rer)
    assert manager.row("PASS")
    manager.type("Coweeman", rer + 0.001)
    assert manager.row("FAIL")
    above = manager.curve("Coweeman").p_above_upper
    assert manager.row("Futures above")[1] == pytest.approx(above[above.index > rer].iloc[0])
    assert manager.row(".*were simulated")


def test_a_planning_rate_is_converted_before_it_is_judged(manager):
    own = manager.table("conversion").iloc[0]
    assert own.planning_rer < own.rer - 0.1
    for rate, verdict in ((own.planning_rer - 0.005, "PASS"), (own.planning_rer + 0.005, "FAIL")):
        manager.type("Coweeman", rate, kind=PLANNING)
        target = 1 - (1 - rate) ** own.exponent
        assert manager.row(verdict) and manager.row(
            f"As a target that is {target:.0%} .80% interval"
        )
    assert manager.row("All populations")[1] == "-"
    manager.type("Lewis", 0.2, kind=PLANNING)
    assert manager.row("It has no conversion")


def test_the_weakest_firm_population_is_named(manager):
    manager.type("Lewis", 0.5)
    assert manager.row("Grays limits the fishery: it fails at")
    lowest = manager.table("summary", confidence="firm", lower_threshold=51)
    lowest = lowest.set_index("population").uncertain_rer
    assert lowest.min() > 0 and lowest.is_unique
    manager.type("Lewis", 0.7, "lowest")
    assert manager.row(f"{lowest.idxmin()} limits the fishery.*RER is {lowest.min():.0%}")
    manager.type("Lewis", 0, "lowest")
    assert manager.row(f"{lowest.idxmin()} would be the first to limit")


def test_the_chart_of_every_rer_follows_the_threshold(manager):
    order = [each.name for each in manager.shared.outcome.briefing.evidence.firm]
    for threshold, lower in (("highest", 151), ("lowest", 51)):
        manager.type("Lewis", 0.3, threshold)
        rows = manager.table("summary", lower_threshold=lower).set_index("population").loc[order]
        assert manager.column("Firm x") == pytest.approx(rows.uncertain_rer.tolist())
        ends = rows[["uncertain_rer_low", "uncertain_rer_high"]].iloc[0]
        assert manager.column("Range x") == pytest.approx(ends.tolist())
    assert set(manager.column("Proposed x")) == {0.3}


def test_one_population_has_its_risk_curves(alone):
    alone.type("lewis ", 0.12)
    curve = alone.curve("Lewis", table="risk", selected=True)
    assert alone.column("Chart above") == pytest.approx(curve.p_above_upper.tolist())
    assert alone.column("Chart below") == pytest.approx(curve.p_years_below_lower.tolist())
    assert alone.column("Marker rate") == [0.12, 0.12]
    book = openpyxl.load_workbook(alone.path)
    (chart,) = book["Briefing"]._charts
    for series, name in zip(chart.series[::2], ("above", "below"), strict=False):
        assert series.yVal.numRef.f == book.defined_names[f"Chart_{name}"].attr_text


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        (("Lewis", 35), "Type a rate from 0% to 80%"),
        (("Lewis", 0.81), "Type a rate"),
        (("Lewis", -0.1), "Type a rate"),
        (("Lewis", "about 0.3"), "Type a rate"),
        (("Lewis", ""), "Type a rate"),
        (("Le*", 0.3), "Pick a population"),
        (("", 0.3), "Pick a population"),
        (("Lewis", 0.3, "highest", "FRAM?"), "Pick the kind"),
        (("Coweeman", 0.75, "highest", PLANNING), "That converts to a rate beyond"),
    ],
)
def test_what_cannot_be_judged_gets_no_verdict(manager, typed, advice):
    manager.type(*typed)
    assert manager.row(advice)
    assert not [row for row in manager.sheets["Briefing"] if re.match("PASS|FAIL", str(row[0]))]


@pytest.mark.parametrize("fixture", ["manager", "alone"])
def test_saved_values_are_those_that_the_formulas_give(request, fixture, tmp_path):
    """A preview shows them, and verify compares with them."""
    manager = request.getfixturevalue(fixture)
    for typed in (
        Choices("Coweeman", 0.333, "highest"),
        Choices("Coweeman", 0.17, "lowest", PLANNING),
        Choices("Lewis", 0.0035, "lowest"),
        Choices("Wind", 0.8, "highest"),
        Choices("Lewis", "none", "highest"),
        Choices("Nowhere", 0.2, "lowest", "other"),
    ):
        manager.type(*astuple(typed))
        (path := tmp_path / "twin.xlsx").write_bytes(shared_workbook(manager.shared, typed))
        book = openpyxl.load_workbook(path, data_only=True, read_only=True)
        for name in ("Briefing", "Workings"):
            width = len(manager.sheets[name][0])
            rows = book[name].iter_rows(min_row=4, max_row=120, max_col=width, values_only=True)
            for saved, shown in zip(rows, manager.sheets[name], strict=False):
                # The driver gives an error cell as null.
                expected = [None if c == "#N/A" else "" if c is None else c for c in saved]
                assert shown == pytest.approx(expected), typed
        book.close()
