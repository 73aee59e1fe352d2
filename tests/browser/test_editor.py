"""Editing a scenario's tables."""

import json

from harness import BrowserTest, button, cell, download, open_example
from playwright.sync_api import expect

PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true}));
}"""


class Editor(BrowserTest):
    def setUp(self):
        super().setUp()
        self.open_panel()
        open_example(self.page, "mt06")

    def save(self, page):
        button(page, "Save").click()
        expect(page.locator(".page-header")).to_contain_text("Saved")

    def test_a_paste_adds_rows_under_its_own_headings_and_can_be_undone(self):
        page = self.page
        product = cell(page, "product", 2).input_value()
        text = f'Quantity\tOrder\tProduct\r\n5\t007\t{product}\r\n6\t"say ""=A1"""\t{product}\r\n'
        cell(page, "order", 8).evaluate(PASTE, text)
        orders = json.loads(download(page, "JSON", self.folder).read_text())["orders"]
        self.assertEqual(
            [(order["name"], order["quantity"]) for order in orders[6:]], [("007", 5), ('say "=A1"', 6)]
        )
        button(page, "Undo").click()
        expect(cell(page, "order", 8)).to_have_value("")

    def test_an_error_shows_at_its_cell_and_is_kept_until_it_is_mended(self):
        page = self.page
        cell(page, "quantity", 3).fill("many")
        expect(cell(page, "quantity", 3)).to_have_attribute("aria-invalid", "true")
        self.save(page)
        page.reload()
        expect(page.locator(".cell-fault")).to_contain_text("many")
        cell(page, "quantity", 3).fill("2")
        expect(page.locator(".cell-fault")).to_have_count(0)

    def test_a_second_tab_cannot_overwrite_the_first(self):
        first, second = self.page, self.context.new_page()
        second.goto(first.url)
        cell(second, "quantity", 2).fill("22")
        cell(first, "quantity", 2).fill("11")
        self.save(first)
        button(second, "Save").click()
        button(second, "Save mine as a copy").click()
        expect(second.get_by_label("Scenario name")).to_have_value("mt06 (copy)")
        expect(cell(second, "quantity", 2)).to_have_value("22")
        first.reload()
        expect(cell(first, "quantity", 2)).to_have_value("11")

    def test_leaving_with_unsaved_changes_can_be_called_off(self):
        page = self.page
        cell(page, "quantity", 2).fill("11")
        address = page.url
        page.on("dialog", lambda question: question.dismiss())
        with page.expect_event("dialog"):
            page.get_by_role("link", name="Runs", exact=True).click()
        expect(page).to_have_url(address)
        expect(cell(page, "quantity", 2)).to_have_value("11")
