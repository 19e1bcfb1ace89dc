"""The fast kernel against the plain simulator, on the same draws, and against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from validation.published.vrap_cases import CHINOOK, FIXED, RANDOM
from validation.reference import reference_simulator as reference
from xlpva.models.curves import Curve
from xlpva.models.projection import kernel_types
from xlpva.models.projection.blocks import Kernel, block_draws
from xlpva.models.projection.kernel_types import BLOCK_RUNS
from xlpva.models.projection.scenario import (
    Breakpoint,
    Depensation,
    Recruitment,
    Scenario,
    Stock,
    Thresholds,
)
from xlpva.models.projection.simulate import simulate
from xlpva.models.variation import Gamma

RICKER = RANDOM["ricker-gamma"]
THRESHOLDS = Thresholds(lower=(150, 51), qet=(50, 20), upper=700)


def assert_paths_agree(scenario, target, runs):
    """Returns the reference's paths."""
    draws, kernel = block_draws(scenario, 7, 0), Kernel(scenario)
    found = kernel.paths(draws, kernel.steps(target)[0], by_year=True)
    names = ["aeq_mortality", "calendar_rate", "brood_rate"]
    names += ["hatchery_share", "hatchery_catch"] if scenario.strays else []
    fast = {name: found.sums[:, getattr(kernel_types, name.upper())] for name in names}
    fast["spawners"] = found.spawners
    if scenario.rule:
        fast["tier"] = found.sums[:, kernel_types.TIERS :].sum(axis=1) - 1
    paths = [reference.project_run(scenario, target, draws, run) for run in runs]
    for run, plain in zip(runs, paths, strict=True):
        for name, values in fast.items():
            ours = values[-len(plain[name]) :, run]
            assert ours == pytest.approx(plain[name], rel=1e-7, abs=1e-7), (name, run)
    return paths


@pytest.mark.parametrize("name", FIXED | RANDOM)
@pytest.mark.parametrize("target", [0, 0.45, 0.8])
def test_every_feature_agrees_year_by_year(name, target):
    assert_paths_agree((FIXED | RANDOM)[name], target, [0, 1, 62, BLOCK_RUNS - 1])


def test_capped_rates_and_collapsed_populations_agree():
    paths = assert_paths_agree(RICKER, 0.85, range(BLOCK_RUNS))
    assert np.mean([path["capped"] for path in paths]) > 0.1
    assert 0.1 < np.mean([sum(path["spawners"][-5:]) == 0 for path in paths]) < 1


def test_a_rate_that_the_pattern_cannot_reach_stops_every_rate_at_one():
    only_oldest = replace(CHINOOK, preterminal=np.zeros(5), terminal=np.array([0, 0, 0, 0, 0.3]))
    paths = assert_paths_agree(replace(RICKER, stock=only_oldest), 0.7, range(4))
    assert 0 < np.mean([path["calendar_rate"] for path in paths]) < 0.3


@st.composite
def scenarios(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    oldest = draw(st.sampled_from([3, 5, 7]))

    def by_age(highest):
        return np.r_[0, random.uniform(0.01, highest, oldest - 1)]

    fished = random.random((2, oldest)) < 0.75
    fished[1, -1] = True
    stock = Stock(
        abundance=random.lognormal(draw(st.floats(1, 9)), 1, oldest),
        natural_mortality=random.uniform(0, 0.6, oldest),
        maturation=np.r_[by_age(0.9)[:-1], 1],
        preterminal=by_age(0.9) * fished[0],
        terminal=by_age(0.9) * fished[1],
        prespawn_mortality=by_age(0.3),
    )
    depensation = st.builds(
        Depensation, start=st.just(300), qet=st.just(40), share_at_qet=st.sampled_from([0, 0.3, 1])
    )
    regime = st.builds(
        Breakpoint,
        adult_spawners=st.floats(50, 900),
        relative_rate=st.sampled_from([0, 0.4, 1.5]),
        base_is_above=st.booleans(),
    )
    recruitment = Recruitment(
        curve=draw(st.sampled_from(Curve)),
        a=draw(st.floats(0.5, 7)),
        b=draw(st.floats(100, 5000)),
        error=Gamma(2, 0.5),
        depensation=draw(st.none() | depensation),
        adults_only=draw(st.booleans()),
    )
    return Scenario(
        stock=stock,
        recruitment=recruitment,
        management_error=Gamma(5, 0.2),
        breakpoint=draw(st.none() | regime),
        years=15,
    )


@settings(max_examples=80)
@given(scenarios(), st.integers(0, 95))
def test_any_stock_agrees_year_by_year(scenario, percent):
    assert_paths_agree(scenario, percent / 100, [0, 77])


def test_statistics_agree_over_a_part_filled_block():
    runs, targets = BLOCK_RUNS + 9, [0.5, 0.75]
    risk = simulate(RICKER, THRESHOLDS, targets=targets, runs=runs, seed=3)
    draws = [block_draws(RICKER, 3, block) for block in range(2)]
    for step, target in enumerate(targets):
        paths = [
            reference.project_run(RICKER, target, draws[run // BLOCK_RUNS], run % BLOCK_RUNS)
            for run in range(runs)
        ]
        for index, (lower, qet) in enumerate(zip(THRESHOLDS.lower, THRESHOLDS.qet, strict=True)):
            for name, expected in reference.statistics(paths, lower, qet, 700, 5).items():
                ours = np.broadcast_to(getattr(risk, name), (2, 2))[index, step]
                assert ours == pytest.approx(expected), name
            by_run = [np.mean(np.array(path["spawners"]) < lower) for path in paths]
            error = np.std(by_run, ddof=1) / np.sqrt(runs)
            assert risk.years_below_lower_error[index, step] == pytest.approx(error)


@pytest.mark.parametrize("rate", [0, 0.3, 0.6])
def test_each_curve_settles_at_its_equilibrium(rate):
    a, b = 5, 1000
    equilibria = {
        Curve.RICKER: b * np.log(a * (1 - rate)),
        Curve.BEVERTON_HOLT: b * (1 - rate - 1 / a),
        Curve.HOCKEY_STICK: b * (1 - rate),
    }
    for curve, spawners in equilibria.items():
        scenario = Scenario(
            stock=CHINOOK, recruitment=Recruitment(curve=curve, a=a, b=b), years=300
        )
        risk = simulate(scenario, THRESHOLDS, targets=rate, runs=1, seed=0)
        assert risk.last_year_escapement == pytest.approx([spawners])
        assert risk.calendar_er == pytest.approx([rate])


def test_threads_never_change_a_result_and_the_seed_does():
    def run(threads, seed=1):
        options = {"targets": [0.3, 0.7], "runs": 1000, "seed": seed, "threads": threads}
        risk = simulate(RANDOM["hockey-marine-flow"], THRESHOLDS, **options)
        return {name: np.asarray(values).tolist() for name, values in vars(risk).items()}

    assert run(1) == run(2) == run(7) != run(1, seed=2)
