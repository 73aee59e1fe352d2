"""One measured and checked `gyre solve`, for the scripts that compare plans."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import rig


@dataclass
class Solved:
    objective: float
    lower_bound: float
    lots: int
    history: list[tuple[float, float]]
    wall_seconds: float
    island_megabytes: float

    def seconds_to(self, objective: float) -> float:
        """When the run first had a plan that good; infinite if it never did."""
        return next((at for at, value in self.history if value <= objective), float("inf"))


def parser(description: str | None) -> argparse.ArgumentParser:
    options = rig.parser(description)
    options.add_argument("--seconds", type=float, default=30, help="the time limit of each run")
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


def solve(arguments: argparse.Namespace, instance: Path, seed: int, *flags: str) -> Solved:
    """Ends the script if the run fails or a checker refuses its result."""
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
            sys.exit(f"{instance}:\n{log.read_text()}")
        second = [[sys.executable, arguments.verify]] if arguments.verify else []
        for checker in [[arguments.gyre, "check"], *second]:
            subprocess.run(
                [*map(os.fspath, checker), instance, result], stdout=subprocess.DEVNULL, check=True
            )
        plan = json.loads(result.read_text())
    history = [(gain["seconds"], gain["objective"]) for gain in plan["run"]["history"]]
    return Solved(plan["objective"], plan["lower_bound"], len(plan["lots"]), history, wall_seconds, megabytes)


def table_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def table_head(columns: list[str]) -> None:
    table_row(columns)
    table_row(["---"] * len(columns))
