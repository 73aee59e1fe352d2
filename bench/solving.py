"""One measured and checked `gyre solve`, for the scripts that compare plans."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rig

EXIT_NO_PLAN = 2


@dataclass
class Solved:
    objective: float
    lower_bound: float
    lots: list[dict[str, Any]]
    history: list[tuple[float, float]]
    wall_seconds: float
    island_megabytes: float

    def seconds_to(self, objective: float) -> float:
        """When the run first had a plan that good; infinite if it never did."""
        return next((at for at, value in self.history if value <= objective), float("inf"))


class NoPlan(SystemExit):
    """Gyre refused the shop or found no plan. It ends a script that does not expect that."""


def parser(description: str | None, seconds: float | None = 30) -> argparse.ArgumentParser:
    options = rig.parser(description)
    options.add_argument("--seconds", type=float, default=seconds, help="the time limit of each run")
    options.add_argument("--seeds", type=int, default=1, help="Gyre runs seeds 1 to this")
    options.add_argument("--verify", type=Path, help="a second checker: SCRIPT INSTANCE RESULT.json")
    return options


def peak_megabytes_of_children(parent: int) -> float:
    """The largest peak of resident memory among a process's children, on Linux."""
    peaks = [0.0]
    try:
        for listing in Path(f"/proc/{parent}/task").glob("*/children"):
            for child in listing.read_text().split():
                status = Path(f"/proc/{child}/status").read_text().splitlines()
                peaks += [int(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM")]
    except OSError:
        pass  # A process ended while it was being read.
    return max(peaks)


def output_of(*command: Path | str) -> str:
    """What a command prints. Ends the script if it fails."""
    words = [os.fspath(word) for word in command]
    try:
        done = subprocess.run(words, capture_output=True, text=True, check=False)
    except OSError as error:
        sys.exit(f"cannot run {words[0]}: {error.strerror}")
    if done.returncode:
        sys.exit(f"{' '.join(words)}:\n{done.stdout}{done.stderr}")
    return done.stdout


def check(arguments: argparse.Namespace, instance: Path, result: Path) -> None:
    """Ends the script if a checker refuses the result."""
    output_of(arguments.gyre, "check", instance, result)
    if arguments.verify:
        output_of(sys.executable, arguments.verify, instance, result)


def solve(arguments: argparse.Namespace, instance: Path, seed: int, *flags: str) -> Solved:
    """Ends the script if the run fails or a checker refuses its result."""
    rig.need_program(arguments.gyre, "start this script with bench/run, which builds it, or give --gyre")
    with tempfile.TemporaryDirectory() as folder:
        result, log = Path(folder, "result.json"), Path(folder, "log")
        settings = [f"--time-limit={arguments.seconds}s", f"--seed={seed}", f"--out={folder}", *flags]
        began, megabytes = time.monotonic(), 0.0
        with log.open("wb") as output:
            command = [arguments.gyre, "solve", instance, *settings]
            process = subprocess.Popen(command, stdout=output, stderr=output)
        while process.returncode is None:
            try:
                process.wait(timeout=0.5)
            except subprocess.TimeoutExpired:
                megabytes = max(megabytes, peak_megabytes_of_children(process.pid))
        wall_seconds = time.monotonic() - began
        if process.returncode:
            failure = NoPlan if process.returncode == EXIT_NO_PLAN else SystemExit
            raise failure(f"{instance}:\n{log.read_text()}")
        check(arguments, instance, result)
        plan = json.loads(result.read_text())
    history = [(gain["seconds"], gain["objective"]) for gain in plan["run"]["history"]]
    return Solved(plan["objective"], plan["lower_bound"], plan["lots"], history, wall_seconds, megabytes)


def objective_or_infinity(arguments: argparse.Namespace, instance: Path, seed: int) -> float:
    """Infinite for a run without a plan, whose reason goes to the standard error."""
    try:
        return solve(arguments, instance, seed).objective
    except NoPlan as reason:
        print(f"{instance.name}, seed {seed}{str(reason).rpartition('error')[2]}", end="", file=sys.stderr)
        return math.inf


def seeds(arguments: argparse.Namespace) -> range:
    return range(1, arguments.seeds + 1)


def gap_percent(objective: float, reference: float) -> float:
    if reference == 0:
        return math.inf if objective > 0 else 0.0
    return 100 * (objective - reference) / reference


def objective_text(objective: float) -> str:
    return "no plan" if objective == math.inf else f"{round(objective, 2):.10g}"


def table_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def table_head(columns: list[str]) -> None:
    table_row(columns)
    table_row(["---"] * len(columns))
