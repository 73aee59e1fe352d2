"""Measures lot streaming: the published cases beside the `paper` preset, and generated large shops."""

import statistics
import tempfile
from argparse import Namespace
from pathlib import Path

from rig import data_path
from solving import output_of, parser, seeds, solve, table_head, table_row

PUBLISHED = [
    "mt06-lots",
    "mt10-lots",
    "zhao-4x6",
    "zhao-6x6",
    "zhao-5x12",
    "factory-12x41",
    "factory-12x41-nonstop",
]
# What the generator is asked for.
GENERATED = {"plant": "plant 1000", "jsp-100": "jsp 1000 100", "jsp-1000": "jsp 1000 1000"}


def published(arguments: Namespace) -> None:
    instances = {name: data_path(arguments, f"shop/{name}.json") for name in arguments.shops or PUBLISHED}
    columns = ["instance", "lower bound", "median", "each seed", "lots"]
    table_head(columns + (["`paper` preset", "matched at"] if arguments.has_peer else []))
    for name, instance in instances.items():
        runs = [solve(arguments, instance, seed) for seed in seeds(arguments)]
        median = statistics.median(run.objective for run in runs)
        each = ", ".join(f"{run.objective:.10g}" for run in runs)
        lots = statistics.median(len(run.lots) for run in runs)
        cells = [name, f"{runs[0].lower_bound:.10g}", f"{median:.10g}", each, f"{lots:g}"]
        if arguments.has_peer:
            paper = solve(arguments, instance, 1, "--preset=paper").objective
            cells += [f"{paper:.10g}", f"{statistics.median(run.seconds_to(paper) for run in runs):.2f} s"]
        table_row(cells)


def generated(arguments: Namespace) -> None:
    plans = ["first plan", "at", "last plan", "at"]
    table_head(["generated shop", "seed", *plans, "lower bound", "island memory", "command took"])
    for name in arguments.shops or GENERATED:
        with tempfile.TemporaryDirectory() as folder:
            instance = Path(folder, f"{name}.json" if name == "plant" else f"{name}.txt")
            instance.write_text(output_of(arguments.generator, *GENERATED[name].split()))
            for seed in seeds(arguments):
                run = solve(arguments, instance, seed)
                cells = [GENERATED[name], str(seed)]
                for at, objective in run.history[0], run.history[-1]:
                    cells += [f"{objective:.10g}", f"{at:.2f} s"]
                cells += [f"{run.lower_bound:.10g}", f"{run.island_megabytes:.0f} MB"]
                table_row([*cells, f"{run.wall_seconds:.2f} s"])


def main() -> None:
    options = parser(__doc__)
    options.add_argument("part", choices=["published", "generated"])
    options.add_argument(
        "shops", nargs="*", help=f"some of the part's: {', '.join([*PUBLISHED, *GENERATED])}"
    )
    options.add_argument("--no-peer", dest="has_peer", action="store_false", help="skip the `paper` preset")
    options.add_argument("--generator", type=Path, default=Path("target/release/examples/generate_shop"))
    arguments = options.parse_args()
    run, known = (published, PUBLISHED) if arguments.part == "published" else (generated, list(GENERATED))
    if unknown := [name for name in arguments.shops if name not in known]:
        options.error(f"{', '.join(unknown)} is not among {', '.join(known)}")
    run(arguments)


if __name__ == "__main__":
    main()
