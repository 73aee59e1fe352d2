"""Starts a panel and a headless Chromium for the browser tests and the screenshots."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, Playwright, expect, sync_playwright

# Generous, because the tests must hold on a loaded machine.
PATIENCE_MS = 120_000


def gyre(*arguments: str | Path) -> str:
    """Runs a command that must succeed, and returns its standard output."""
    done = subprocess.run([os.environ["GYRE"], *arguments], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise AssertionError(f"gyre {arguments} exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


def launch(playwright: Playwright) -> Browser:
    expect.set_options(timeout=PATIENCE_MS)
    return playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))


class Panel:
    """A `gyre ui` process, which keeps its address and its state when it is started again."""

    def __init__(self, state: Path, token: str | None = None, islands: int = 2) -> None:
        self.command = [
            os.environ["GYRE"],
            "ui",
            "--no-browser",
            "--state",
            str(state),
            "--islands",
            str(islands),
        ]
        self.environment = {name: value for name, value in os.environ.items() if name != "GYRE_TOKEN"}
        if token:
            self.environment["GYRE_TOKEN"] = token
        self.url = "http://127.0.0.1:0/"
        self.start()

    def start(self) -> None:
        command = [*self.command, "--http", self.url.split("/")[2]]
        self.process = subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout
        self.url = self.process.stdout.readline().strip()
        assert self.url.startswith("http://"), "gyre ui printed no address"

    def kill(self) -> None:
        self.process.kill()
        self.process.communicate()


class BrowserTest(unittest.TestCase):
    """Gives each test a folder and a page, and fails it if a script throws or another server is called."""

    browser: Browser

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = launch(cls.enterClassContext(sync_playwright()))
        cls.addClassCleanup(cls.browser.close)

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.context = self.enterContext(self.browser.new_context(viewport={"width": 1360, "height": 1000}))
        self.context.set_default_timeout(PATIENCE_MS)
        self.mishaps: list[str] = []
        self.context.on("weberror", lambda thrown: self.mishaps.append(str(thrown.error)))
        self.context.on("request", lambda request: self.note_request(request.url))
        self.page = self.context.new_page()

    def tearDown(self) -> None:
        self.assertEqual(self.mishaps, [])

    def note_request(self, url: str) -> None:
        if not url.startswith(("http://127.0.0.1:", "file:", "blob:", "data:")):
            self.mishaps.append(f"the page asked for {url}")

    def open_panel(self, token: str | None = None) -> Panel:
        panel = Panel(self.folder / "state", token)
        self.addCleanup(panel.kill)
        self.page.goto(panel.url)
        return panel


def button(within: Page | Locator, name: str) -> Locator:
    return within.get_by_role("button", name=name, exact=True)


def cell(page: Page, column: str, row: int) -> Locator:
    return page.get_by_label(f"{column}, row {row}", exact=True)


def upload(page: Page, *files: Path) -> None:
    page.locator("input[type=file]").set_input_files(files)


def open_example(page: Page, name: str) -> None:
    page.locator("button.example", has_text=name).first.click()
    expect(page.get_by_label("Scenario name")).to_have_value(name)


def solve(page: Page, time_limit: str, topology: str = "ring") -> None:
    """Starts a run of the open scenario, and waits for the run's page."""
    button(page, "Solve…").click()
    page.get_by_label("Time limit").fill(time_limit)
    page.get_by_label("Topology").select_option(topology)
    button(page, "Start").click()
    page.wait_for_url("**/runs/*")


def stop_with_a_plan(page: Page) -> None:
    expect(page.locator(".page-header")).to_contain_text("objective")
    button(page, "Stop and keep the best").click()
    expect(page.locator(".page-header .pill")).to_have_text("Stopped")


def download(page: Page, entry: str, folder: Path) -> Path:
    if not button(page, entry).is_visible():
        page.locator("summary", has_text="Download").click()
    with page.expect_download() as started:
        button(page, entry).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path
