"""A user's own table can say how well its counts, catches and ages are known."""

import pytest

import xlpva
from tests.support import own_tables as own
from validation.folders import QUICK

FEW = QUICK | {"uncertainty": True, "parameter_draws": 20, "qet": 50}
RIVER = own.simulated(3, years=20)


def table_with(folder, heading=None, value_of=None):
    headings, *rows = own.by_year(RIVER, "catch")
    if heading:
        headings, rows = [*headings, heading], [[*row, value_of(row[0])] for row in rows]
    return own.write(folder, [headings, *rows])


def true_spawners(path, **settings):
    return xlpva.run(path, settings=FEW | settings)["states"].natural_spawners.tolist()


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    path = table_with(tmp_path_factory.mktemp("precision") / "plain")
    return path, true_spawners(path)


@pytest.mark.parametrize(
    ("heading", "typed", "setting"),
    [
        ("Escapement CV", 0.5, {"spawner_cv": 0.5}),
        ("Escapement CV", 50, {"spawner_cv": 0.5}),
        ("Harvest CV", 0.5, {"catch_cv": 0.5}),
        ("Sample size", 12, {"fish_aged": 12}),
        ("n_ages", 12, {"fish_aged": 12}),
        ("Scales read", 12, {"fish_aged": 12}),
        ("Readable scales", 12, {"fish_aged": 12}),
    ],
)
def test_a_column_does_what_its_setting_does(tmp_path, plain, heading, typed, setting):
    path, by_default = plain
    found = true_spawners(table_with(tmp_path / "with", heading, lambda year: typed))
    assert found == true_spawners(path, **setting) != by_default


def test_a_standard_error_is_divided_by_its_count(tmp_path, plain):
    path = table_with(tmp_path / "with", "Escapement SE", lambda year: RIVER.spawners[year] / 2)
    assert true_spawners(path) == true_spawners(plain[0], spawner_cv=0.5) != plain[1]


def test_otoliths_are_not_taken_for_the_age_sample(tmp_path, plain):
    path = table_with(tmp_path / "with", "Otoliths read", lambda year: 12)
    assert true_spawners(path) == plain[1]
