"""Measures what the search loses by a rule that costs next to nothing, on four classic shops."""

import statistics
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from best_known import Entry, entries
from rig import data_path
from solving import gap_percent, output_of, parser, seeds, solve, table_head, table_row

INSTANCES = ["jsp/ta41.txt", "jsp/dmu16.txt", "fjsp/mk10.txt", "fjsp/dpp18a.txt"]
RULES = ["setups", "shifts", "tools", "dues", "all"]
# The program that adds a rule multiplies every time by this.
SCALE = 1000


def mean_gap(arguments: Namespace, instance: Path, best_known: float) -> float:
    mean = statistics.mean(solve(arguments, instance, seed).objective for seed in seeds(arguments))
    return gap_percent(mean, best_known)


def measure(arguments: Namespace, entry: Entry, folder: Path) -> dict[str, float]:
    """Prints an instance's rows, and returns the points of gap that each rule costs."""
    instance, costs = data_path(arguments, entry.file), {}
    plain = mean_gap(arguments, instance, entry.best_known)
    table_row([instance.stem, "plain", f"{plain:.2f} %", ""])
    for rule in arguments.rules:
        dressed = folder / f"{instance.stem}-{rule}.json"
        dressed.write_text(output_of(sys.executable, arguments.dress, instance, instance.parent.name, rule))
        gap = mean_gap(arguments, dressed, SCALE * entry.best_known)
        costs[rule] = gap - plain
        table_row([instance.stem, rule, f"{gap:.2f} %", f"{costs[rule]:+.2f}"])
    return costs


def main() -> None:
    options = parser(__doc__, seconds=10)
    options.add_argument("instances", nargs="*", default=INSTANCES, help="files of best-known.csv")
    dress = f"SCRIPT FILE jsp|fjsp RULE prints the shop in JSON, with the rule and {SCALE} times the times"
    options.add_argument("--dress", type=Path, required=True, help=dress)
    options.add_argument("--rules", nargs="+", default=RULES, choices=RULES)
    arguments = options.parse_args()
    chosen = [entry for name in arguments.instances for entry in entries(arguments, name)]
    table_head(["instance", "rule", "gap", "points above plain"])
    with tempfile.TemporaryDirectory() as folder:
        costs = [measure(arguments, entry, Path(folder)) for entry in chosen]
    worst = ", ".join(f"{rule} {max(own[rule] for own in costs):+.2f}" for rule in arguments.rules)
    print(f"\nThe most points that each rule cost: {worst}")


if __name__ == "__main__":
    main()
