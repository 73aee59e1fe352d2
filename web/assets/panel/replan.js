// Collects pins and breakdowns on a shop's plan, writes them into its scenario, and runs again from that plan.

import { button, fill, h } from "../draw/dom.js";
import { dateAt } from "../draw/gantt/clock.js";
import { counted } from "../draw/numbers.js";
import { call } from "./api.js";
import { breakdown, lotOf, pinning, pinsBefore, resourceNames, timeOf, unpinning } from "./shop.js";
import { settingsFields, startRun } from "./solve.js";
import { action, ask, choice, field } from "./widgets.js";

export class Replanner {
  /** @type {ShopChange[]} */
  changes = [];
  /** @type {GanttData | undefined} */
  gantt;
  tray = h("section", { class: "tray", "aria-label": "Changes for the next plan", "aria-live": "polite" });
  buttons = h(
    "div",
    { class: "toolbar", hidden: true },
    button("Add breakdown…", () => this.gantt && this.askBreakdown(this.gantt)),
    action("Replan…", () => this.askReplan()),
  );

  /** @param {RunData} run */
  constructor(run) {
    this.run = run;
    this.scenarioId = run.scenario;
  }

  /** @param {ReportData} report */
  follow({ sections }) {
    this.gantt = sections.flatMap(({ content }) => content.kind === "gantt" ? [content] : [])[0];
    this.buttons.hidden = !this.gantt;
  }

  /** @param {GanttData} gantt @param {number} bar */
  actionsFor(gantt, bar) {
    const lot = lotOf(gantt, bar);
    return [
      gantt.pinned.includes(bar)
        ? button("Unpin", () => this.add(unpinning(gantt.clock, lot)))
        : button("Pin here", () => this.add(pinning(gantt.clock, lot)), { class: "primary" }),
      button("Pin elsewhere…", () => this.askPlace(gantt, lot)),
      button("Breakdown here…", () => this.askBreakdown(gantt, lot.machine, lot.start, gantt.end[bar])),
    ];
  }

  /** @param {ShopChange} change */
  add(change) {
    this.keep([...this.changes.filter(({ key }) => key !== change.key), change]);
  }

  /** @param {ShopChange[]} changes */
  keep(changes) {
    this.changes = changes;
    const items = changes.map((change) => {
      const drop = () => this.keep(changes.filter((other) => other !== change));
      return h(
        "li",
        {},
        change.label,
        button("×", drop, { class: "quiet icon", "aria-label": `Drop: ${change.label}` }),
      );
    });
    const replan = action(`Replan with ${counted(changes.length, "change")}…`, () => this.askReplan(), {
      class: "primary",
    });
    fill(this.tray, changes.length > 0 && [h("ul", {}, items), replan]);
  }

  /** @param {GanttData} gantt @param {import("./shop.js").Lot} lot */
  askPlace({ clock, views }, lot) {
    const machine = choice(views[0].rows.map((row) => row.name), lot.machine);
    const start = momentField("Start", clock, lot.start);
    const fields = h("div", { class: "fields" }, field("Machine", machine), start.node);
    ask(`Pin order ${lot.order}, operation ${lot.operation}`, fields, "Pin", () => {
      this.add(pinning(clock, lot, { ...lot, machine: machine.value, start: timeOf(clock, start.read()) }));
    });
  }

  /** @param {GanttData} gantt @param {string} [machine] @param {number} [start] @param {number} [end] */
  askBreakdown(gantt, machine, start = 0, end = 0) {
    const resource = choice(resourceNames(gantt), machine);
    const [from, to] = [momentField("From", gantt.clock, start), momentField("Until", gantt.clock, end)];
    ask(
      "Add a breakdown",
      [field("Machine or tool", resource), h("div", { class: "fields" }, from.node, to.node)],
      "Add",
      () => {
        this.add(breakdown(gantt.clock, resource.value, from.read(), to.read()));
      },
    );
  }

  async askReplan() {
    const { gantt, changes } = this;
    if (!gantt) return;
    const settings = await settingsFields();
    const frozen = momentField("Also pin every lot that starts before", gantt.clock, null);
    const about =
      "The search starts from this plan. Pins and breakdowns are saved in the scenario, and this run stays as it is.";
    // If the scenario is saved and the run is then refused, a second try must not make the changes twice.
    /** @type {ScenarioData | undefined} */
    let saved;
    ask("Replan", [h("p", { class: "subtitle" }, about), settings.node, frozen.node], "Replan", async () => {
      const pins = frozen.isEmpty() ? [] : pinsBefore(gantt, timeOf(gantt.clock, frozen.read()), changes);
      saved ??= await this.saveChanges(changes, pins);
      this.keep([]);
      await startRun(saved, settings.read(), this.run.id);
    });
  }

  /** @param {ShopChange[]} changes @param {GivenLot[]} pins @returns {Promise<ScenarioData>} */
  async saveChanges(changes, pins) {
    const scenario = await this.scenario();
    if (changes.length + pins.length === 0) return scenario;
    /** @type {ShopData} */
    const shop = await call("GET", `scenarios/${scenario.id}/json`);
    for (const change of changes) change.apply(shop);
    shop.lots = [...shop.lots ?? [], ...pins];
    return call("PUT", `scenarios/${scenario.id}`, { revision: scenario.revision, instance: shop });
  }

  /**
   * The run's scenario; a new one if it came from none, or if that was deleted.
   * @returns {Promise<ScenarioData>}
   */
  async scenario() {
    /** @type {ScenarioData[]} */
    const all = await call("GET", "scenarios");
    const scenario = all.find(({ id }) => id === this.scenarioId) ??
      await call("POST", "scenarios", { from_run: this.run.id });
    this.scenarioId = scenario.id;
    if (scenario.fault_count > 0) throw new Error(`The scenario “${scenario.name}” has errors. Fix them first.`);
    return scenario;
  }
}

/**
 * A date field where the plan has dates, and otherwise a number. Without a time it is optional.
 * @param {string} label
 * @param {ClockData} clock
 * @param {number | null} time
 */
function momentField(label, clock, time) {
  const isDated = dateAt(clock, 0) !== null;
  const value = time === null ? "" : isDated ? dateAt(clock, time)?.toISOString().slice(0, 19) : time;
  const input = h("input", {
    type: isDated ? "datetime-local" : "number",
    step: isDated ? 1 : "any",
    value,
    required: time !== null,
  });
  return {
    node: field(
      isDated || !clock.unit ? label : `${label} (${clock.unit})`,
      input,
      time === null ? "Optional." : undefined,
    ),
    isEmpty: () => input.value === "",
    read: () => isDated ? input.value : input.valueAsNumber,
  };
}
