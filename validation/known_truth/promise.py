"""Whether each RER keeps its promise, in worlds whose truth is known.

    python -m validation.known_truth.promise [RECORDS]

Each record is written as CSV files and analysed with every default. Only the thresholds are given:
the upper one is the true S_MSY from before any fall, and the lower one is 151. A record that
gets no answer counts as a miss.
"""

import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import xlpva
from validation.known_truth.true_risk import TrueRisk
from validation.known_truth.worlds import WORLDS, simulate_record

LOWER = 151
HOLDS, CHANCE, CHANCE_AFTER_A_FALL, SHORTFALL, WIDTH = 0.72, 0.75, 0.68, 0.08, 0.30
"""The goals."""


def write_record(simulated, folder):
    for name, table in simulated.tables.items():
        table.to_csv(Path(folder, f"{name}.csv"), index=False)
    return folder


def one_record(name, seed, **settings):
    world = WORLDS[name]
    simulated = simulate_record(world, [seed, list(WORLDS).index(name)])
    upper = round(max(world.spawners_at_msy, world.must_regain_mean * simulated.spawners.mean()))
    settings = {"lower_threshold": LOWER, "upper_threshold": upper, "threads": 1} | settings
    with tempfile.TemporaryDirectory() as folder:
        report = xlpva.run(write_record(simulated, folder), settings=settings | {"seed": seed})
    (found,), truth = (
        json.loads(report.to_json())["summary"],
        TrueRisk(world, simulated, LOWER, upper, seed),
    )
    row = {"world": name, "truth": truth.rer()}
    for method, column in (("classic", "rer"), ("uncertain", "uncertain_rer")):
        rate = found[column]
        row |= {method: rate, f"{method}_chance": None if rate is None else truth.at(rate)[1]}
    return row | {"low": found["uncertain_rer_low"], "high": found["uncertain_rer_high"]}


def summary(rows):
    """A row for each world. A figure that misses its goal is in bold."""
    lines = []
    for name, own in pd.DataFrame(rows).groupby("world", sort=False):
        own = own.drop(columns="world").astype(float)
        holds = ((own.low <= own.truth) & (own.truth <= own.high)).mean()
        chance, width = own.uncertain_chance.mean(), (own.high - own.low).mean()
        bias = (own.uncertain - own.truth).mean()
        goal = CHANCE_AFTER_A_FALL if WORLDS[name].late_multiplier < 1 else CHANCE
        figures = [
            (f"{own.truth.mean():.2f}", True),
            (f"{holds:.0%}", holds >= HOLDS),
            (f"{chance:.2f}", chance >= goal),
            (f"{bias:+.3f}", bias >= -SHORTFALL),
            (f"{width:.3f}", width <= WIDTH),
            (f"{own.classic_chance.mean():.2f}", True),
            (f"{(own.classic - own.truth).mean():+.3f}", True),
            (f"{own.uncertain.isna().sum()}, {own.classic.isna().sum()}", True),
        ]
        lines.append([name, *(text if is_met else f"**{text}**" for text, is_met in figures)])
    headings = ["World", "True RER", "Holds", "Chance", "RER less truth", "Width"]
    headings += ["Classic: chance", "Classic: RER less truth", "No answer: this, classic"]
    table = [headings, ["---"] * len(headings), *lines]
    return "\n".join(f"| {' | '.join(line)} |" for line in table)


def main(records):
    names, seeds = np.repeat(list(WORLDS), records).tolist(), list(range(records)) * len(WORLDS)
    with ProcessPoolExecutor() as pool:
        print(summary(list(pool.map(one_record, names, seeds, chunksize=5))))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
