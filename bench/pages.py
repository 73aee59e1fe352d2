#!/usr/bin/env python3
"""Measures how fast a large plan draws and pans, and how much room each of many islands has on the map.

Unlike the other benchmarks it needs Chromium and the Python package playwright.
"""

import argparse
import random
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

MACHINES = 100

# Milliseconds from the start of loading until the frame after the chart's first.
NOTE_FIRST_FRAME = """window.firstFrame = new Promise((resolve) => {
    const drawn = () => requestAnimationFrame(() => resolve(performance.now()));
    new MutationObserver(drawn).observe(document, {subtree: true, attributeFilter: ["data-drawn"]});
})"""

PAN = """async (canvas) => {
    const frames = [];
    for (let step = 0, last = await new Promise(requestAnimationFrame); step < 120; step++) {
        canvas.dispatchEvent(new WheelEvent("wheel", {deltaX: step < 60 ? 8 : -8, cancelable: true}));
        const now = await new Promise(requestAnimationFrame);
        frames.push(now - last);
        last = now;
    }
    return frames;
}"""

SMALLEST_GAP = """(circles) => {
    const boxes = circles.map((circle) => circle.getBoundingClientRect());
    const gaps = (a, index) => boxes.slice(index + 1).map((b) => Math.hypot(a.x - b.x, a.y - b.y) - a.width);
    return Math.min(...boxes.map((box, index) => Math.min(...gaps(box, index))));
}"""


def report_of(gyre: Path, folder: Path, jobs: int, machines: int, flags: list[str]) -> Path:
    """Solves a random job shop, and returns its report."""
    draw = random.Random(1)
    routes = (draw.sample(range(machines), machines) for _ in range(jobs))
    lines = (" ".join(f"{machine} {draw.randint(1, 99)}" for machine in route) for route in routes)
    instance, out = folder / f"{jobs}x{machines}.txt", folder / f"{jobs}x{machines}"
    instance.write_text("\n".join([f"{jobs} {machines}", *lines]))
    subprocess.run(
        [gyre, "solve", instance, "--seed", "1", "--out", out, *flags], check=True, capture_output=True
    )
    return out / "report.html"


def measure_plan(page: Page, report: Path) -> list[tuple[str, str]]:
    page.goto(report.as_uri())
    rows = [
        ("report.html", f"{report.stat().st_size / 1e6:.1f} MB"),
        ("loaded and drawn (target: 2 s at 100,000 lots)", f"{page.evaluate('firstFrame') / 1000:.2f} s"),
    ]
    for zoom, clicks in [(2, 1), (32, 4)]:
        page.get_by_label("Zoom in").click(click_count=clicks)
        frames = page.locator(".stage canvas").evaluate(PAN)
        median, slow = statistics.median(frames), statistics.quantiles(frames, n=20)[-1]
        rows.append(
            (f"a frame while panning at {zoom}x: median, 95th percentile", f"{median:.0f} ms, {slow:.0f} ms")
        )
    return rows


def measure_map(page: Page, report: Path) -> list[tuple[str, str]]:
    page.goto(report.as_uri())
    circles = page.locator(".sea .island circle")
    circles.first.wait_for()
    return [
        ("islands with their number on the map", str(page.locator(".sea .island text:not(.best)").count())),
        ("smallest gap between two islands", f"{circles.evaluate_all(SMALLEST_GAP):.0f} px"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gyre", type=Path, default=Path("target/release/gyre"))
    parser.add_argument("--lots", type=int, default=100_000)
    parser.add_argument("--islands", type=int, default=200)
    parser.add_argument("--time-limit", default="20s", help="for each of the two runs")
    arguments = parser.parse_args()
    gyre, limit = arguments.gyre.resolve(), ["--time-limit", arguments.time_limit]
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        plan = report_of(gyre, Path(name), arguments.lots // MACHINES, MACHINES, [*limit, "--islands", "1"])
        sea = report_of(
            gyre, Path(name), 12, 12, [*limit, "--islands", str(arguments.islands), "--topology", "torus"]
        )
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 1000})
        page.add_init_script(NOTE_FIRST_FRAME)
        rows = measure_plan(page, plan) + measure_map(page, sea)
    print(f"| {arguments.lots:,} lots, {arguments.islands} islands | measured |\n| --- | --- |")
    for measure, value in rows:
        print(f"| {measure} | {value} |")


if __name__ == "__main__":
    main()
