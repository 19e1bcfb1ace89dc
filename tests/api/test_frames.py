"""Frames as people have them give the results of the clean file."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import xlpva
from tests.api import frames
from tests.api.frames import QUICK_BAYES, QUICK_RER, numbers_of
from tests.support import own_tables as own
from validation.folders import Folder

AGES = ["1.1", "1.2", "1.3"]
YEAR = "Brood year"


def dated(frame, day):
    return frame.assign(**{YEAR: pd.to_datetime(frame[YEAR].astype(str) + day)})


def pivoted(frame):
    long = frame.melt([YEAR, "Spawners"], var_name="age", value_name="Returns")
    return long.astype({"age": float}).pivot(index=[YEAR, "Spawners"], columns="age")


def without_header(frame):
    return pd.DataFrame([list(frame), *frame.to_numpy().tolist()])


SHAPES = {
    "plain": lambda f: f,
    "in a mapping": lambda f: {"Cedar": f},
    "year as the index": lambda f: f.set_index(YEAR),
    "year as the index and a column": lambda f: f.set_index(YEAR, drop=False),
    "year as an unnamed index": lambda f: f.set_index(YEAR).rename_axis(None),
    "row numbers that look like years": lambda f: f.set_axis(range(1900, 1930)),
    "words in the index": lambda f: f.set_axis([f"r{each}" for each in f.index]),
    "shuffled": lambda f: f.sample(frac=1, random_state=1),
    "pivoted": pivoted,
    "numeric labels": lambda f: f.rename(columns={age: float(age) for age in AGES}),
    "saved row numbers": lambda f: f.reset_index(names="Unnamed: 0"),
    "no header": without_header,
    "nullable": lambda f: f.convert_dtypes(),
    "categorical": lambda f: f.astype("category"),
    "text": lambda f: f.astype("string"),
    "sparse": lambda f: f.astype(pd.SparseDtype(float)),
    "decimals": lambda f: f.map(Decimal),
    "None": lambda f: f.astype(object).where(f.notna(), None),
    "NA": lambda f: f.astype(object).mask(f.isna(), np.full(f.shape, pd.NA)),
    "NaT": lambda f: f.map(lambda each: pd.NaT if pd.isna(each) else each),
    "first days": lambda f: dated(f, "-01-01"),
    "last days as the index": lambda f: dated(f, "-12-31").set_index(YEAR).tz_localize("UTC"),
    "periods": lambda f: dated(f, "-07-01").set_index(YEAR).to_period("Y").rename_axis(None),
    "unused oddities": lambda f: f.assign(checked=pd.Timestamp("2020-05-06"), notes=[{}] * len(f)),
}


@pytest.fixture(scope="module")
def brood_numbers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("brood")
    return numbers_of(frames.file_results(folder, frames.by_brood(), QUICK_BAYES))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_frame_gives_the_clean_files_results_and_is_left_as_it_was(shape, brood_numbers):
    given, kept = (SHAPES[shape](frames.by_brood()) for _ in range(2))
    assert numbers_of(xlpva.run(given, settings=QUICK_BAYES)) == brood_numbers
    if isinstance(given, pd.DataFrame):
        pd.testing.assert_frame_equal(given, kept, check_exact=True)


def test_float32_is_read_by_its_digits(tmp_path):
    expected = frames.file_results(tmp_path, frames.by_year(), QUICK_RER)
    found = xlpva.run(frames.by_year().astype("float32"), settings=QUICK_RER)
    assert numbers_of(found) == numbers_of(expected)


@pytest.mark.parametrize("dtype", [bool, "boolean", object])
def test_a_boolean_column_leaves_broods_out(dtype):
    frame = frames.by_brood()
    frame["use"] = (frame[YEAR] != 1985).astype(dtype)
    broods = xlpva.run(frame, settings=QUICK_BAYES)["brood_table"].set_index("brood_year")
    assert broods.used.loc[1984:1986].tolist() == [True, False, True]


def test_the_keys_of_concat_name_the_populations():
    rivers = pd.concat({"Cedar": frames.by_brood(1), "Elk": frames.by_brood(2)})
    summary = xlpva.run(rivers, settings=QUICK_BAYES)["summary"]
    assert summary.population.tolist() == ["Cedar", "Elk"]


def test_tables_in_their_own_layout_are_joined(tmp_path):
    tables = own.spread_out(own.simulated(1))
    expected = xlpva.run(own.write(tmp_path, tables), settings=QUICK_RER)
    found = xlpva.run({n: frames.frame_of(rows) for n, rows in tables.items()}, settings=QUICK_RER)
    assert numbers_of(found) == numbers_of(expected)


@pytest.mark.parametrize(
    "settings",
    [
        pd.DataFrame({"setting": ["qet", "seed"], "value": [[60, 120], 7]}),
        pd.Series({"qet": "60, 120", "seed": 7}).to_frame(),
        pd.DataFrame({"value": ["60, 120", 7], "note": "ours"}, ["qet", "seed"]),
    ],
)
def test_our_own_sheets_and_a_settings_frame(settings, tmp_path):
    expected = Folder.of_tule(tmp_path, ["Coweeman"]).run(**QUICK_RER, qet=[60, 120], seed=7)
    tables = frames.tule() | {"Settings": settings}
    del tables["harvest_rules"]
    tables["escapement"] = tables["escapement"].set_index(["population", "year"])
    assert numbers_of(xlpva.run(tables, settings=QUICK_RER)) == numbers_of(expected)


@pytest.mark.parametrize("header", [0, None])
def test_a_workbook_that_pandas_read(header, tmp_path):
    xlpva.write_example("tags", path := tmp_path / "tags.xlsx")
    found = xlpva.run(pd.read_excel(path, sheet_name=None, header=header))
    assert numbers_of(found) == numbers_of(xlpva.run(path))


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        (frames.by_year().set_index("Year").rename_axis(None).assign(notes=np.inf), QUICK_RER),
        (pivoted(frames.by_brood()), QUICK_BAYES),
        (frames.tule() | {"Settings": pd.Series({"qet": [60, 120]}).to_frame()}, QUICK_RER),
    ],
)
def test_a_briefing_made_from_frames_verifies(source, settings, tmp_path):
    results = xlpva.share(source, tmp_path / "briefing.xlsx", settings=settings)
    assert results.to_json() == xlpva.run(source, settings=settings).to_json()
    verification = xlpva.verify(tmp_path / "briefing.xlsx")
    assert verification.compared and not verification.differences


def test_sharing_frames_replaces_nobodys_workbook(tmp_path):
    xlpva.write_template("tags", path := tmp_path / "mine.xlsx")
    with pytest.raises(xlpva.OutputError, match="may hold your work"):
        xlpva.share(frames.by_year(), path)
