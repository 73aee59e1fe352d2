"""report.html, opened from disk."""

from harness import BrowserTest, button, gyre
from playwright.sync_api import expect


class Report(BrowserTest):
    def open_report(self, example):
        out = self.folder / example
        gyre("example", example, "--out", self.folder)
        gyre("solve", self.folder / f"{example}.json", "--time-limit", "3s", "--islands", "2", "--out", out)
        self.page.goto((out / "report.html").as_uri())

    def test_the_chart_zooms_switches_view_and_explains_a_lot(self):
        page = self.page
        self.open_report("factory")
        stage = page.locator(".stage[data-drawn]")
        whole = stage.get_attribute("data-drawn")
        button(page, "Zoom in").click()
        expect(stage).not_to_have_attribute("data-drawn", whole)
        button(page, "Fit").click()
        expect(stage).to_have_attribute("data-drawn", whole)

        stage.press("ArrowRight")
        expect(page.locator(".inspector")).to_contain_text("2027")
        traced = page.locator(".inspector h3").text_content()
        button(page.get_by_role("group", name="Rows"), "Order").click()
        expect(page.locator(".inspector h3")).to_have_text(traced)
        stage.hover(position={"x": 30, "y": 40})
        expect(page.get_by_role("tooltip")).to_contain_text("Due")

    def test_each_problem_draws_its_own_pictures(self):
        pictures = {
            "footwear": ".bars",
            "car-line": ".picture svg",
            "garment-lines": ".stage[data-drawn]",
            "furniture-cells": ".picture svg",
        }
        for example, picture in pictures.items():
            with self.subTest(example):
                self.open_report(example)
                expect(self.page.locator(picture).first).to_be_visible()
                expect(self.page.locator(".sea .island")).to_have_count(2)

    def test_the_theme_follows_the_system_until_it_is_switched(self):
        self.page.emulate_media(color_scheme="dark")
        self.open_report("mt06")
        expect(self.page.locator("html")).to_have_attribute("data-theme", "dark")
        button(self.page, "Switch between light and dark").click()
        expect(self.page.locator("html")).to_have_attribute("data-theme", "light")
