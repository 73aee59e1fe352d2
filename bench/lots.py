"""Measures lot streaming: the published cases beside the `paper` preset, and generated large shops."""

import statistics
import subprocess
import tempfile
from argparse import Namespace
from pathlib import Path

from rig import data_path
from solving import parser, seeds, solve, table_head, table_row

PUBLISHED = [
    "mt06-lots",
    "mt10-lots",
    "zhao-4x6",
    "zhao-6x6",
    "zhao-5x12",
    "factory-12x41",
    "factory-12x41-nonstop",
]
GENERATED = {
    "1,000 orders × 8 operations, 100 machines, tools and shifts": ["plant", "1000"],
    "job shop of 100,000 operations": ["jsp", "1000", "100"],
    "job shop of 1,000,000 operations": ["jsp", "1000", "1000"],
}


def published(arguments: Namespace) -> None:
    instances = {name: data_path(arguments, f"shop/{name}.json") for name in PUBLISHED}
    table_head(["instance", "lower bound", "median", "each seed", "lots", "`paper` preset", "matched at"])
    for name, instance in instances.items():
        runs = [solve(arguments, instance, seed) for seed in seeds(arguments)]
        paper = solve(arguments, instance, 1, "--preset=paper").objective
        median = statistics.median(run.objective for run in runs)
        matched_at = statistics.median(run.seconds_to(paper) for run in runs)
        each = ", ".join(f"{run.objective:.10g}" for run in runs)
        lots = statistics.median(len(run.lots) for run in runs)
        figures = [f"{runs[0].lower_bound:.10g}", f"{median:.10g}", each, f"{lots:g}", f"{paper:.10g}"]
        table_row([name, *figures, f"{matched_at:.2f} s"])


def generated(arguments: Namespace) -> None:
    table_head(
        [
            "generated shop",
            "first plan",
            "at",
            "last plan",
            "at",
            "lower bound",
            "island memory",
            "command took",
        ]
    )
    for name, shape in GENERATED.items():
        with tempfile.NamedTemporaryFile() as file:
            subprocess.run([arguments.generator, *shape], stdout=file, check=True)
            run = solve(arguments, Path(file.name), 1)
        plans = [
            text
            for at, value in (run.history[0], run.history[-1])
            for text in (f"{value:.10g}", f"{at:.2f} s")
        ]
        table_row(
            [
                name,
                *plans,
                f"{run.lower_bound:.10g}",
                f"{run.island_megabytes:.0f} MB",
                f"{run.wall_seconds:.2f} s",
            ]
        )


def main() -> None:
    options = parser(__doc__)
    options.add_argument("part", choices=["published", "generated"])
    options.add_argument("--generator", type=Path, default=Path("target/release/examples/generate_shop"))
    arguments = options.parse_args()
    (published if arguments.part == "published" else generated)(arguments)


if __name__ == "__main__":
    main()
