#!/usr/bin/env python3
"""Takes the README's pictures, docs/images/report.png and panel.png, from real runs."""

import argparse
import os
import tempfile
from pathlib import Path

from harness import Panel, button, gyre, launch, open_example, solve
from playwright.sync_api import Page, expect, sync_playwright

IMAGES = Path(__file__).resolve().parents[2] / "docs/images"
SECONDS = 20


def report(page: Page, folder: Path) -> None:
    gyre("example", "factory", "--out", folder)
    gyre(
        "solve",
        folder / "factory.json",
        "--time-limit",
        f"{SECONDS}s",
        "--seed",
        "1",
        "--out",
        folder / "result",
    )
    page.goto((folder / "result/report.html").as_uri())
    expect(page.locator(".stage[data-drawn]")).to_be_visible()
    page.screenshot(path=IMAGES / "report.png")


def panel(page: Page, folder: Path) -> None:
    server = Panel(folder / "state", islands=6)
    try:
        page.goto(server.url)
        open_example(page, "mt10")
        solve(page, f"{2 * SECONDS}s", topology="two-way-ring")
        button(page, "Islands").click()
        page.wait_for_timeout(1000 * SECONDS)
        page.screenshot(path=IMAGES / "panel.png")
    finally:
        server.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gyre", type=Path, default=Path("target/release/gyre"), help="the binary to run")
    os.environ["GYRE"] = str(parser.parse_args().gyre.resolve())
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = launch(playwright).new_page(viewport={"width": 1280, "height": 900})
        report(page, Path(folder))
        panel(page, Path(folder))


if __name__ == "__main__":
    main()
