"""Solves the shops of DATA/shop/field, and compares each plan with the one that lies beside the shop."""

import json
from pathlib import Path

from rig import data_path
from solving import check, objective_or_infinity, objective_text, parser, seeds, table_head, table_row

# The shops without a plan of their own name differ only in their pins, and this plan keeps them all.
SHARED_PLAN = "pins.plan.json"


def plan_beside(instance: Path) -> Path:
    own = instance.with_suffix(".plan.json")
    return own if own.exists() else instance.with_name(SHARED_PLAN)


def main() -> None:
    arguments = parser(__doc__, seconds=10).parse_args()
    files = sorted(data_path(arguments, "shop/field").glob("*.json"))
    table_head(["shop", "plan to beat", "Gyre, each seed", "at least as good"])
    for instance in (file for file in files if not file.name.endswith(".plan.json")):
        plan = plan_beside(instance)
        check(arguments, instance, plan)
        to_beat = json.loads(plan.read_text())["objective"]
        found = [objective_or_infinity(arguments, instance, seed) for seed in seeds(arguments)]
        wins = f"{sum(objective <= to_beat for objective in found)} of {len(found)}"
        table_row([instance.stem, objective_text(to_beat), ", ".join(map(objective_text, found)), wins])


if __name__ == "__main__":
    main()
