// The queue and the past runs, with batches and experiments gathered into groups.

import { button, h } from "../draw/dom.js";
import { counted, lasting, readable } from "../draw/numbers.js";
import { card } from "../draw/report.js";
import { pager } from "../draw/table.js";
import { call, poll } from "./api.js";
import { action, ago, ask, emptyState, loading, pageHeader, pill, refill } from "./widgets.js";

const RUNS_A_PAGE = 25;

/** @type {Record<RunData["state"], [Tone, string]>} */
const STATES = {
  queued: ["warning", "Queued"],
  running: ["plain", "Running"],
  finished: ["good", "Finished"],
  cancelled: ["good", "Stopped"],
  failed: ["bad", "Failed"],
};

/** @param {RunData} run */
export function isOver({ state }) {
  return state !== "queued" && state !== "running";
}

/** @param {RunData} run */
export function statePill({ state, objective }) {
  const [tone, name] = STATES[state];
  return pill(state === "cancelled" && objective === null ? "warning" : tone, name);
}

/** A wider gap measures the bound's weakness, not the plan's. `RunSummary::shown_gap_percent` has the same limit. */
const WIDEST_GAP = 50;

/** @type {(percent: number | null) => percent is number} */
export const isGapShown = (percent) => percent !== null && percent <= WIDEST_GAP;

/** @param {number | null} percent */
export function gapText(percent) {
  return isGapShown(percent) ? `${percent.toFixed(2)} %` : "–";
}

/** @param {Visit} visit */
export function runsPage({ signal }) {
  const groups = h("div");
  /**
   * The batch or experiment that the list is narrowed to.
   * @type {string | null}
   */
  let chosen = null;
  /** @param {RunData[]} runs */
  const narrow = (runs) => {
    const table = groupTable(runs, chosen, (group) => {
      chosen = group;
      list.dispatchEvent(new Event("redraw"));
    });
    refill(groups, table && card("Batches and experiments", "Choose one to list only its runs.", table));
    return runs.filter((run) => chosen === null || run.group === chosen);
  };
  const list = runList(signal, null, narrow);
  const header = pageHeader("Runs", "Runs wait in the queue until islands are free. Tick two to compare them.");
  return Promise.resolve(h("div", { class: "stack" }, header, groups, card("Queue and history", "", list)));
}

/** @param {RunData[]} runs @param {string | null} chosen @param {(group: string | null) => void} choose */
function groupTable(runs, chosen, choose) {
  /** @type {Map<string, RunData[]>} */
  const groups = new Map();
  for (const run of runs.filter(({ group, scenario }) => group && scenario === null)) {
    if (!groups.get(run.group)?.push(run)) groups.set(run.group, [run]);
  }
  const rows = [...groups].map(([group, members]) => {
    const [done, failed] = [members.filter(isOver).length, members.filter((run) => run.state === "failed").length];
    const gaps = members.filter(isOver).flatMap((run) => run.gap_percent ?? []);
    const toggle = () => choose(group === chosen ? null : group);
    return h(
      "tr",
      {},
      h("td", {}, button(group, toggle, { "aria-pressed": group === chosen, "data-key": group })),
      h("td", {}, h("progress", { value: done, max: members.length }), ` ${done} of ${counted(members.length, "run")}`),
      h("td", {}, failed > 0 ? pill("bad", `${failed} failed`) : "–"),
      h("td", {}, gapText(gaps.length > 0 ? gaps.reduce((sum, gap) => sum + gap) / gaps.length : null)),
      h("td", {}, ago(members[members.length - 1].submitted_at)),
    );
  });
  const headings = ["Name", "Done", "Failures", "Mean gap to bound", "Started"].map((name) => h("th", {}, name));
  return rows.length > 0 &&
    h("div", { class: "scrolls" }, h("table", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows)));
}

/**
 * A list of runs that keeps itself up to date.
 * @param {AbortSignal} signal
 * @param {number | null} scenario
 * @param {(runs: RunData[]) => RunData[]} narrow
 */
export function runList(signal, scenario, narrow = (runs) => runs) {
  const node = h("div", {}, loading("Loading…"));
  /** @type {RunData[]} */
  let all = [];
  /** @type {number[]} */
  let ticked = [];
  let [page, shown] = [0, ""];

  async function refresh() {
    all = await call("GET", scenario === null ? "runs" : `runs?scenario=${scenario}`);
    const state = JSON.stringify([all, Math.floor(Date.now() / 60_000)]);
    // Replacing a button between press and release would swallow the click.
    if (state === shown || node.matches(":active")) return;
    shown = state;
    draw();
  }

  /** @param {RunData} run */
  function tickBox({ id, objective }) {
    const onchange = () => {
      ticked = ticked.includes(id) ? ticked.filter((other) => other !== id) : [...ticked.slice(-1), id];
      draw();
    };
    const [checked, disabled] = [ticked.includes(id), objective === null];
    return h("input", {
      type: "checkbox",
      checked,
      disabled,
      onchange,
      "aria-label": `Compare run ${id}`,
      "data-key": `tick ${id}`,
    });
  }

  function draw() {
    const runs = narrow(all);
    if (runs.length === 0) {
      return refill(node, emptyState("No runs yet", "Solve a scenario, and its run will be listed here."));
    }
    page = Math.min(page, Math.floor((runs.length - 1) / RUNS_A_PAGE));
    const rows = runs.slice(page * RUNS_A_PAGE, (page + 1) * RUNS_A_PAGE).map((run) =>
      runRow(run, tickBox(run), refresh)
    );
    const headings = ["", "Run", "State", "Objective", "Gap to bound", "Time", "Islands", "Submitted", ""]
      .map((name, column) => h("th", { class: column >= 3 && column <= 6 && "number" }, name));
    const compare = () => location.hash = `#/compare/${Math.min(...ticked)}/${Math.max(...ticked)}`;
    const pages = pager(page, RUNS_A_PAGE, runs.length, (to) => {
      page = to;
      draw();
    });
    refill(
      node,
      h("div", { class: "scrolls" }, h("table", {}, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows))),
      h(
        "div",
        { class: "spread table-foot" },
        button("Compare the two ticked", compare, { disabled: ticked.length < 2, "data-key": "compare" }),
        pages,
      ),
    );
  }

  node.addEventListener("redraw", draw);
  poll(signal, 1000, refresh);
  return node;
}

/** @param {RunData} run @param {HTMLElement} tick @param {() => Promise<void>} refresh */
function runRow(run, tick, refresh) {
  const remove = () =>
    ask(`Delete run ${run.id}?`, h("p", {}, "Its plan and its history will be gone for good."), "Delete", async () => {
      await call("DELETE", `runs/${run.id}`);
      await refresh();
    });
  const stop = () => call("POST", `runs/${run.id}/stop`).then(refresh);
  const figures = [readable(run.objective), gapText(run.gap_percent), lasting(run.seconds), run.islands];
  return h(
    "tr",
    {},
    h("td", { class: "tick" }, tick),
    h(
      "td",
      {},
      h(
        "a",
        { href: `#/runs/${run.id}`, class: "title", "data-key": `open ${run.id}` },
        h("small", {}, run.id),
        " ",
        run.name,
      ),
    ),
    h(
      "td",
      {},
      statePill(run),
      " ",
      run.state === "running" && h("progress", { value: run.progress }),
      " ",
      h("span", { class: "hint" }, run.waiting_for),
    ),
    figures.map((figure) => h("td", { class: "number" }, figure)),
    h("td", {}, ago(run.submitted_at)),
    h(
      "td",
      { class: "row-actions" },
      isOver(run)
        ? button("Delete", remove, { class: "quiet", "data-key": `delete ${run.id}` })
        : action("Stop", stop, { "data-key": `stop ${run.id}` }),
    ),
  );
}
