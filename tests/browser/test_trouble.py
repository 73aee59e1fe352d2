"""Bad files, odd names, a missing token and a coordinator that dies."""

import json

from harness import BrowserTest, button, cell, download, gyre, open_example, solve, stop_with_a_plan, upload
from playwright.sync_api import expect

MARKUP = "</script><img src=x><b>bold"


class Trouble(BrowserTest):
    def test_a_bad_upload_says_where_and_stores_nothing(self):
        self.open_panel()
        cut = self.folder / "cut.json"
        cut.write_text('{"problem": "shop",\n "orders": [')
        upload(self.page, cut)
        expect(self.page.get_by_role("alert")).to_contain_text("cut.json")
        expect(self.page.get_by_role("alert")).to_contain_text("line 2")
        self.page.reload()
        expect(self.page.get_by_text("No scenarios yet")).to_be_visible()

    def test_uploaded_tables_with_a_bad_cell_open_at_that_cell(self):
        gyre("example", "mt06", "--out", self.folder)
        gyre("convert", self.folder / "mt06.json", self.folder / "tables")
        (self.folder / "tables/orders.csv").write_text("order;product;quantity\nA;no such product;1\n")
        self.open_panel()
        upload(self.page, *(self.folder / "tables").glob("*.csv"))
        expect(cell(self.page, "product", 2)).to_have_attribute("aria-invalid", "true")

    def test_markup_in_names_stays_text_in_the_panel_and_the_report(self):
        page = self.page
        shop = {
            "problem": "shop",
            "objective": {"tardiness": 1},
            "resources": [{"name": MARKUP}],
            "products": [{"name": MARKUP, "operations": [{"machines": [{"name": MARKUP, "unit_time": 5}]}]}],
            "orders": [{"name": MARKUP, "product": MARKUP, "quantity": 1, "due": 1}],
        }
        (self.folder / "odd.json").write_text(json.dumps(shop))
        self.open_panel()
        upload(page, self.folder / "odd.json")
        page.get_by_label("Scenario name").fill(MARKUP)
        solve(page, "5s")
        expect(page.locator(".page-header .pill")).to_have_text("Finished")
        for address in [page.url, download(page, "report.html", self.folder).as_uri()]:
            page.goto(address)
            expect(page.locator("h1")).to_contain_text(MARKUP)
            expect(page.get_by_role("region", name="Late orders")).to_contain_text(MARKUP)
            page.locator(".stage[data-drawn]").press("ArrowRight")
            expect(page.locator(".inspector h3")).to_contain_text(MARKUP)
            expect(page.locator("main img, main b")).to_have_count(0)

    def test_nothing_is_shown_until_the_right_token_is_given(self):
        page = self.page
        self.open_panel(token="a-token-for-this-test")
        page.get_by_label("Token", exact=True).fill("another")
        button(page, "Continue").click()
        expect(page.get_by_role("alert")).to_contain_text("missing or wrong")
        expect(page.locator("button.example")).to_have_count(0)
        page.get_by_label("Token", exact=True).fill("a-token-for-this-test")
        button(page, "Continue").click()
        open_example(page, "mt06")

    def test_a_page_outlasts_a_coordinator_restart(self):
        page = self.page
        panel = self.open_panel()
        open_example(page, "factory")
        solve(page, "10m")
        expect(page.locator(".page-header")).to_contain_text("objective")
        panel.kill()
        expect(page.locator("#offline")).to_be_visible()
        panel.start()
        expect(page.locator("#offline")).to_be_hidden()
        stop_with_a_plan(page)
        expect(page.locator(".stage[data-drawn]")).to_be_visible()
        page.get_by_role("link", name="Edit scenario").click()
        expect(page.get_by_label("Scenario name")).to_have_value("factory")
