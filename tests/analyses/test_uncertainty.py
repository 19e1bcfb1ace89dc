"""The RER with parameter uncertainty. validation/known_truth measures its coverage."""

import numpy as np
import openpyxl
import pytest
from validation.known_truth.coverage import one_record

import xlpva
from tests.support.folders import assert_same_numbers, notes_of, only
from validation.folders import QUICK, TULE
from validation.known_truth.known_populations import KnownPopulation
from xlpva.models.curves import Curve

FEW = {"uncertainty": "yes", "parameter_draws": 40, "runs_per_draw": 128, "curves": "ricker, bh"}


def run(populations="Coweeman", **settings):
    return xlpva.run(TULE, populations=populations, settings={"runs": 64} | FEW | settings)


@pytest.fixture(scope="module")
def results():
    return run()


def test_it_is_off_unless_asked_for_and_leaves_the_classic_results_alone(folder, clean):
    assert (len(clean["uncertainty"]), clean["summary"].uncertain_rer.isna().all()) == (0, True)
    found = folder.run(**FEW | {"curves": None})
    assert_same_numbers(found, clean)
    assert found["summary"].uncertain_rer.equals(found["uncertainty"].uncertain_rer)


def test_the_rer_is_the_last_rate_at_which_the_pooled_risks_pass(results):
    row, risk = results["uncertainty"].iloc[1], only(results["uncertain_risk"], lower_threshold=151)
    passing = risk.query("p_years_below_lower <= 0.05 and p_above_upper >= 0.8")
    assert row.uncertain_rer == passing.target_er.max()
    assert row.uncertain_rer_low < row.median_rer < row.uncertain_rer_high
    assert row.proposed_chance == only(risk, target_er=row.rer).chance.item()


def test_a_proposed_rate_between_the_steps_changes_only_its_chance(results):
    found = run(proposed_rate=0.49)
    assert found["uncertain_risk"].equals(results["uncertain_risk"])
    higher, lower = only(found["uncertain_risk"], lower_threshold=51).chance[24:26]
    assert higher >= found["uncertainty"].proposed_chance[0] >= lower


def test_the_models_share_the_weight_by_their_support(results):
    weights = results["posterior"].groupby("covariates").weight.sum()
    assert weights.sum() == pytest.approx(1)
    assert weights["marine"] > weights["none"] > 0
    assert results["posterior"].r_hat.max() < 1.01


def test_threads_change_nothing(results):
    assert run(threads=1).to_json() == run(threads=3).to_json() == results.to_json()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("parameter_draws", 50),
        ("runs_per_draw", 100),
        ("productivity_limits", "1, 3"),
        ("recruit_limits", "2, 3"),
        ("effect_deviation", 0.1),
        ("seed", 2),
    ],
)
def test_each_setting_changes_the_risks(results, name, value):
    assert not run(**{name: value})["uncertain_risk"].equals(results["uncertain_risk"])


def test_an_unbounded_productivity_is_held_by_its_prior_and_said_to_be():
    results = run("Lewis")
    assert results["posterior"].productivity_high.max() < 20
    assert "prior's Productivity limits" in notes_of(results, "Lewis")


def test_a_limit_below_the_data_binds_and_is_a_warning():
    found = run(productivity_limits="0.5, 2")
    assert found["posterior"].productivity_high.max() <= 2
    assert "held by the productivity limits" in set(found["notes"].topic)


def test_with_a_long_and_quiet_record_the_interval_closes_on_the_truth(tmp_path):
    known = KnownPopulation(curve=Curve.BEVERTON_HOLT, b=3000, c=0.7, noise=0.05, years=120)
    truth, _, *found = one_record(known, tmp_path)
    assert 0.2 < truth < 0.8
    assert np.abs(np.array(found) - truth).max() == pytest.approx(0, abs=0.021)


def test_its_sheets_and_charts(results, tmp_path):
    results.save(path := tmp_path / "results.xlsx")
    book = openpyxl.load_workbook(path)
    assert "RER with uncertainty" in [cell.value for cell in book["Summary"][4]]
    assert len(book["Charts"]._charts) == 8


def test_its_settings_without_it_are_a_warning():
    notes = xlpva.run(TULE, populations="Lewis", settings=QUICK | {"proposed_rate": 0.4})["notes"]
    assert "Uncertainty is off" in only(notes, topic="a setting has no effect").text.item()
