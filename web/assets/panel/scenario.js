// One scenario: its tables, checked as they are edited, and its runs.

import { fill, h } from "../draw/dom.js";
import { counted } from "../draw/numbers.js";
import { card, message } from "../draw/report.js";
import { call, download, load, Refusal } from "./api.js";
import { Grid } from "./grid.js";
import { runList } from "./runs.js";
import { openScenario } from "./scenarios.js";
import { solveDialog } from "./solve.js";
import { action, emptyState, errorMessage, faultList, menu, pageHeader, pill, toast } from "./widgets.js";

/** Milliseconds without typing before the tables are checked. */
const CHECK_AFTER = 500;

/** @param {Visit} visit */
export async function scenarioPage(visit) {
  const editor = new Editor(await load(visit.signal, `scenarios/${visit.ids[0]}`));
  visit.hasUnsavedWork = () => editor.isUnsaved;
  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
    event.preventDefault();
    editor.saveButton.click();
  }, { signal: visit.signal });
  return h(
    "div",
    { class: "stack" },
    editor.parts,
    card("Runs of this scenario", "", runList(visit.signal, visit.ids[0])),
  );
}

class Editor {
  /** Counts edits, so that those made during a save still count as unsaved. */
  edits = 0;
  savedEdits = 0;
  areTablesEdited = false;
  checkTimer = 0;
  status = h("span");
  description = h("span");
  conflict = h("div");
  faults = h("div");
  saveButton = action("Save", () => this.save(), { disabled: true });

  /** @param {OpenScenario} scenario */
  constructor(scenario) {
    /** @type {ScenarioData} */
    this.scenario = scenario;
    this.sheets = scenario.sheets;
    this.name = h("input", {
      value: scenario.name,
      class: "title",
      "aria-label": "Scenario name",
      oninput: () => this.edited(),
    });
    this.grid = this.sheets?.length ? new Grid(this.sheets, () => this.tablesEdited()) : null;
    const downloads = async () => {
      await this.save();
      const [path, name] = [`scenarios/${scenario.id}`, this.scenario.name];
      return [
        this.grid && action("Workbook (.xlsx)", () => download(`${path}/xlsx`, `${name}.xlsx`)),
        action("JSON", () => download(`${path}/json`, `${name}.json`)),
      ];
    };
    this.parts = [
      pageHeader(
        this.name,
        [scenario.problem, " · ", this.description, " ", this.status],
        menu("Download", downloads),
        action("Copy", () => this.copy()),
        this.saveButton,
        action("Solve…", () => this.solve(), { class: "primary" }),
      ),
      this.conflict,
      this.grid?.node ??
        emptyState("This scenario has no tables", "It can be solved as it is. To change it, upload a new file."),
      this.faults,
    ];
    this.showCheck(scenario);
    this.showStatus();
  }

  get isUnsaved() {
    return this.edits !== this.savedEdits;
  }

  edited() {
    this.edits++;
    this.showStatus();
  }

  tablesEdited() {
    this.areTablesEdited = true;
    this.edited();
    clearTimeout(this.checkTimer);
    const timer = this.checkTimer = setTimeout(async () => {
      const check = await call("POST", "check", { sheets: this.sheets });
      if (timer === this.checkTimer) this.showCheck(check);
    }, CHECK_AFTER);
  }

  showStatus() {
    this.saveButton.disabled = !this.isUnsaved;
    fill(this.status, this.isUnsaved ? pill("warning", "Unsaved changes") : pill("good", "Saved"));
  }

  /** @param {{description: string, faults: FaultData[]}} check */
  showCheck({ description, faults }) {
    const heading = `${counted(faults.length, "error")} to fix`;
    fill(this.description, faults.length > 0 ? pill("bad", heading) : description);
    const list = faultList(faults, (fault) => this.grid?.show(fault));
    fill(
      this.faults,
      faults.length > 0 && message("bad", h("strong", {}, `${heading} before this can be solved`), list),
    );
    this.grid?.mark(faults);
  }

  /** Saves even tables with errors, so that no work is lost. */
  async save() {
    if (!this.isUnsaved) return;
    const { edits, scenario: { id, revision } } = this;
    const sheets = this.areTablesEdited ? this.sheets : undefined;
    try {
      this.scenario = await call("PUT", `scenarios/${id}`, { revision, name: this.name.value, sheets });
    } catch (error) {
      if (error instanceof Refusal && [404, 409].includes(error.status)) this.showConflict();
      throw error;
    }
    this.savedEdits = edits;
    this.showStatus();
  }

  showConflict() {
    const theirs = action("Discard mine and load theirs", () => {
      this.savedEdits = this.edits;
      return Promise.resolve(location.reload());
    });
    const choices = h(
      "div",
      { class: "toolbar" },
      action("Save mine as a copy", () => this.copy(), { class: "primary" }),
      theirs,
    );
    const text = "This scenario was changed elsewhere since you opened it. Nothing was overwritten.";
    fill(this.conflict, message("warning", h("div", { class: "spread" }, text, choices)));
  }

  /** Copies what is on the page, saved or not. */
  async copy() {
    const name = `${this.name.value} (copy)`;
    const content = this.grid ? { sheets: this.sheets } : { copy_of: this.scenario.id };
    const copy = await call("POST", "scenarios", { name, ...content });
    this.savedEdits = this.edits;
    openScenario(copy);
    toast(message("good", "You are now editing the copy."));
  }

  async solve() {
    await this.save();
    if (this.scenario.fault_count === 0) return solveDialog(this.scenario);
    toast(errorMessage("Fix the marked errors first."));
    this.faults.scrollIntoView({ block: "nearest" });
  }
}
