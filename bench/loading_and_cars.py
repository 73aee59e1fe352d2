"""Measures the loading and cars problems against their targets, beside the paper preset.

Loading needs no data. Cars needs CSPLib's instances of problem 1 as DATA/cars/NAME.txt.
The exit status is 1 if a target is missed.
"""

import argparse
import itertools
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LOADING_OPTIMA = {"shanker-tzen": 81.0, "footwear": 153837.26}
LOADING_SECONDS = 1.0
# CSPLib's best known numbers of overloaded windows.
CARS_BEST = {
    **dict.fromkeys(["4-72", "16-81", "41-66", "60-01", "90-05"], 0),
    "6-76": 6,
    "10-93": 3,
    "19-71": 2,
    "21-90": 2,
    "36-92": 2,
    **dict.fromkeys(["pb_200_01", "pb_300_01", "pb_400_05"], 0),
}
MOVES_A_SECOND = 5e6
ISLANDS = 2
TOLERANCE = 1e-6

Plant = dict[str, Any]


@dataclass
class Outcome:
    objective: float
    seconds: float
    evaluations: int


@dataclass
class Bench:
    options: argparse.Namespace
    folder: Path
    misses: int = 0

    def gyre(self, *arguments: object) -> None:
        command = [str(part) for part in (self.options.gyre.resolve(), *arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(f"{' '.join(command)}:\n{done.stderr}")

    def solve(self, instance: Path, seconds: float, seed: int, *flags: object) -> Outcome:
        """One checked run, timed from the command's start to its end."""
        out, began = self.folder / "out", time.monotonic()
        limits = ["--time-limit", f"{seconds}s", "--islands", ISLANDS, "--seed", seed]
        self.gyre("solve", instance, "--out", out, *limits, *flags)
        elapsed, path = time.monotonic() - began, out / "result.json"
        self.gyre("check", instance, path)
        if self.options.verify:
            verify = [sys.executable, self.options.verify, instance, path, "cars"]
            subprocess.run(verify, check=True, stdout=subprocess.DEVNULL)
        result = json.loads(path.read_text())
        return Outcome(result["objective"], elapsed, result["run"]["evaluations"])

    def write(self, plant: Plant) -> Path:
        path = self.folder / "plant.json"
        path.write_text(json.dumps(plant))
        return path

    def row(self, name: str, target: str, found: str, paper: str, is_met: bool) -> None:
        self.misses += not is_met
        verdict = "met" if is_met else "MISSED"
        print(f"| {name} | {target} | {found} | {paper} | {verdict} |", flush=True)

    def reach(self, name: str, instance: Path, target: float, seconds: float) -> None:
        """Every seed must reach the target in time."""
        aim = ("--target", target)
        seeds = range(1, self.options.seeds + 1)
        runs = [self.solve(instance, seconds, seed, *aim) for seed in seeds]
        paper_seconds = min(seconds, self.options.paper_seconds)
        paper = self.solve(instance, paper_seconds, 1, *aim, "--preset", "paper")
        worst, times = max(run.objective for run in runs), [run.seconds for run in runs]
        self.row(
            name,
            f"{target:.10g} in {seconds:g} s",
            f"{worst:.10g} in {statistics.median(times):.2f} s (at most {max(times):.2f} s)",
            f"{paper.objective:.10g} in {paper.seconds:.2f} s",
            worst <= target + TOLERANCE and max(times) <= seconds,
        )


def random_plant(seed: int, parts: int, machines: int) -> Plant:
    """A plant in which about half of the parts fit."""
    draw = random.Random(seed)
    names = [f"M{number}" for number in range(1, machines + 1)]

    def operation() -> Plant:
        able, slots = draw.sample(names, draw.randint(1, 2)), draw.randint(1, 3)
        ways = [{"name": n, "unit_time": draw.randint(500, 3000) / 100} for n in able]
        return {"machines": [way | {"slots": slots} for way in ways]}

    def part(number: int) -> Plant:
        operations = [operation() for _ in range(draw.randint(1, 3))]
        return {
            "name": str(number),
            "quantity": draw.randint(5, 15),
            "operations": operations,
        }

    capacity = {
        "available": 175 * parts // machines,
        "slots": 2 * parts // machines + 1,
    }
    return {
        "problem": "loading",
        "machines": [{"name": name} | capacity for name in names],
        "parts": [part(number) for number in range(1, parts + 1)],
    }


def enumerated_optimum(plant: Plant) -> float:
    def routes(part: Plant) -> list[list[tuple[str, float, int]]]:
        ways = itertools.product(*(step["machines"] for step in part["operations"]))
        size = part["quantity"]
        return [
            [],
            *([(w["name"], w["unit_time"] * size, w["slots"]) for w in r] for r in ways),
        ]

    def imbalance(claims: list[tuple[str, float, int]], machine: Plant) -> float:
        own = [claim for claim in claims if claim[0] == machine["name"]]
        if sum(slots for _, _, slots in own) > machine["slots"]:
            return float("inf")
        return float(abs(machine["available"] - sum(work for _, work, _ in own)))

    plans = itertools.product(*map(routes, plant["parts"]))
    loads = (list(itertools.chain(*plan)) for plan in plans)
    return min(sum(imbalance(load, machine) for machine in plant["machines"]) for load in loads)


def measure_loading(bench: Bench) -> None:
    for name, optimum in LOADING_OPTIMA.items():
        bench.gyre("example", name, "--out", bench.folder)
        bench.reach(name, bench.folder / f"{name}.json", optimum, LOADING_SECONDS)
    cases, equal = bench.options.cases, 0
    for seed in range(cases):
        plant = random_plant(seed, parts=7, machines=3)
        found = bench.solve(bench.write(plant), LOADING_SECONDS, 1).objective
        equal += abs(found - enumerated_optimum(plant)) <= TOLERANCE
    bench.row("small plants", "as enumeration", f"{equal} of {cases}", "", equal == cases)
    large, seconds = bench.write(random_plant(1, 200, 20)), bench.options.paper_seconds
    default = bench.solve(large, seconds, 1).objective
    paper = bench.solve(large, seconds, 1, "--preset", "paper").objective
    target = f"below paper in {seconds:g} s"
    bench.row("200 parts", target, f"{default:.2f}", f"{paper:.2f}", default < paper)


def measure_cars(bench: Bench, folder: Path) -> None:
    for name in bench.options.cars:
        bench.reach(name, folder / f"{name}.txt", CARS_BEST[name], bench.options.seconds)
    # No sequence of this instance reaches its lower bound, so the run takes all its time.
    run = bench.solve(folder / "10-93.txt", bench.options.paper_seconds, 1)
    speed = run.evaluations / run.seconds / ISLANDS
    target = f"{MOVES_A_SECOND / 1e6:g} million"
    found = f"{speed / 1e6:.1f} million"
    bench.row("moves a second a core", target, found, "", speed >= MOVES_A_SECOND)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gyre", type=Path, default=Path("target/release/gyre"))
    parser.add_argument("--data", type=Path, help="the folder that holds cars/")
    parser.add_argument("--seeds", type=int, default=3, help="runs of the default on each case")
    parser.add_argument("--seconds", type=float, default=30, help="the limit for cars")
    parser.add_argument(
        "--paper-seconds",
        type=float,
        default=3,
        help="the limit for comparisons and speed",
    )
    parser.add_argument("--cases", type=int, default=20, help="small plants to enumerate")
    parser.add_argument("--cars", nargs="*", choices=CARS_BEST, default=list(CARS_BEST))
    parser.add_argument("--verify", type=Path, help="a second checker: SCRIPT INSTANCE RESULT cars")
    options = parser.parse_args()
    print("| case | target | default | paper | |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options, Path(folder))
        measure_loading(bench)
        if options.data:
            measure_cars(bench, options.data / "cars")
        else:
            print("SKIPPED: cars, since --data is not given", file=sys.stderr)
    return int(bench.misses > 0)


if __name__ == "__main__":
    sys.exit(main())
