// The form that starts a run.

import { h } from "../draw/dom.js";
import { call } from "./api.js";
import { ask, choice, field } from "./widgets.js";

const KEPT_KEY = "gyre-run-settings";

/** The fields of a run's settings, filled as they were last time. */
export async function settingsFields() {
  /** @type {StatusData} */
  const { topologies, workers } = await call("GET", "status");
  const kept = JSON.parse(localStorage.getItem(KEPT_KEY) ?? "{}");
  const timeLimit = h("input", { value: kept.time_limit ?? "30s", required: true });
  const topology = choice(topologies, kept.topology);
  const islands = h("input", { type: "number", min: 1, placeholder: `${workers.length || "all"} connected` });
  const seed = h("input", { type: "number", min: 0, max: Number.MAX_SAFE_INTEGER, placeholder: "random" });
  return {
    node: h(
      "div",
      { class: "fields" },
      field("Time limit", timeLimit, "Such as 30s, 5m or 2h."),
      field("Topology", topology, "Which islands trade plans."),
      field("Islands", islands),
      field("Seed", seed),
    ),
    read() {
      const settings = { time_limit: timeLimit.value.trim(), topology: topology.value };
      localStorage.setItem(KEPT_KEY, JSON.stringify(settings));
      const [count, given] = [islands, seed].map((input) => input.value ? input.valueAsNumber : undefined);
      return { ...settings, islands: count, seed: given };
    },
  };
}

/**
 * Starts a run and opens its page.
 * @param {ScenarioData} scenario
 * @param {object} settings
 * @param {number} [fromRun]
 */
export async function startRun({ id, revision }, settings, fromRun) {
  const run = await call("POST", "runs", { scenario: id, revision, settings, from_run: fromRun });
  location.hash = `#/runs/${run.id}`;
}

/** @param {ScenarioData} scenario */
export async function solveDialog(scenario) {
  const settings = await settingsFields();
  /** @type {RunData[]} */
  const runs = await call("GET", `runs?scenario=${scenario.id}`);
  const latest = runs.find((run) => run.objective !== null);
  const warm = h("input", { type: "checkbox" });
  const content = [
    settings.node,
    latest && h("label", { class: "inline" }, warm, `Start from the plan of run ${latest.id}`),
  ];
  ask(
    `Solve ${scenario.name}`,
    content,
    "Start",
    () => startRun(scenario, settings.read(), warm.checked ? latest?.id : undefined),
  );
}
