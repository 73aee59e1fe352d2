"""Has a release of Gyre write a state folder, and packs it with the results that the release fetches from it.

usage: record.py GYRE OUT.zip

tests/upgrade.rs opens the archive with today's binary. Record one for each release that changes the store.
"""

import json
import sqlite3
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

SMALL = "[search]\npopulation = 4\nchildren = 4\neffort = 300\n"
FINISHED = [
    "mt10.json",
    "instants.json",
    "factory.json --preset paper",
    "workshop.json",
    "workshop.json --preset paper",
    "front.json",
    "consistent.json --preset paper",
    "footwear.json",
    "car-line.json",
    "furniture-cells.json",
    "garment-lines.json",
    # The paper's encoding cannot express the plan of the run before, so that plan is stored as it was given.
    "factory.json",
    "factory.json --preset paper --initial gyre-out",
]
UNDER_WAY = [
    "mt10.json --time-limit 100h",
    "factory.json --time-limit 100h",
    "front.json --time-limit 100h",
    "furniture-cells.json --time-limit 100h",
    "mt10-lots.json --deterministic --generations 1000000 --config epochs.toml",
]


def gyre(arguments):
    return subprocess.run(
        [BINARY, *arguments.split()], cwd=WORK, check=True, capture_output=True, text=True
    ).stdout


def start(arguments):
    return subprocess.Popen([BINARY, *arguments.split()], cwd=WORK, stderr=subprocess.PIPE, text=True)


def coordinator(state):
    process = start(f"coordinator --listen 127.0.0.1:0 --state {state} --log-format json")
    logs = (json.loads(line) for line in process.stderr)
    return process, "--coordinator " + next(log["url"] for log in logs if "url" in log)


def write_instances():
    examples = "mt10 mt10-lots factory workshop footwear car-line furniture-cells garment-lines"
    for name in examples.split():
        gyre(f"example {name}")
    (WORK / "small.toml").write_text(SMALL)
    (WORK / "epochs.toml").write_text(SMALL + '[migration]\ninterval = "20 generations"\n')

    def variant(name, original, change):
        instance = json.loads((WORK / original).read_text())
        change(instance)
        (WORK / name).write_text(json.dumps(instance))

    def take_no_time(shop):
        for index, product in enumerate(shop["products"]):
            product["operations"][index]["machines"][0]["unit_time"] = 0

    variant("instants.json", "mt10.json", take_no_time)
    variant("front.json", "workshop.json", lambda shop: shop.update(front=True))
    variant("consistent.json", "workshop.json", lambda shop: shop.update(lot_sizes="consistent"))


def fill_store():
    server, dial = coordinator("state")
    workers = [start(f"island {dial} --log-level error") for _ in UNDER_WAY]

    def submit(flags):
        config = "" if "--config" in flags else "--config small.toml"
        return gyre(f"submit {flags} {config} --seed 1 --islands 1 {dial}").strip()

    for flags in FINISHED:
        gyre(f"fetch {submit(flags + ' --generations 2')} --wait {dial}")
    for flags in [*UNDER_WAY, "mt10.json --generations 2"]:
        submit(flags)
    # Long enough for each island's first checkpoint to be saved. The last run stays in the queue.
    time.sleep(8)
    for process in [server, *workers]:
        process.kill()
        process.wait()


def pack(out):
    with sqlite3.connect(WORK / "state/gyre.sqlite") as store:
        store.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        archive.write(WORK / "state/gyre.sqlite", "state/gyre.sqlite")
        server, dial = coordinator("state")
        runs = gyre(f"runs --json {dial}")
        archive.writestr("runs.json", runs)
        for run in json.loads(runs):
            if run["name"] not in archive.namelist():
                archive.write(WORK / run["name"], run["name"])
            if run["objective"] is not None:
                gyre(f"fetch {run['id']} {dial}")
                archive.write(WORK / "gyre-out/result.json", f"result-{run['id']}.json")
        server.kill()


with tempfile.TemporaryDirectory() as folder:
    BINARY, WORK = Path(sys.argv[1]).resolve(), Path(folder)
    write_instances()
    fill_store()
    pack(sys.argv[2])
