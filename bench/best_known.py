"""The data folder's table of best known objectives."""

import csv
from argparse import Namespace
from dataclasses import dataclass

from rig import data_path


@dataclass
class Entry:
    file: str
    suite: str
    best_known: float


def entries(arguments: Namespace, name: str) -> list[Entry]:
    """The entries of a suite, or that of a file."""
    with data_path(arguments, "best-known.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if name in (row["suite"], row["file"])]
    if not rows:
        raise SystemExit(f"best-known.csv has no suite or file {name}")
    return [Entry(row["file"], row["suite"], float(row["best_known"])) for row in rows]
