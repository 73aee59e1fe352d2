"""Kills islands and the coordinator at random during a batch, and counts what was lost."""

import csv
import random
import tempfile
import time
from pathlib import Path

from rig import Rig, parser, until

COORDINATOR_SHARE = 0.15


def soak(rig: Rig, runs: int, kills: int, workers: int, chance: random.Random) -> dict[str, int]:
    coordinator, islands = rig.coordinator(), [rig.island() for _ in range(workers)]
    until("the islands", lambda: rig.log("coordinator").count("worker joined") == workers)
    rig.run("example", "mt10")
    flags = [f"--seeds={runs}", "--islands=2", "--time-limit=3s", "--out=batch"]
    batch = rig.start("batch", "mt10.json", *flags, "--coordinator", rig.address)
    until("the batch", lambda: bool(rig.runs()))
    # The kills fit into the least time that the batch can take.
    pause = 0.8 * (runs * 3 / (workers // 2)) / kills
    reported: dict[int, float] = {}
    landed = {"islands": 0, "coordinator": 0}
    while sum(landed.values()) < kills and batch.poll() is None:
        time.sleep(chance.uniform(0, 2 * pause))
        if chance.random() < COORDINATOR_SHARE:
            reported |= {run["id"]: run["objective"] for run in rig.runs() if run["objective"]}
            coordinator.kill()
            coordinator.wait()
            coordinator = rig.coordinator()
            landed["coordinator"] += 1
        else:
            islands.pop(chance.randrange(workers)).kill()
            islands.append(rig.island())
            landed["islands"] += 1
    if batch.wait():
        raise SystemExit(rig.log("batch"))
    with (rig.folder / "batch" / "summary.csv").open(encoding="utf-8-sig") as summary:
        seeds = [row["seed"] for row in csv.DictReader(summary) if row["objective"]]
    stored = {run["id"]: run for run in rig.runs()}
    results = list((rig.folder / "batch").rglob("result.json"))
    for result in results:
        rig.run("check", "mt10.json", str(result))
    return {
        "runs": runs,
        "island kills": landed["islands"],
        "coordinator kills": landed["coordinator"],
        "results checked": len(results),
        "lost": runs - len(set(seeds)),
        "counted twice": len(seeds) - len(set(seeds)) + len(stored) - runs,
        "worse than reported": sum(stored[run]["objective"] > best for run, best in reported.items()),
    }


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--runs", type=int, default=100)
    options.add_argument("--kills", type=int, default=200)
    options.add_argument("--workers", type=int, default=4)
    options.add_argument("--seed", type=int, default=1)
    arguments = options.parse_args()
    chance = random.Random(arguments.seed)
    with (
        tempfile.TemporaryDirectory() as folder,
        Rig(arguments.gyre, Path(folder)) as rig,
    ):
        counts = soak(rig, arguments.runs, arguments.kills, arguments.workers, chance)
    for row in (counts.keys(), ["---"] * len(counts), counts.values()):
        print("|", " | ".join(map(str, row)), "|")
    if counts["lost"] or counts["counted twice"] or counts["worse than reported"]:
        raise SystemExit("the soak failed")


if __name__ == "__main__":
    main()
