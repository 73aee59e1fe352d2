"""A planner's day, from a workbook to a replanned schedule."""

import json

from harness import BrowserTest, button, cell, download, gyre, open_example, solve, stop_with_a_plan, upload
from playwright.sync_api import expect


class Planning(BrowserTest):
    def lots(self):
        return json.loads(download(self.page, "result.json", self.folder).read_text())["lots"]

    def select_first_lot_of(self, order):
        self.page.get_by_label("Search the plan").fill(order)
        self.page.keyboard.press("Enter")
        expect(self.page.locator(".inspector h3")).to_contain_text(order)

    def replan(self):
        page, before = self.page, self.page.url
        page.locator(".tray button.primary").click()
        button(page.get_by_role("dialog"), "Replan").click()
        expect(page).not_to_have_url(before)
        expect(page.locator("h1")).to_contain_text(f"run {page.url.rsplit('/')[-1]}")
        stop_with_a_plan(page)

    def test_upload_edit_solve_pin_replan_and_download(self):
        page, folder = self.page, self.folder
        gyre("example", "factory", "--out", folder)
        gyre("convert", folder / "factory.json", folder / "factory.xlsx")
        self.open_panel()
        upload(page, folder / "factory.xlsx")
        cell(page, "order", 2).fill("Rush")
        cell(page, "quantity", 2).fill("777")
        solve(page, "10m")

        expect(page.locator(".page-header .pill")).to_have_text("Running")
        expect(page.locator(".sea .island")).to_have_count(2)
        expect(page.get_by_role("region", name="Convergence")).to_contain_text("Lower bound")
        clock = page.locator(".figure", has_text="Search time")
        expect(clock).not_to_have_text(clock.text_content())
        button(page, "Plan").click()
        expect(page.locator(".stage[data-drawn]")).to_be_visible()
        stop_with_a_plan(page)

        rush = [lot for lot in self.lots() if lot["order"] == "Rush"]
        self.assertEqual(sum(lot["quantity"] for lot in rush if lot["operation"] == 1), 777)
        page.reload()
        self.select_first_lot_of("Rush")
        button(page, "Pin here").click()
        self.replan()

        instance = download(page, "instance.json", folder)
        self.assertEqual([pin["order"] for pin in json.loads(instance.read_text())["lots"]], ["Rush"])
        pinned = min(rush, key=lambda lot: lot["start"])
        kept = ["order", "operation", "quantity", "machine", "tools", "start", "end"]
        self.assertIn([pinned[key] for key in kept], [[lot[key] for key in kept] for lot in self.lots()])
        gyre("check", instance, folder / "result.json")
        self.assertIn("Rush", download(page, "schedule.csv", folder).read_text(encoding="utf-8-sig"))

    def test_a_breakdown_is_planned_round_and_the_two_runs_compare(self):
        page = self.page
        self.open_panel()
        open_example(page, "mt10")
        solve(page, "10m")
        stop_with_a_plan(page)
        button(page, "Add breakdown…").click()
        page.get_by_label("Machine or tool").select_option(index=0)
        machine = page.get_by_label("Machine or tool").input_value()
        page.get_by_label("Until").fill("2000")
        button(page, "Add").click()
        self.replan()
        self.assertGreater(min(lot["end"] for lot in self.lots() if lot["machine"] == machine), 2000)

        page.get_by_role("link", name="Runs").click()
        page.get_by_label("Compare run 1").check()
        page.get_by_label("Compare run 2").check()
        button(page, "Compare the two ticked").click()
        expect(page.locator(".stage[data-drawn]")).to_have_count(2)
        expect(page.get_by_role("region", name="Figures").locator("tr", has_text="Makespan")).to_contain_text(
            "+"
        )

    def test_a_lot_can_be_pinned_elsewhere_and_unpinned(self):
        page = self.page
        self.open_panel()
        open_example(page, "mt10")
        solve(page, "10m")
        stop_with_a_plan(page)
        self.select_first_lot_of("10")
        button(page, "Pin elsewhere…").click()
        page.get_by_label("Start").fill("100")
        button(page, "Pin").click()
        self.replan()
        self.assertEqual(min(lot["start"] for lot in self.lots() if lot["order"] == "10"), 100)

        self.select_first_lot_of("10")
        button(page, "Unpin").click()
        self.replan()
        self.assertNotIn("lots", json.loads(download(page, "instance.json", self.folder).read_text()))
