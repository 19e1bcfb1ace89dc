"""Ford et al. (2007): Coweeman and Lewis, from raw data."""

import re
from collections.abc import Mapping

import pandas as pd

import xlpva
from validation.published.comparison import (
    EXACT,
    NO_BOUND,
    NO_RELATIVE_BOUND,
    Bound,
    Section,
    Table,
    beside,
    quoted,
    share,
)
from validation.published.sources import read
from xlpva.api import Results
from xlpva.examples.workbooks import example_folder

TULE, POPULATIONS = example_folder("tule"), ["Coweeman", "Lewis"]
MODEL = ["population", "curve", "covariates"]
_CLASSIC = {"uncertainty": False}
_HAND_SET_UPPER = 440


def reconstruction(results: Results) -> Table:
    file, keys = "published/published_reconstruction.csv", ["population", "brood_year"]
    printed = read(file, *keys)
    found = results["reconstruction"].set_index(keys).reindex(printed.index)
    ours = found.round({"recruits": 0, "aeq_exploitation_rate": 3, "mean_age": 2})
    complete, per_spawner = found.complete.astype(bool), "recruits_per_spawner"
    return Table(
        "Cohorts",
        [file],
        "Brood",
        {
            "Spawners": beside("Spawners", printed.spawners, ours.spawners, EXACT),
            "Recruits": beside("Recruits", printed.recruits[complete], ours.recruits, share(0.005)),
            "Recruits, incomplete broods": beside(
                "Recruits", printed.recruits[~complete], found.recruits, share(0.04)
            ),
            "Recruits per spawner": beside(
                "Per spawner", printed[per_spawner], ours[per_spawner], NO_BOUND, ".1f"
            ),
            "Exploitation rate": beside(
                "Exploitation rate",
                printed.aeq_exploitation_rate,
                ours.aeq_exploitation_rate,
                Bound(0.006),
                ".3f",
            ),
            "Mean age": beside("Mean age", printed.mean_age, ours.mean_age, Bound(0.05), ".2f"),
        },
    )


def fits(results: Results) -> Table:
    printed = read(file := "published/published_fits.csv", *MODEL)
    ours = results["fits"].set_index(MODEL).round({"c": 2, "mse_escapement": 2})
    columns: dict[str, tuple[str, Bound | Mapping[tuple[str, ...], Bound], str]] = {
        "a": ("a", share(0.11), ".1f"),
        "b": ("b", {row: share(0.08 if "Lewis" in row else 0.01) for row in printed.index}, ".0f"),
        "c": ("c", Bound(0.01), ".2f"),
        "Escapement MSE": ("mse_escapement", Bound(0.02), ".2f"),
        "Delta AIC": ("delta_aic", Bound(0.4), ".1f"),
        "S_MSY": ("smsy", NO_RELATIVE_BOUND, ".0f"),
        "Recruit MSE": ("mse_recruits", NO_BOUND, ".2f"),
        "F": ("f_statistic", NO_RELATIVE_BOUND, ".1f"),
    }
    quantities = {
        heading: beside(heading, printed[name], ours[name], bound, form)
        for heading, (name, bound, form) in columns.items()
    }
    return Table("Fits", [file], "Model", quantities, {"b": "Coweeman 1%, Lewis 8%"})


def at_the_hand_set_threshold() -> Results:
    model = {"curves": "ricker", "covariates": "none"}
    settings = _CLASSIC | model | {"qet": 150, "upper_threshold": _HAND_SET_UPPER}
    return xlpva.run(TULE, populations="Coweeman", settings=settings)


def rers(results: Results, hand_set: Results) -> Table:
    """`results` has the default thresholds. The report's other lower ones are run here."""
    others = (
        xlpva.run(TULE, populations=population, settings=_CLASSIC | {"lower_threshold": lower})
        for population, lower in (("Coweeman", 116), ("Lewis", 127))
    )

    def by_case(table: pd.DataFrame) -> pd.DataFrame:
        lower = table.lower_threshold.astype(int).astype(str)
        case = lower.mask(table.upper_threshold == _HAND_SET_UPPER, lower + " (hand-set upper)")
        return table.assign(case=case).set_index([*MODEL, "case"])

    printed = by_case(read(file := "published/published_rer.csv"))
    ours = by_case(pd.concat([each["rer"] for each in (results, hand_set, *others)]))
    return Table(
        "RERs",
        [file],
        "Model and lower threshold",
        {
            "RER": beside("RER", printed.rer, ours.rer, Bound(0.04), ".2f"),
            "Upper threshold": beside(
                "Upper threshold", printed.upper_threshold, ours.upper_threshold, share(0.015)
            ),
            "Limiting threshold": beside("Limited by", printed.limited_by, ours.limited_by, EXACT),
        },
    )


def run_viability() -> Results:
    settings = {"qet": "50,150", "runs": 10_000}
    return xlpva.run(TULE, analysis="viability", populations=POPULATIONS, settings=settings)


def viability(results: Results) -> Table:
    file, keys = "published/published_viability.csv", ["population", "qet", "exploitation_rate"]
    printed, ours = read(file, *keys), results["viability"].set_index(keys)
    pairs = beside(
        "Probability viable",
        printed.probability_viable,
        ours.probability_viable,
        Bound(0.12),
        ".2f",
    )
    return Table("Viability", [file], "Population, QET and rate", {"Probability viable": pairs})


def status(viability_results: Results) -> Table:
    ours = viability_results["status"].set_index("population").loc["Coweeman"]
    figures = {
        "Geometric mean, 2001-05": (927, ours.geometric_mean, Bound(1), ".1f"),
        "Trend, 1990-2005": (1.0, round(ours.trend, 2), EXACT, ".2f"),
    }
    return Table("Coweeman's status", [], "Figure", {"Mean and trend": quoted(figures)})


def management_error(results: Results) -> Table:
    notes = " ".join(results["notes"].text)
    ((shape, scale),) = set(re.findall(r"gamma \(shape ([\d.]+), scale ([\d.]+)\)", notes))
    figures = {
        "Shape": (9.137, float(shape), EXACT, ".3f"),
        "Scale": (0.104, float(scale), EXACT, ".3f"),
    }
    return Table("Management error", [], "Figure", {"Shape and scale": quoted(figures)})


def section() -> Section:
    results = xlpva.run(TULE, populations=POPULATIONS, settings=_CLASSIC)
    hand_set, viable = at_the_hand_set_threshold(), run_viability()
    tables = [reconstruction(results), fits(results), rers(results, hand_set)]
    tables += [management_error(results), probabilities := viability(viable), status(viable)]
    above = [each for each in probabilities.pairs if round(each.gap, 2) > 0]
    facts = {
        "fewest_low_years": f"{hand_set['risk'].p_years_below_lower.min():.1%}",
        "viability_above": f"{len(above)} of the {len(probabilities.pairs)}",
    }
    return Section("the 2007 report", tables, facts)
