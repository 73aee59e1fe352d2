"""Runs a suite of best-known.csv on Gyre and on CP-SAT, one after the other, and prints the table."""

import csv
import statistics
import sys
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

from solving import Solved, parser, solve, table_head, table_row

# The better of these counts for CP-SAT. With 8 it runs its whole portfolio, also on fewer cores.
PEER_WORKERS = (2, 8)


@dataclass
class Line:
    """One instance's results."""

    name: str
    best_known: int
    runs: list[Solved]
    peer: int | None

    def gap(self, makespan: float) -> float:
        return 100 * (makespan - self.best_known) / self.best_known

    @property
    def mean(self) -> float:
        return statistics.mean(run.objective for run in self.runs)

    def seconds_to_peer(self) -> float:
        """The median time in which Gyre reached the peer's final result."""
        goal = float("inf") if self.peer is None else self.peer
        return statistics.median(run.seconds_to(goal) for run in self.runs)


def chosen_rows(arguments: Namespace) -> list[dict[str, str]]:
    with (arguments.data / "best-known.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    chosen = []
    for name in arguments.suite:
        found = [row for row in rows if name in ("all", row["suite"], row["file"])]
        if not found:
            raise SystemExit(f"best-known.csv has no suite or file {name}")
        chosen += found
    return chosen


def measure(row: dict[str, str], arguments: Namespace) -> Line:
    instance, best_known = arguments.data / row["file"], int(row["best_known"])
    flags = [f"--target={best_known}"] if arguments.stop_at_best_known else []
    runs = [solve(arguments, instance, seed, *flags) for seed in range(1, arguments.seeds + 1)]
    peer = None
    if not arguments.no_peer:
        # OR-Tools is only needed from here on.
        import cp_sat

        found = [cp_sat.makespan(instance, arguments.seconds, workers) for workers in PEER_WORKERS]
        peer = min((makespan for makespan in found if makespan is not None), default=None)
    return Line(Path(row["file"]).stem, best_known, runs, peer)


def cells(line: Line, has_peer: bool) -> list[str]:
    found_at = statistics.median(run.seconds_to(run.objective) for run in line.runs)
    own = [line.name, str(line.best_known), f"{round(line.mean, 1):.10g}", f"{line.gap(line.mean):.2f} %"]
    own += [f"{found_at:.2f} s", f"{max(run.wall_seconds for run in line.runs):.2f} s"]
    if not has_peer:
        return own
    peer = ["none", ""] if line.peer is None else [str(line.peer), f"{line.gap(line.peer):.2f} %"]
    return [*own, *peer, f"{line.seconds_to_peer():.2f} s"]


def summarise(lines: list[Line], seconds: float, has_peer: bool) -> None:
    print(f"\nGyre's mean gap: {statistics.mean(line.gap(line.mean) for line in lines):.2f} %")
    if not has_peer:
        return
    gaps = [line.gap(line.peer) for line in lines if line.peer is not None]
    if gaps:
        print(f"CP-SAT's mean gap, on the {len(gaps)} it scheduled: {statistics.mean(gaps):.2f} %")
    wins = sum(line.peer is None or line.mean <= line.peer for line in lines)
    sooner = statistics.median(seconds / line.seconds_to_peer() for line in lines)
    print(f"Gyre equals or beats CP-SAT on {wins} of {len(lines)},", end=" ")
    print(f"and at the median reaches its final result {sooner:.0f} times sooner.")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("suite", nargs="+", help="fjsp, jsp, large, all, or a file such as jsp/ft10.txt")
    options.add_argument("--no-peer", action="store_true", help="leave out CP-SAT")
    options.add_argument("--stop-at-best-known", action="store_true", help="give it to Gyre as --target")
    arguments = options.parse_args()
    has_peer = not arguments.no_peer
    columns = ["instance", "best known", "Gyre", "gap", "found at", "command took"]
    table_head(columns + (["CP-SAT", "gap", "Gyre matched it at"] if has_peer else []))
    lines = []
    for row in chosen_rows(arguments):
        lines.append(measure(row, arguments))
        table_row(cells(lines[-1], has_peer))
    summarise(lines, arguments.seconds, has_peer)
    allowed = 1.05 * arguments.seconds + 1
    late = [line.name for line in lines if any(run.wall_seconds > allowed for run in line.runs)]
    if late:
        sys.exit(f"took longer than {allowed:g} s: {', '.join(late)}")


if __name__ == "__main__":
    main()
