"""What the RER analysis says of its own assumptions, and how they move its results."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xlpva
from tests.support.folders import notes_of, only
from validation.folders import QUICK, TULE, Folder
from validation.known_truth import worlds
from validation.known_truth.promise import write_record
from xlpva.models.rate_conversion import converted, fit_conversion
from xlpva.models.variation import Lognormal, Replay, lag1_correlation

# Ford et al. (2007), Table 11: the Coweeman's broods 1990-2001.
HATCHERY_COHORT = np.array([34, 9, 18, 30, 46, 28, 57, 32, 54, 58, 61, 62]) / 100
NATURAL_COHORT = np.array([33, 21, 18, 44, 66, 38, 67, 55, 84, 63, 73, 70]) / 100


def topics_in(path, seed, **changes):
    simulated = worlds.simulate_record(replace(worlds.World(), **changes), seed)
    found = Folder(write_record(simulated, path)).run(runs=1, rate_step=0.4, qet=50)
    return set(found["notes"].topic)


@pytest.mark.parametrize(
    ("topic", "change"),
    [
        ("recent broods below the curve", {"late_multiplier": 0.35}),
        ("autocorrelated recruitment", {"autocorrelation": 0.8}),
    ],
)
def test_the_classic_analysis_warns_when_it_should_and_seldom_otherwise(tmp_path, topic, change):
    warned = [
        sum(topic in topics_in(tmp_path, seed, **each) for seed in range(10))
        for each in (change, {})
    ]
    assert warned[0] >= 7 and warned[1] <= 2


def test_a_kind_ocean_is_a_warning_that_the_other_patterns_cure(folder):
    patterns = ("autocorrelated", "lognormal", "replay")
    found = [
        folder.run("Lewis", marine_pattern=each, runs=1000, rate_step=0.02) for each in patterns
    ]
    warned = [
        "simulated ocean kinder than the record" in set(each["notes"].topic) for each in found
    ]
    assert warned == [True, False, False]
    usual, *others = (each["summary"].rer[0] for each in found)
    assert max(others) < usual - 0.05


def test_lognormal_and_replayed_futures_are_like_their_record():
    record = np.exp(np.cumsum(np.random.default_rng(1).normal(size=30)) / 2)
    drawn = np.log(Lognormal.like(record).draw(np.random.default_rng(2), (2000, 40)))
    logs = np.log(record)
    assert (drawn.mean(), drawn.std()) == pytest.approx((logs.mean(), logs.std(ddof=1)), abs=0.06)
    assert lag1_correlation(drawn.T.ravel()) == pytest.approx(lag1_correlation(logs), abs=0.02)
    replayed = Replay(tuple(range(30))).draw(np.random.default_rng(3), (40, 500))
    assert set(replayed[0]) == set(range(30)) and set(np.diff(replayed, axis=0).ravel()) == {1, -29}


def test_vrap_is_given_no_future_that_it_lacks(folder, command):
    for setting in ("marine_pattern=lognormal", "future_strays=100"):
        status, _, errors = command("export", folder.path, "--set", "runs=1", "--set", setting)
        assert status == 2 and "cannot be written for VRAP" in errors


@pytest.mark.parametrize(
    ("factor", "is_warned"), [(1, False), (0.94, True), (1.1, False), (1.2, True)]
)
def test_a_bias_of_a_tenth_in_the_forecasts_is_a_warning(folder, factor, is_warned):
    ratios = pd.read_csv(folder.file("forecast_ratios"), index_col="year")
    (ratios * factor).to_csv(folder.file("forecast_ratios"))
    found = folder.run("Lewis")
    assert ("biased forecasts" in set(found["notes"].topic)) == is_warned
    row = found["summary"].iloc[0]
    risk = only(found["risk"], selected=True, target_er=row.rer)
    assert row.realised_rer == risk.brood_er.iloc[0] == pytest.approx(row.rer * factor, rel=0.1)


def test_a_stated_management_error_may_be_biased_too(folder):
    assert "biased forecasts" in set(folder.run("Lewis", management_gamma="8, 0.1")["notes"].topic)


def test_only_the_reports_own_three_populations_are_firm(tule):
    rows = tule["summary"].drop_duplicates("population").set_index("population")
    assert set(rows.index[rows.confidence == "firm"]) == {"Coweeman", "Grays", "Lewis"}
    assert rows.confidence_reason.isna().equals(rows.confidence == "firm")
    assert rows.confidence_reason["White Salmon"].startswith("75% hatchery fish; poor data")


@pytest.mark.parametrize(("share", "confidence"), [(0.49, "firm"), (0.51, "indicative")])
def test_a_hatchery_share_over_a_half_is_indicative(folder, share, confidence):
    folder.set("escapement", slice(2, 30), "hatchery_fraction", share)
    assert set(folder.run("Coweeman")["summary"].confidence) == {confidence}


def test_calendar_rates_are_those_of_the_years_themselves(tmp_path):
    simulated = worlds.simulate_record(worlds.WORLDS["Coho"], 1)
    given = simulated.tables["escapement"].set_index("year")
    found = Folder(write_record(simulated, tmp_path)).run(runs=1, qet=50)["calendar_rates"]
    expected = (given.catch / (given.catch + given.spawners))[found.year]
    assert len(found) > 25
    assert found.calendar_exploitation_rate.tolist() == pytest.approx(expected.tolist())


def test_calendar_rates_count_fish_caught_at_sea_as_adult_equivalents(clean):
    cohorts = only(clean["cohorts"], population="Lewis").set_index("brood_year")
    catch = escapement = 0
    for age in range(2, 6):
        brood = cohorts.loc[1995 - age]
        catch += (
            brood[f"aeq{age}"] * brood[f"preterminal_catch{age}"] + brood[f"terminal_catch{age}"]
        )
        escapement += brood[f"spawners{age}"]
    row = only(clean["calendar_rates"], population="Lewis", year=1995).iloc[0]
    assert row.calendar_exploitation_rate == pytest.approx(catch / (catch + escapement))


def test_the_conversion_on_the_reports_table_11():
    def error(convert):
        return np.sqrt(np.mean([(convert(each) - NATURAL_COHORT[each]) ** 2 for each in range(12)]))

    def without(brood):
        others = fit_conversion(np.delete(HATCHERY_COHORT, brood), np.delete(NATURAL_COHORT, brood))
        return converted(HATCHERY_COHORT[brood], others.exponent)

    def straight_line(brood):
        line = np.polyfit(np.delete(HATCHERY_COHORT, brood), np.delete(NATURAL_COHORT, brood), 1)
        return np.polyval(line, HATCHERY_COHORT[brood])

    assert fit_conversion(HATCHERY_COHORT, NATURAL_COHORT).low > 1
    assert error(without) < 1.1 * error(straight_line) < error(HATCHERY_COHORT.__getitem__)


def test_the_conversions_interval_holds_a_known_exponent():
    random, held = np.random.default_rng(4), []
    for _ in range(1000):
        planning = random.uniform(0.1, 0.6, 12)
        found = fit_conversion(planning, 1 - (1 - planning) ** (1.5 * random.gamma(16, 1 / 16, 12)))
        held.append(found.low < 1.5 < found.high)
    assert 0.74 < np.mean(held) < 0.85


@given(st.floats(0, 0.95), st.floats(0.3, 3))
def test_a_conversion_gives_a_rate_and_can_be_undone(rate, exponent):
    assert 0 <= (own := converted(rate, exponent)) < 1
    assert converted(own, 1 / exponent) == pytest.approx(rate, abs=1e-9)


def test_planning_rates_by_brood_are_paired_with_our_reconstruction(folder):
    table = {"Population": "Coweeman", "Brood year": range(1990, 2002), "FRAM": HATCHERY_COHORT}
    folder.write("planning_rates", pd.DataFrame(table))
    (row,) = folder.run()["conversion"].itertuples()
    printed = fit_conversion(HATCHERY_COHORT, NATURAL_COHORT)
    assert (row.population, row.pairs) == ("Coweeman", 11)
    assert printed.low < row.exponent < printed.high
    assert row.planning_rer_low < row.planning_rer < row.planning_rer_high < row.rer


def test_planning_rates_by_year_give_back_their_exponent(folder, clean):
    own = only(clean["calendar_rates"], population="Lewis")
    planning = 1 - np.sqrt(1 - own.calendar_exploitation_rate)
    folder.write("planning_rates", pd.DataFrame({"year": own.year, "planning_rate": planning}))
    found = folder.run()["conversion"].set_index("population")
    assert found.exponent["Lewis"] == pytest.approx(2) != found.exponent["Coweeman"]


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["Lewis", 1995, 0.3], "B3", "here and in row 2"),
        (["Lewes", 1996, 0.3], "A3", "Lewis"),
        (["Lewis", 1996, 30], "C3", "30%"),
        (["Lewis", "", 0.3], "B3", "blank"),
    ],
)
def test_a_bad_planning_rate_gets_its_cell_and_cure(folder, row, cell, words):
    rows = [["Lewis", 1995, 0.2], row]
    folder.write(
        "planning_rates", pd.DataFrame(rows, columns=["population", "year", "planning_rate"])
    )
    (problem,) = folder.problems()
    assert problem.cell == cell and words in str(problem)


def test_too_few_planning_rates_give_no_conversion(folder):
    folder.write("planning_rates", pd.DataFrame({"year": [1995, 1996, 2030], "planning_rate": 0.3}))
    found = folder.run("Lewis")
    assert found["conversion"].empty and "Only 2 of its planning" in notes_of(found, "Lewis")


def test_each_case_of_the_sensitivity_table_is_the_analysis_run_that_way(folder, clean):
    fine = {"rate_step": 0.02, "runs": 256}
    found = folder.run("Coweeman", sensitivity=True, **fine)
    cases, upper = found["sensitivity"].set_index("case").rer, found["summary"].upper_threshold[0]
    held = fine | {"lower_threshold": 151, "upper_threshold": upper}

    def rer(**changes):
        return folder.run("Coweeman", **held | changes)["summary"].rer.item()

    assert clean["sensitivity"].empty and cases["As analysed"] == found["summary"].rer[1]
    assert cases["Lower threshold 302"] == rer(lower_threshold=302)
    assert cases["Upper threshold 938"] == rer(upper_threshold=1.25 * upper) < cases["As analysed"]
    assert cases["Fitted to 1987-2004"] == rer(first_fit_year=1987)
    assert cases["Hatchery effectiveness 0.5"] == rer(hatchery_effectiveness=0.5)
    folder.set("escapement", slice(2, 30), "hatchery_fraction", 1 - 0.75 * (1 - 0.072))
    assert cases["25% of natural fish are strays"] == rer() < cases["As analysed"]


def test_sensitivity_with_uncertainty_has_one_chart():
    settings = QUICK | {"uncertainty": True, "parameter_draws": 20, "sensitivity": True}
    found = xlpva.run(TULE, populations="Coweeman", settings=settings)
    cases = found["sensitivity"].set_index("case").uncertain_rer
    assert cases.notna().all() and cases["Upper threshold 563"] > cases["Upper threshold 938"]
    titles = [axes.get_title() for axes in found.plot("Coweeman").axes]
    assert titles.count("How the RER moves with its assumptions") == 1


def test_an_error_beside_a_year_is_not_taken_for_a_footnote(folder):
    folder.file("planning_rates").write_text("Year,Planning rate\n1995,#DIV/0!\n1996,0.3\n")
    (problem,) = folder.problems()
    assert problem.cell == "B2" and "#DIV/0!" in problem.what
