"""Pins a random share of Gyre's own plan, solves again without --initial, and prints what that costs.

The first plan keeps every pin, so the pinned shop has a plan that costs nothing more.
"""

import json
import math
import random
import statistics
import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

from rig import data_path
from solving import (
    gap_percent,
    objective_or_infinity,
    objective_text,
    output_of,
    parser,
    seeds,
    solve,
    table_head,
    table_row,
)

EXAMPLES = ["factory", "workshop", "mt10-lots"]
IN_DATA = [
    "rich/dues/la21-f1.3.json",
    "rich/setups/sdst-la11.json",
    "rich/operators/la21-7.json",
    "rich/graphs/DAFJS11.json",
    "shop/field/many-changeovers.json",
]
PIN_KEYS = ["order", "operation", "quantity", "machine", "tools", "start"]

Json = dict[str, Any]


def with_pins(shop: Json, plan: list[Json], percent: float, seed: int) -> Json:
    """Operations that already have a running or pinned lot stay as they are."""
    routes = {product["name"]: product["operations"] for product in shop["products"]}
    route_of = {order["name"]: routes[order["product"]] for order in shop["orders"]}

    def operation_of(lot: Json) -> tuple[str, int]:
        names = [operation.get("name") for operation in route_of[lot["order"]]]
        step = lot["operation"]
        return lot["order"], names.index(step) + 1 if isinstance(step, str) else step

    given = shop.get("lots", [])
    taken = {operation_of(lot) for lot in given if lot.get("state") != "finished"}
    free = [lot for lot in plan if operation_of(lot) not in taken]
    drawn = random.Random(seed).sample(free, round(len(free) * percent / 100))
    return shop | {"lots": given + [{key: lot[key] for key in PIN_KEYS} for lot in drawn]}


def measure(arguments: Namespace, instance: Path, folder: Path) -> None:
    shop = json.loads(instance.read_text())
    if arguments.verify and any(lot.get("state", "pinned") != "pinned" for lot in shop.get("lots", [])):
        print(
            f"{instance.stem} has running or finished lots, so only `gyre check` judges it", file=sys.stderr
        )
        arguments = Namespace(**vars(arguments) | {"verify": None})
    runs = {seed: solve(arguments, instance, seed) for seed in seeds(arguments)}
    free = statistics.mean(run.objective for run in runs.values())
    for percent in arguments.percent:
        found = []
        for seed, run in runs.items():
            pinned = folder / f"{instance.stem}-pinned.json"
            pinned.write_text(json.dumps(with_pins(shop, run.lots, percent, seed)))
            found.append(objective_or_infinity(arguments, pinned, seed))
        cost = "" if math.inf in found else f"{gap_percent(statistics.mean(found), free):.2f} %"
        each = ", ".join(map(objective_text, found))
        table_row([instance.stem, f"{percent:g} %", objective_text(free), each, cost])


def instance_of(arguments: Namespace, name: str, folder: Path) -> Path:
    if name.endswith(".json"):
        return data_path(arguments, name)
    output_of(arguments.gyre, "example", name, "--out", folder)
    return folder / f"{name}.json"


def main() -> None:
    options = parser(__doc__, seconds=10)
    options.add_argument("shops", nargs="*", help="examples in JSON, or JSON files of the data folder")
    options.add_argument("--percent", type=float, nargs="+", default=[15, 50], help="the shares to pin")
    arguments = options.parse_args()
    names = arguments.shops or EXAMPLES + (IN_DATA if arguments.data else [])
    with tempfile.TemporaryDirectory() as folder:
        instances = [instance_of(arguments, name, Path(folder)) for name in names]
        table_head(["shop", "pinned", "mean without pins", "with pins, each seed", "mean cost"])
        for instance in instances:
            measure(arguments, instance, Path(folder))


if __name__ == "__main__":
    main()
