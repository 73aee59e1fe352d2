"""The peer for shops with rules: a PyJobShop model, solved by CP-SAT.

It takes whole times, due dates, releases, `after`, tools and changeovers, with one lot an operation.
Two things make it stronger than a literal translation: interchangeable machines or tools are one
renewable resource, whose members are named afterwards, and every variable ends at a finite horizon.
"""

import json
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from pyjobshop import Model  # type: ignore[import-untyped]

Json = dict[str, Any]
# Resources that can stand in for each other.
Pool = tuple[str, ...]

KNOWN_KEYS = {
    "shop": {"problem", "about", "objective", "resources", "products", "orders", "changeovers"},
    "objective": {"makespan", "tardiness"},
    "resource": {"name", "groups"},
    "operation": {"name", "machines", "tools"},
    "machine": {"name", "unit_time"},
    "order": {"name", "product", "quantity", "release", "due", "weight", "after"},
}


@dataclass
class Operation:
    order: Json
    number: int
    durations: dict[str, int]
    tools: list[list[str]]


class Shop:
    """A shop's file, with groups replaced by their members."""

    def __init__(self, instance: Path) -> None:
        file = json.loads(instance.read_text())
        refuse_other_rules(instance, file)
        self.orders: list[Json] = file["orders"]
        self.weights: Json = file.get("objective", {"makespan": 1})
        self.resources: list[str] = [resource["name"] for resource in file["resources"]]
        members = defaultdict(list)
        for resource in file["resources"]:
            for name in [resource["name"], *resource.get("groups", [])]:
                members[name].append(resource["name"])
        self.changeovers: dict[tuple[str, str, str], int] = {
            (machine, entry["from"], entry["to"]): entry["time"]
            for entry in file.get("changeovers", [])
            for machine in members[entry["machine"]]
        }
        routes = {entry["name"]: entry["operations"] for entry in file["products"]}
        self.operations = []
        for order in self.orders:
            for number, step in enumerate(routes[order["product"]], 1):
                durations = {
                    machine: order["quantity"] * option["unit_time"]
                    for option in step["machines"]
                    for machine in members[option["name"]]
                }
                tools = [
                    [tool for name in names for tool in members[name]] for names in step.get("tools", [])
                ]
                self.operations.append(Operation(order, number, durations, tools))

    def changeover(self, machine: str, before: Operation, after: Operation) -> int:
        products = before.order["product"], after.order["product"]
        is_same_work = products[0] == products[1] and before.number == after.number
        return 0 if is_same_work else self.changeovers.get((machine, *products), 0)

    def horizon(self) -> int:
        """No plan without needless waits ends later."""
        setup = max(self.changeovers.values(), default=0)
        work = sum(max(operation.durations.values()) + setup for operation in self.operations)
        return work + max(int(order.get("release", 0)) for order in self.orders)

    def pools(self) -> dict[str, Pool]:
        """For each resource, those that have just its uses. Changeovers tell machines apart."""
        uses: dict[str, list[tuple[object, ...]]] = {name: [] for name in self.resources}
        for index, operation in enumerate(self.operations):
            for machine, duration in operation.durations.items():
                uses[machine].append((index, duration, machine if self.changeovers else None))
            for place, tools in enumerate(operation.tools):
                for tool in tools:
                    uses[tool].append((index, place))
        alike = defaultdict(list)
        for name, own in uses.items():
            alike[tuple(own)].append(name)
        return {name: tuple(alike[tuple(own)]) for name, own in uses.items()}


def refuse_other_rules(instance: Path, file: Json) -> None:
    operations = [step for entry in file["products"] for step in entry["operations"]]
    parts = {
        "shop": [file],
        "objective": [file.get("objective", {})],
        "resource": file["resources"],
        "operation": operations,
        "machine": [option for step in operations for option in step["machines"]],
        "order": file["orders"],
    }
    for kind, entries in parts.items():
        if unknown := {key for entry in entries for key in entry} - KNOWN_KEYS[kind]:
            raise SystemExit(
                f"{instance}: the peer's model lacks {', '.join(sorted(unknown))}; use --no-peer"
            )


def add_tasks(model: Model, shop: Shop) -> list[Any]:
    """Adds a job for each order and a task for each operation, with the arcs between them."""
    horizon, jobs, tasks = shop.horizon(), {}, []
    routes = defaultdict(list)
    for order in shop.orders:
        weight, release, due = order.get("weight", 1), order.get("release", 0), order.get("due", horizon)
        jobs[order["name"]] = model.add_job(weight, release, deadline=horizon, due_date=due)
    for operation in shop.operations:
        tasks.append(model.add_task(jobs[operation.order["name"]], latest_end=horizon))
        routes[operation.order["name"]].append(tasks[-1])
    for order in shop.orders:
        route = routes[order["name"]]
        waits = [(routes[other][-1], route[0]) for other in order.get("after", [])]
        for before, after in [*pairwise(route), *waits]:
            model.add_end_before_start(before, after)
    return tasks


def model_of(shop: Shop) -> tuple[Model, list[list[Pool]]]:
    """The model, and the pools that each of its modes draws on: the machine's and then the tools'."""
    model, pool_of = Model(), shop.pools()
    resources = {
        pool: model.add_machine() if len(pool) == 1 else model.add_renewable(len(pool))
        for pool in dict.fromkeys(pool_of.values())
    }
    modes, users = [], defaultdict(list)
    for operation, task in zip(shop.operations, add_tasks(model, shop), strict=True):
        choices = [
            dict.fromkeys(map(pool_of.__getitem__, names))
            for names in [operation.durations, *operation.tools]
        ]
        for pools in product(*choices):
            distinct = list(dict.fromkeys(pools))
            if any(pools.count(pool) > len(pool) for pool in distinct):
                continue
            demands = [pools.count(pool) if len(pool) > 1 else 0 for pool in distinct]
            duration = operation.durations[pools[0][0]]
            model.add_mode(task, [resources[pool] for pool in distinct], duration, demands)
            modes.append(list(pools))
        for pool in choices[0] if shop.changeovers else []:
            users[pool].append((operation, task))
    for pool, own in users.items():
        for (before, first), (after, second) in product(own, repeat=2):
            if setup := shop.changeover(pool[0], before, after):
                model.add_setup_time(resources[pool], first, second, setup)
    model.set_objective(
        weight_makespan=shop.weights.get("makespan", 0),
        weight_total_tardiness=shop.weights.get("tardiness", 0),
    )
    return model, modes


def lots_of(shop: Shop, modes: list[list[Pool]], tasks: list[Any]) -> list[Json]:
    """Names a member of each pool. In order of start, one is always free."""
    free_from, lots = dict.fromkeys(shop.resources, 0), []
    last_on: dict[str, Operation] = {}
    for operation, task in sorted(zip(shop.operations, tasks, strict=True), key=lambda pair: pair[1].start):
        held = []
        for pool in modes[task.mode]:
            held.append(min(pool, key=free_from.__getitem__))
            free_from[held[-1]] = task.end
        machine, *tools = held
        setup = shop.changeover(machine, last_on[machine], operation) if machine in last_on else 0
        last_on[machine] = operation
        lots.append(
            {
                "order": operation.order["name"],
                "operation": operation.number,
                "quantity": operation.order["quantity"],
                "machine": machine,
                "tools": tools,
                "setup_start": task.start - setup,
                "start": task.start,
                "end": task.end,
            }
        )
    return lots


def plan(instance: Path, seconds: float, workers: int) -> Json | None:
    """The best plan found, as in a result.json. Reading and building the model are not counted in its time."""
    shop = Shop(instance)
    model, modes = model_of(shop)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    if not result.best.tasks:
        return None
    lots = lots_of(shop, modes, result.best.tasks)
    return {"format": 1, "problem": "shop", "objective": round(result.objective), "lots": lots}
