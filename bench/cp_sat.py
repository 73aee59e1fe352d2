"""The peer: a plain CP-SAT model of the job shop and the flexible job shop."""

from collections import defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

# For each job and operation, its (machine, duration) options.
Jobs = list[list[list[tuple[int, int]]]]


def read(instance: Path) -> Jobs:
    """Reads a clean benchmark file, which is a flexible shop if its folder's name says so."""
    rows = [[int(word) for word in line.split()] for line in instance.read_text().splitlines()[1:]]
    jobs: Jobs = []
    for row in filter(None, rows):
        if "fjsp" not in instance.parent.name:
            jobs.append([[pair] for pair in zip(row[::2], row[1::2], strict=True) if pair[0] >= 0])
            continue
        numbers = iter(row[1:])
        jobs.append([[(next(numbers), next(numbers)) for _ in range(count)] for count in numbers])
    return jobs


def model_of(jobs: Jobs) -> cp_model.CpModel:
    model = cp_model.CpModel()
    horizon = sum(max(duration for _, duration in options) for job in jobs for options in job)
    last_end = model.new_int_var(0, horizon, "makespan")
    by_machine: defaultdict[int, list[cp_model.IntervalVar]] = defaultdict(list)
    for job in jobs:
        ready: cp_model.LinearExprT = 0
        for options in job:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= ready)
            if len(options) == 1:
                machine, duration = options[0]
                by_machine[machine].append(model.new_fixed_size_interval_var(start, duration, ""))
                ready = start + duration
                continue
            durations = cp_model.Domain.from_values(sorted({duration for _, duration in options}))
            length, ready = model.new_int_var_from_domain(durations, ""), model.new_int_var(0, horizon, "")
            model.new_interval_var(start, length, ready, "")
            uses = [model.new_bool_var("") for _ in options]
            model.add_exactly_one(uses)
            for (machine, duration), is_used in zip(options, uses, strict=True):
                by_machine[machine].append(
                    model.new_optional_interval_var(start, duration, ready, is_used, "")
                )
                model.add(length == duration).only_enforce_if(is_used)
        model.add(last_end >= ready)
    for intervals in by_machine.values():
        model.add_no_overlap(intervals)
    model.minimize(last_end)
    return model


def makespan(instance: Path, seconds: float, workers: int) -> int | None:
    """The best makespan found, if any. Reading and building the model are not counted in its time."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    status = solver.solve(model_of(read(instance)))
    return round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
