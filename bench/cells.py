"""Measures the cell layout targets on the furniture plant, and exits with 1 if one is missed.

An evaluation must take under 1 ms, and the default search must cost less than both the paper's
algorithm and the published layout with optimised routing.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

DEFAULT = "default"
PAPER = "paper preset"
SEARCHES = {
    DEFAULT: [],
    PAPER: ["--preset", "paper"],
    "published layout, re-routed": ["--option", "keep=layout"],
}


@dataclass(frozen=True)
class Run:
    cost: float
    production_hours: float
    milliseconds_per_evaluation: float


def gyre(binary: str, *arguments: str | Path) -> None:
    done = subprocess.run([binary, *arguments], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"gyre {arguments[0]} failed:\n{done.stderr}")


def solve(binary: str, instance: Path, flags: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "result.json"
        gyre(binary, "solve", instance, "--out", folder, *flags)
        gyre(binary, "check", instance, path)
        result = json.loads(path.read_text(encoding="utf-8"))
    run = result["run"]
    return Run(
        cost=result["objective"],
        production_hours=result["production_seconds"] / 3600,
        milliseconds_per_evaluation=1000 * run["seconds"] * run["islands"] / max(run["evaluations"], 1),
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gyre", default="target/release/gyre", help="the binary")
    parser.add_argument("--seconds", type=int, default=60, help="the time limit of each run")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--islands", type=int, default=2)
    options = parser.parse_args()

    limits = ["--time-limit", f"{options.seconds}s", "--islands", str(options.islands)]
    costs: dict[str, float] = {}
    speeds: dict[str, float] = {}
    print("| search | median cost | best | worst | production hours | ms an evaluation |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        gyre(options.gyre, "example", "furniture-cells", "--out", folder)
        instance = Path(folder) / "furniture-cells.json"
        for name, flags in SEARCHES.items():
            seeds = range(1, options.seeds + 1)
            runs = [solve(options.gyre, instance, [*limits, *flags, "--seed", str(seed)]) for seed in seeds]
            found = [run.cost for run in runs]
            costs[name] = statistics.median(found)
            speeds[name] = statistics.median(run.milliseconds_per_evaluation for run in runs)
            hours = statistics.median(run.production_hours for run in runs)
            spread = f"{costs[name]:.2f} | {min(found):.2f} | {max(found):.2f}"
            print(f"| {name} | {spread} | {hours:.1f} | {speeds[name]:.3f} |", flush=True)

    # The paper preset evaluates every child in full, so its pace bounds the time of a whole evaluation.
    targets = {"a whole evaluation takes under 1 ms": speeds[PAPER] < 1}
    for name, cost in costs.items():
        if name != DEFAULT:
            targets[f"the default costs less than the {name}"] = costs[DEFAULT] < cost
    print()
    for target, is_met in targets.items():
        print(f"{'met' if is_met else 'MISSED'}: {target}")
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
