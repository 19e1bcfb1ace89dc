"""The mitigation analysis, against the Cowlitz reports' tables."""

import shutil

import numpy as np
import pandas as pd
import pytest

import xlpva
from tests.support.folders import DATA, Folder, only
from xlpva.examples.workbooks import example_folder
from xlpva.models.mitigation import Fishing, LifeHistory, age3_recruits, trigger

COWLITZ, AGES = example_folder("cowlitz"), ["age3", "age4", "age5", "age6"]


@pytest.fixture(scope="module")
def results():
    return xlpva.run(COWLITZ)


@pytest.fixture
def cowlitz(tmp_path):
    return Folder(shutil.copytree(COWLITZ, tmp_path / "cowlitz"))


def beside_published(results, stock):
    published = pd.read_csv(DATA / "published" / "cowlitz" / f"{stock}.csv", index_col="brood_year")
    return published, only(results["recruits"], stock=stock).set_index("brood_year").loc[
        published.index
    ]


@pytest.mark.parametrize(
    ("stock", "broods", "recruits", "catch"),
    [("coho", 38, 0.31, 0.34), ("fall_chinook", 31, 0.85, 0.92)],
)
def test_the_published_recruits_and_catch(results, stock, broods, recruits, catch):
    published, ours = beside_published(results, stock)
    percent = (
        (100 * (ours[["age3_recruits", "catch"]] / published - 1))[ours.complete].abs().round(2)
    )
    assert len(percent) == broods
    assert (percent.age3_recruits.max() <= recruits, percent.catch.max() <= catch) == (True, True)


def test_the_published_fall_returns_and_the_broods_that_are_not_judged(results):
    published, ours = beside_published(results, "fall_chinook")
    assert ours.spawn[ours.complete].values == pytest.approx(
        published.spawn[ours.complete].values, abs=1
    )
    assert ours.index[~ours.complete].tolist() == [1990, 1991, 1992, 1993, 1994]
    assert ours.meets_benchmark[~ours.complete].isna().all()


@pytest.mark.parametrize(
    ("stock", "last", "within"),
    [("coho", 1995, 0.006), ("fall_chinook", 1989, 1e-4), ("fall_chinook", 1994, 0.023)],
)
def test_the_published_scaling(results, stock, last, within):
    published, ours = (each.loc[:last] for each in beside_published(results, stock))
    scaled = published.age3_recruits * ours.scalar
    assert scaled.values == pytest.approx(published.scaled_recruits.values, rel=within, nan_ok=True)


def test_the_benchmark_survivals(results):
    assert results["summary"].benchmark_broods_survival[:2].round(4).tolist() == [0.0803, 0.0221]


def test_spring_chinook_meet_their_benchmark_in_the_model_brood(results):
    brood = only(results["recruits"], stock="spring_chinook", brood_year=1961)
    assert brood.age3_recruits.item() == pytest.approx(106_134, rel=0.01)


def test_spring_chinook_mature_before_the_ocean_fishery():
    life = {
        "river_multiplier": 1.0,
        "survival": np.array([0.5, 1]),
        "catch_survival": np.array([0.5, 1]),
    }
    half = np.full((1, 2), 0.5)
    fishing = Fishing(ocean=half, river=0 * half, deaths_per_landing=2 * half, entering=np.ones(1))
    found = [
        age3_recruits(np.array([[10.0, 100]]), LifeHistory(matures_first=each, **life), fishing)
        for each in (True, False)
    ]
    assert np.array(found)[..., 0].tolist() == [[410, 200], [820, 510]]


def test_the_published_age_splits(cowlitz, results):
    table = cowlitz.read("returns")
    cowlitz.set("returns", table.run_year.astype(int) < 1980, "age2", "")
    for age in AGES:
        cowlitz.set("returns", table.run_year.astype(int) < 1980, age, "")
    ours = only(xlpva.run(cowlitz.path)["return_ages"], estimated=True).set_index(
        ["stock", "run_year"]
    )
    printed = results["return_ages"].set_index(["stock", "run_year"]).loc[ours.index]
    adults = (
        table.astype({"run_year": int})
        .set_index(["stock", "run_year"])
        .adults[ours.index]
        .astype(float)
    )
    gaps = (ours[AGES] - printed[AGES]).abs()
    assert gaps.div(adults, axis=0).loc["fall_chinook"].max(axis=None) <= 0.0006
    spring = (gaps.age4 / adults)["spring_chinook"]
    # The report gave 1968 the rising split, though its run fell.
    assert spring[spring.round(4) > 0.0005].index.tolist() == [1968]
    # Age 3 follows next year's age 4, which the printed shares give only to that 0.0005.
    allowed = 1 + 0.2156 * gaps.age4["spring_chinook"].shift(-1, fill_value=0)
    assert (gaps.age3["spring_chinook"] <= allowed).all()


def test_the_trigger_on_the_published_fall_recruits():
    scaled = pd.read_csv(
        DATA / "published" / "cowlitz" / "fall_chinook.csv", index_col="brood_year"
    ).scaled_recruits
    found = pd.DataFrame(vars(trigger(scaled.values, 73_940, 5, 3)), scaled.index).dropna()
    assert found.index[found.passes == 1].tolist() == list(range(1984, 1994))
    assert found.loc[[1964, 1994]].round().values.tolist() == [[2, 89_285, 0], [3, 73_369, 0]]


def test_both_passage_series_must_pass(cowlitz):
    prespawners, recruits = [900] * 5 + [100] * 3, [1000] * 7 + [None]
    cowlitz.write(
        "passage",
        pd.DataFrame(
            {
                "stock": "coho",
                "brood_year": range(2000, 2008),
                "prespawners": prespawners,
                "recruits": recruits,
            }
        ),
    )
    assert "Prespawner level is blank" in cowlitz.problems()[0].what
    cowlitz.set("stocks", 2, "prespawner_level", 600)
    both = only(xlpva.run(cowlitz.path)["trigger"], series="both passage series")
    assert both.passes.tolist() == [None] * 4 + [True, True, False, None]


def test_a_benchmark_left_blank_comes_from_its_broods(cowlitz, results):
    for column in ("benchmark_age3_recruits", "benchmark_survival"):
        cowlitz.set("stocks", 2, column, "")
    coho = xlpva.run(cowlitz.path, populations="coho")["summary"].iloc[0]
    assert coho.benchmark_survival == results["summary"].benchmark_broods_survival[0]
    assert (
        coho.benchmark_age3_recruits
        == only(results["recruits"], stock="coho", brood_year=1961).age3_recruits.item()
    )


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "words"),
    [
        ("stocks", 3, "survivals", "0.8, 0.7", "needs 3 values"),
        ("stocks", 3, "matures_first", "", "is blank"),
        ("stocks", 3, "benchmark_broods", "1970", "has no survival"),
        ("returns", 45, "age4", "", "is blank"),
        ("returns", 5, "age4", "12", "has no age 4"),
        ("returns", 5, "stock", "cohoe", 'Did you mean "coho"'),
        ("brood_rates", 45, "river4", "", "is blank"),
        ("brood_rates", 45, "tr4", "", "is blank"),
        ("brood_rates", 45, "stray_rate", "0.1", "not both"),
        ("brood_rates", 45, "hatchery_entry_fraction", "", "one of a stray rate"),
        ("brood_rates", 5, "ocean3", "1", "just under 1"),
    ],
)
def test_a_bad_cell_is_named(cowlitz, sheet, row, column, value, words):
    cowlitz.set(sheet, row, column, value)
    *_, problem = cowlitz.problems()
    assert (problem.sheet, problem.cell[1:], words in str(problem)) == (
        f"{sheet}.csv",
        str(row),
        True,
    )
