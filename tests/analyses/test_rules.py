"""Harvest rules and strays, from what a biologist types to the result tables."""

import shutil
from pathlib import Path

import openpyxl
import pytest

import xlpva
from tests.support.folders import DATA, assert_same_numbers, only
from validation.folders import QUICK, Folder
from xlpva.examples.workbooks import example_folder

HEADINGS = "rule,from_abundance,rate"
WITH_FORM = f"{HEADINGS},form"
WITH_INDEX = f"{HEADINGS},index_mean,index_cv,index_correlation"
ONE_MODEL = QUICK | {"curves": "hockey stick", "covariates": "marine", "threads": 1}
FEW_DRAWS = {"uncertainty": True, "parameter_draws": 20}
TIERS = ((0, 0.2), (1500, 0.3), (4000, 0.4))
RULES = ["Flat,0,0.5", "Too hard,0,0.9", *(f"Tiers,{least},{rate}" for least, rate in TIERS)]
METHODS = [("", "risk"), ("uncertain_", "uncertain_risk")]


def type_rules(path, rows, headings=HEADINGS):
    (path / "harvest_rules.csv").write_text("\n".join([headings, *rows, ""]))


@pytest.fixture(scope="module")
def river(tmp_path_factory):
    return Folder.of_tule(tmp_path_factory.mktemp("river"), ["Coweeman"])


@pytest.fixture(scope="module")
def run(river):
    def with_rules(rows=(), headings=HEADINGS, **settings):
        type_rules(river.path, rows, headings)
        return river.run(**ONE_MODEL | settings)

    return with_rules


@pytest.fixture(scope="module")
def results(run):
    return run(RULES, **FEW_DRAWS)


@pytest.fixture(scope="module")
def plain(run):
    return run(RULES[2:])


def assert_flat_rule_is_the_fixed_rate(results, prefix="", table="risk"):
    ruled, fixed = only(results["rule_risks"], rule="Flat"), only(results[table], target_er=0.5)
    renamed = {"mean_catch": "aeq_mortality", "wild_mortality": "calendar_er"}
    assert len(ruled) > 0
    for name in ("p_years_below_lower", "p_above_upper", "phos", *renamed):
        expected = fixed[renamed.get(name, name)].tolist()
        assert ruled[prefix + name].tolist() == expected, name


@pytest.mark.parametrize(("prefix", "table"), METHODS)
def test_a_one_row_rule_gives_the_fixed_rates_risks_exactly(results, prefix, table):
    assert_flat_rule_is_the_fixed_rate(results, prefix, table)
    flat = only(results["rule_risks"], rule="Flat")
    assert flat[f"{prefix}equivalent_rate"].tolist() == pytest.approx([0.5, 0.5])
    assert (
        flat.uncertain_chance.tolist()
        == only(results["uncertain_risk"], target_er=0.5).chance.tolist()
    )


@pytest.mark.parametrize("prefix", ["", "uncertain_"])
def test_a_rule_riskier_than_every_rate_fails_and_has_no_equivalent(results, prefix):
    hard = only(results["rule_risks"], rule="Too hard")
    assert hard[f"{prefix}passes"].tolist() == [False, False]
    assert hard[f"{prefix}equivalent_rate"].isna().all()
    assert (hard[f"{prefix}highest_scale"] < 1).all()


@pytest.mark.parametrize("prefix", ["", "uncertain_"])
def test_the_years_in_tiers_add_up_to_one(results, prefix):
    shares = results["rule_risks"].filter(regex=f"^{prefix}years_in_tier").astype(float)
    assert shares.sum(axis=1).tolist() == pytest.approx([1] * 6)
    assert (shares > 0).sum(axis=1).tolist() == [1, 1, 3] * 2


@pytest.mark.parametrize(("prefix", "step"), [("", 0.05), ("uncertain_", 0.1)])
def test_the_highest_scale_passes_and_one_step_more_fails(run, results, prefix, step):
    scale = only(results["rule_risks"], rule="Tiers").iloc[1][f"{prefix}highest_scale"]
    scales = {"At": scale, "Over": scale + step}
    rows = [f"{name},{at},{rate * by}" for name, by in scales.items() for at, rate in TIERS]
    found = only(run(rows, **FEW_DRAWS if prefix else {})["rule_risks"], lower_threshold=151)
    assert found[f"{prefix}passes"].tolist() == [True, False]


def test_a_rule_that_passes_at_every_scale_says_so(run):
    row = run(["Light,0,0.01"])["rule_risks"].iloc[0]
    assert (row.highest_scale, row.highest_scale_qualifier) == (20, "or more")


def test_rules_and_defaults_change_no_other_result(run, plain):
    none = run()
    assert (len(none["rule_risks"]), len(none["strays"])) == (0, 0)
    assert not none["risk"][["phos", "hatchery_catch"]].any(axis=None)
    assert_same_numbers(plain, none)
    assert_same_numbers(run(future_strays="none", forecast_error=1), none)
    selective = run(selective_share=0.5)
    assert_same_numbers(selective, none)
    assert selective["notes"].text.str.contains("Selective share has no effect").any()


def test_threads_change_nothing(run):
    given = FEW_DRAWS | {"future_strays": "recent", "runs": 300, "rate_step": 0.4}
    one, three = (
        run(["A,0,0.2,900,0.3,0.5", "A,900,0.5"], WITH_INDEX, **given | {"threads": each})
        for each in (1, 3)
    )
    assert one.to_json() == three.to_json()


def test_each_case_of_the_strays_grid_is_the_search_with_those_strays(run, plain):
    def searched(results):
        rer = results["summary"].rer[1]
        row = only(results["risk"], lower_threshold=151, target_er=rer).iloc[0]
        return pytest.approx([rer, row.calendar_er, row.phos, row.hatchery_catch])

    def case(**keys):
        return (
            only(grid, **keys).iloc[0][["rer", "wild_mortality", "phos", "hatchery_catch"]].tolist()
        )

    stated = run(future_strays=400)
    grid = only(stated["strays"], lower_threshold=151)
    assert grid.strays.tolist() == [0, *[200] * 3, *[400] * 3, *[800] * 3]
    assert grid.effectiveness.tolist()[1:] == [0.25, 0.5, 1] * 3
    assert case(multiple=0) == searched(plain)
    assert case(multiple=1, effectiveness=1) == searched(stated)
    assert case(multiple=2, effectiveness=1) == searched(run(future_strays=800))
    assert "fitness held fixed" in set(stated["notes"].topic)


def test_the_grid_multiplies_a_shares_odds_and_keeps_the_stated_effectiveness(run):
    grid = run(future_strays="20%", hatchery_effectiveness=0.8)["strays"]
    assert grid.share.unique() == pytest.approx([0, 1 / 9, 1 / 5, 1 / 3])
    assert grid.phos.tolist() == pytest.approx(grid.share.tolist(), abs=0.002)
    assert set(grid.effectiveness.dropna()) == {0.25, 0.5, 0.8, 1}


def test_recent_strays_are_those_of_the_last_ten_years(run, river):
    counts = river.read("escapement").tail(10)
    mean = (counts.spawners.astype(float) * counts.hatchery_fraction.astype(float)).mean()
    grid = run(future_strays="recent")["strays"]
    assert only(grid, multiple=1).strays.tolist() == pytest.approx([mean] * 6)


def test_selective_fishing_takes_more_strays_at_the_same_wild_rate(run):
    usual, selective = (
        run(["A,0,0.2"], future_strays=100, selective_share=share)["rule_risks"].iloc[0]
        for share in (0, 1)
    )
    assert selective.wild_mortality == pytest.approx(usual.wild_mortality)
    assert selective.hatchery_catch / usual.hatchery_catch == pytest.approx(0.29952 / 0.07764)
    assert 0 < selective.phos < usual.phos / 2


@pytest.mark.parametrize(
    ("headings", "rows", "cell", "what", "cure"),
    [
        (HEADINGS, "A,0,.1 A,900,.3 A,500,.2", "B4", "500 follows 900", "rising order"),
        (HEADINGS, "A,0,.1 A,0,.2", "B3", "out of order", "a different one"),
        (HEADINGS, "A,30000,.3 A,40000,.35", "B2", "no rate below 30,000", "a row from 0"),
        (HEADINGS, "A,0,.1 A,500,1.2", "C3", "Rate is 1.2", "from 0 to just under 1"),
        (HEADINGS, "A,0,1", "C2", "Rate is 1", "from 0 to just under 1"),
        (HEADINGS, "A,0,-0.1", "C2", "Rate is -0.1", "from 0 to just under 1"),
        (HEADINGS, "A,0,30", "C2", "Rate is 30", "type 30%"),
        (HEADINGS, "A,0,.1 A,500,", "C3", "Rate is blank", "Enter a rate"),
        (HEADINGS, "A,,.1", "B2", "From abundance is blank", "a number of fish"),
        (HEADINGS, "A,<30000,.3", "B2", '"<30000"', "a number of fish"),
        (HEADINGS, "A,0,.3 A,50%,.4", "B3", "a percentage", "a number of fish"),
        (HEADINGS, "A,0,.3 A,30,000,.35", "D3", "more values", "Remove any comma"),
        (HEADINGS, ",0,.3", "A2", "Rule is blank", "Enter a name"),
        (HEADINGS, " ".join(f"A,{n},.1" for n in range(13)), "A14", "13 rows", "up to 12"),
        (HEADINGS, " ".join(f"R{n},0,.1" for n in range(51)), "A52", "51 rules", "up to 50"),
        ("rule,from (thousands),rate", "A,0,.3", "B1", "(thousands)", "Remove it"),
        (WITH_FORM, "A,0,.1,ramp", "D2", "ends in a ramp", "Add a row"),
        (WITH_FORM, "A,0,0,goal", "B2", "A goal from 0", "Start it at the goal"),
        (WITH_FORM, "A,0,.1,sliding", "D2", '"sliding"', "fixed, ramp or goal"),
        (WITH_INDEX, "A,0,.3,900,.2,", "F2", "no index correlation", "or none of them"),
        (WITH_INDEX, "A,0,.3,900,.2,50", "F2", "is 50", "from -1 to 1"),
        (WITH_INDEX, "A,0,.3,900,24,.5", "E2", "is 24", "20%"),
        (WITH_INDEX, "A,0,.3,0,.2,.5", "D2", "is 0", "above 0"),
        (WITH_INDEX, "A,0,.3,900,.2,.5 A,9,.4,800,,", "D3", "another index mean", "once"),
    ],
)
def test_a_fault_gets_its_cell_and_cure(river, headings, rows, cell, what, cure):
    type_rules(river.path, rows.split(), headings)
    (problem,) = river.problems(uncertainty=False)
    assert (problem.sheet, problem.cell) == ("harvest_rules.csv", cell)
    assert what in problem.what and cure in problem.cure


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        (HEADINGS, "Tiers,0,20% Tiers,1500,30% Tiers,4000,40%"),
        (HEADINGS, 'Tiers,0,0.2 Tiers,"1,500",0.3 Tiers,"4,000",0.4'),
        (HEADINGS, "Tiers,0,0.2 ,1500,0.3 ,4000,0.4"),
        (HEADINGS, "Tiers,0,0.2 Other,0,0.1 tiers,1500,0.3 TIERS,4000,0.4"),
        ("Name,Forecast,Ceiling (%)", "Tiers,0,20 Tiers,1500,30 Tiers,4000,40"),
        ("rule;from;rate;form", "Tiers;0;0,2;Fixed Tiers;1500;0,3;constant Tiers;4000;0,4;"),
        (
            f"{HEADINGS},remarks",
            "Tiers,0,0.2, ,1500,0.3,Source:NMFS ,4000,0.4,",
        ),
    ],
)
def test_other_ways_to_type_a_rule_read_alike(run, plain, headings, rows):
    found = only(run(rows.split(), headings)["rule_risks"], rule="Tiers")
    assert found.reset_index(drop=True).equals(plain["rule_risks"])


def test_a_goal_is_spelt_out_in_fish(run):
    notes = run(["A,0,0,", "A,1000,0.6,escapement goal"], WITH_FORM)["notes"]
    assert notes.text.str.contains('"A" has an escapement goal of 400 fish in row 3').sum() == 1


def test_a_name_like_a_formula_stays_text(run, tmp_path):
    found = run(["=1+1,0,0.3", "2012,0,0.2", "Total,0,0.1"])
    assert found["rule_risks"].rule.tolist()[:3] == ["=1+1", "2012", "Total"]
    found.save(tmp_path / "results.xlsx")
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value == "=1+1"]
    assert {(cell.parent.title, cell.data_type) for cell in cells} == {
        ("Rule risks", "s"),
        ("Charts", "s"),
    }


def test_rules_beside_ones_own_table(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "docs" / "my-river.csv", tmp_path)
    type_rules(tmp_path, RULES)
    assert_flat_rule_is_the_fixed_rate(xlpva.run(tmp_path, settings=QUICK | {"curves": "ricker"}))


def test_rules_and_strays_from_reconstructed_broods(tmp_path):
    shutil.copytree(example_folder("broods"), tmp_path, dirs_exist_ok=True)
    type_rules(tmp_path, RULES)
    found = xlpva.run(tmp_path, settings=ONE_MODEL | {"future_strays": "recent"})
    assert_flat_rule_is_the_fixed_rate(found)
    assert (found["rule_risks"].phos > 0).all()


@pytest.mark.parametrize("analysis", ["rer", "broods"])
def test_the_empty_workbook_checks_a_rule_where_it_is_typed(tmp_path, analysis):
    xlpva.write_template(analysis, path := tmp_path / "empty.xlsx")
    assert "Harvest rules" not in {each.sheet for each in xlpva.check(path)}
    book = openpyxl.load_workbook(path)
    for cell, value in {"A5": "Mine", "B5": 500, "C5": 0.3}.items():
        book["Harvest rules"][cell] = value
    book.save(path)
    assert ("Harvest rules", "B5") in {(each.sheet, each.cell) for each in xlpva.check(path)}


def test_the_tule_workbook_has_the_2012_matrix_as_an_illustration(tmp_path):
    xlpva.write_example("tule", path := tmp_path / "tule.xlsx")
    found = xlpva.run(path, populations="Coweeman", settings=ONE_MODEL)
    row = found["rule_risks"].iloc[0]
    assert row.rule == "2012 matrix (illustration)"
    # Log forecasts are normal, with mean ln(94,400) - 0.028 and standard deviation 0.406.
    assert row.years_in_tier_4 == pytest.approx(0.575, abs=0.04)
    assert "a rule follows an index" in set(found["notes"].topic)


def test_a_sheet_with_merged_names_can_be_added_to_the_ap_table(tmp_path):
    xlpva.write_example("coweeman", path := tmp_path / "coweeman.xlsx")
    book = openpyxl.load_workbook(path, data_only=True)
    sheet = book.create_sheet("Harvest rules")
    for row in (["Rule", "From abundance", "Rate"], ["Flat", 0, 0.5], [None, 2000, 0.5]):
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    book.save(path)
    found = xlpva.run(path, settings=ONE_MODEL)
    assert_flat_rule_is_the_fixed_rate(found)
    assert (found["rule_risks"].years_in_tier_2 > 0).all()


def test_a_rule_for_other_fish_with_no_index_is_a_warning(run):
    notes = run(["Matrix,0,0.3", "Matrix,30000,0.35"])["notes"]
    assert "give it an index" in only(notes, topic="a rule stays in its first tier").text.item()


@pytest.mark.parametrize("sample", ["rer-1", "coweeman-2"])
@pytest.mark.parametrize("name", ["Harvest rates", "Planning notes", "Harvest rules"])
def test_a_users_own_sheet_of_a_like_name_stops_nothing(tmp_path, sample, name):
    book = openpyxl.load_workbook(DATA / "formats" / f"{sample}.xlsx")
    book.create_sheet(name).append(["My own working", "Rate"])
    book.save(path := tmp_path / "own.xlsx")
    results = xlpva.run(path, populations="Coweeman", settings=QUICK)
    assert ("a sheet was not used" in set(results["notes"].topic)) == (name == "Harvest rules")


def test_a_misspelt_name_for_the_rules_is_a_problem(folder):
    folder.file("harvest_rule").write_text("rule,from_abundance,rate\nFlat,0,0.3\n")
    assert "harvest_rules.csv" in folder.problems()[0].what
