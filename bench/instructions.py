"""Counts the instructions of one evaluation with callgrind, which a noisy machine does not disturb."""

import subprocess
import tempfile
from argparse import Namespace
from pathlib import Path

import rig
from solving import table_head, table_row

INSTANCES = [
    "jsp/ta41.txt",
    "fjsp/mk10.txt",
    "fjsp/dpp18a.txt",
    "fjsp/behnke18.txt",
    "shop/factory-12x41.json",
]


def instructions_an_evaluation(arguments: Namespace, instance: Path) -> float:
    """Counts inside one local search only."""
    with tempfile.NamedTemporaryFile("r") as counts:
        flags = ["--toggle-collect=*Problem*::improve", f"--callgrind-out-file={counts.name}"]
        search = [arguments.searcher, instance, str(arguments.evaluations)]
        run = subprocess.run(
            ["valgrind", "--tool=callgrind", *flags, *search], capture_output=True, check=True
        )
        total = next(int(line.split()[1]) for line in counts if line.startswith("totals:"))
    if not total:
        raise SystemExit(f"callgrind found no function named improve in {arguments.searcher}")
    return total / int(run.stdout)


def main() -> None:
    options = rig.parser(__doc__)
    options.add_argument("--evaluations", type=int, default=20_000, help="the length of the search")
    options.add_argument("--searcher", type=Path, default=Path("target/release/examples/search_once"))
    arguments = options.parse_args()
    instances = [rig.data_path(arguments, name) for name in INSTANCES]
    rig.need_program("valgrind", "install it, on Debian with: apt-get install valgrind")
    rig.need_program(arguments.searcher, "start this script with bench/run, which builds it")
    table_head(["instance", "instructions an evaluation"])
    for instance in instances:
        table_row([instance.stem, f"{instructions_an_evaluation(arguments, instance):,.0f}"])


if __name__ == "__main__":
    main()
