"""Whole commands, as a user meets them: time and peak memory. Linux only."""

import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.timing import python

RUN = ["run", "tule.xlsx", "--json", "--set", "uncertainty=no", "--set"]
VIABILITY = ["run", "tule.xlsx", "--analysis", "viability"]


def measure(arguments: list[str], folder: str, rounds: int) -> tuple[float, float]:
    """Median seconds and megabytes."""
    trials = []
    for _ in range(rounds):
        start = time.perf_counter()
        _, megabytes = python(Path(folder), "-m", "xlpva", *arguments, XLPVA_CACHE_DIR=folder)
        trials.append((time.perf_counter() - start, megabytes))
    return median(each[0] for each in trials), median(each[1] for each in trials)


def main() -> None:
    commands = {
        "demo, first time": (["demo"], 1),
        "demo": (["demo"], 3),
        "--help": (["--help"], 9),
        "share": (["share", "tule.xlsx"], 1),
        "verify": (["verify", "tule-briefing.xlsx"], 1),
        "recovery example": (["example", "recovery"], 1),
        "recovery": (["run", "recovery.xlsx"], 3),
        "viability, one": ([*VIABILITY, "--population", "Coweeman"], 3),
        "viability, all": (VIABILITY, 3),
        "rogue example": (["example", "rogue"], 1),
        "rogue": (["run", "rogue.xlsx"], 3),
        **{
            label: each
            for name in ("klamath", "cowlitz", "tags")
            for label, each in (
                (f"{name} example", (["example", name], 1)),
                (name, (["run", f"{name}.xlsx"], 3)),
            )
        },
        "both RERs, one": (["run", "tule.xlsx", "--population", "Coweeman"], 3),
        "1 run": ([*RUN, "runs=1"], 3),
        "3,000 runs": ([*RUN, "runs=3000"], 3),
        "30,000 runs": ([*RUN, "runs=30000"], 3),
    }
    with tempfile.TemporaryDirectory() as folder:
        found = {name: measure(each, folder, rounds) for name, (each, rounds) in commands.items()}
    for name, (elapsed, megabytes) in found.items():
        print(f"{name:18}{elapsed:7.2f} s{megabytes:6.0f} MB")
    (fixed, _), few, many = (found[name] for name in ("1 run", "3,000 runs", "30,000 runs"))
    print(
        f"Ten times the runs: {(many[0] - fixed) / (few[0] - fixed):.1f} times the simulation "
        f"time, {many[1] / few[1]:.2f} times the memory"
    )


if __name__ == "__main__":
    main()
