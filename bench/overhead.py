"""Measures what the cluster costs on ta41: time spent outside the search, and work by island count.

Two separate runs of one island, side by side, show how much of any shortfall is the machine's own.
"""

import json
import statistics
import tempfile
import time
from pathlib import Path

from rig import Rig, parser

# The commands that run at once, and the islands of each.
LAYOUTS = {"1 island": (1, 1), "2 islands": (1, 2), "2 separate runs of 1": (2, 1)}


def measure(rig: Rig, command: list[str], runs: int, islands: int) -> list[float]:
    """Evaluations in all, and the percent of the islands' time and of the command's outside the search."""
    began = time.monotonic()
    processes = [rig.start(*command, f"--islands={islands}", f"--out=run-{run}") for run in range(runs)]
    if any(process.wait() for process in processes):
        raise SystemExit(rig.log(command[0]))
    elapsed = time.monotonic() - began
    paths = [rig.folder / f"run-{run}" / "result.json" for run in range(runs)]
    records = [json.loads(path.read_text())["run"] for path in paths]
    by_island = [island for record in records for island in record["by_island"]]
    search = sum(island["search_seconds"] for island in by_island)
    wall = sum(island["wall_seconds"] for island in by_island)
    idle = [100 * (1 - search / total) for total in (wall, elapsed * len(by_island))]
    return [sum(record["evaluations"] for record in records), *idle]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seconds", type=float, default=5)
    options.add_argument("--seeds", type=int, default=10)
    arguments = options.parse_args()
    instance = next(arguments.data.resolve().rglob("ta41*"), None) if arguments.data else None
    if instance is None:
        options.error("give --data, a folder that holds ta41")
    samples: dict[str, list[list[float]]] = {name: [] for name in LAYOUTS}
    with tempfile.TemporaryDirectory() as folder, Rig(arguments.gyre, Path(folder)) as rig:
        # The layouts take turns, so that a slow spell of the machine falls on them all.
        for seed in range(1, arguments.seeds + 1):
            command = ["solve", str(instance), f"--time-limit={arguments.seconds}s", f"--seed={seed}"]
            for name, (runs, islands) in LAYOUTS.items():
                samples[name].append(measure(rig, command, runs, islands))
    print("| layout | evaluations | against 1 | island overhead | command overhead |")
    print("| --- " * 5 + "|")
    alone = 0.0
    for name, rows in samples.items():
        work, own, whole = map(statistics.mean, zip(*rows, strict=True))
        alone = alone or work
        print(f"| {name} | {work:.0f} | {work / alone:.2f} | {own:.2f} % | {whole:.2f} % |")


if __name__ == "__main__":
    main()
