"""Measures what the cluster costs on ta41: time spent outside the search, and work by island count."""

import json
import statistics
import tempfile
import time
from pathlib import Path

from rig import Rig, parser


def measure(rig: Rig, instance: Path, islands: int, seconds: float, seed: int) -> list[float]:
    """Evaluations, percent of the islands' time and of the command's outside the search, first plan."""
    flags = [f"--islands={islands}", f"--time-limit={seconds}s", f"--seed={seed}"]
    began = time.monotonic()
    rig.run("solve", str(instance), *flags)
    command = time.monotonic() - began
    run = json.loads((rig.folder / "gyre-out" / "result.json").read_text())["run"]
    search = sum(island["search_seconds"] for island in run["by_island"])
    wall = sum(island["wall_seconds"] for island in run["by_island"])
    idle = [100 * (1 - search / total) for total in (wall, command * islands)]
    return [run["evaluations"], *idle, 1000 * run["history"][0]["seconds"]]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seconds", type=float, default=20)
    options.add_argument("--seeds", type=int, default=3)
    arguments = options.parse_args()
    instance = next(arguments.data.resolve().rglob("ta41*"), None) if arguments.data else None
    if instance is None:
        options.error("give --data, a folder that holds ta41")
    print("| islands | evaluations | against 1 | island overhead | command overhead | first plan |")
    print("| --- " * 6 + "|")
    alone = 0.0
    with (
        tempfile.TemporaryDirectory() as folder,
        Rig(arguments.gyre, Path(folder)) as rig,
    ):
        for islands in (1, 2):
            seeds = range(1, arguments.seeds + 1)
            runs = [measure(rig, instance, islands, arguments.seconds, seed) for seed in seeds]
            work, own, whole, first = map(statistics.mean, zip(*runs, strict=True))
            alone = alone or work
            print(
                f"| {islands} | {work:.0f} | {work / alone:.2f} | {own:.2f} % "
                f"| {whole:.2f} % | {first:.0f} ms |"
            )


if __name__ == "__main__":
    main()
