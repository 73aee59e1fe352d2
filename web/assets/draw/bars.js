// Charts with a row for each item: stacked bars against a capacity, and estimates with intervals.

import { scaleOf } from "./axes.js";
import { button, fill, h, legend } from "./dom.js";
import { exactly, extent, readable } from "./numbers.js";
import { tipped } from "./tooltip.js";

const FIRST_BARS = 16;
const MORE_BARS = 200;

/** @returns {Drawing<BarsData>} */
export function barsChart() {
  const node = h("div");
  let limit = FIRST_BARS;
  /** @param {BarsData} data */
  const update = (data) => {
    const [, most] = extent(data.bars.flatMap((bar) => [sumOf(bar.values), bar.capacity]));
    const shown = data.bars.length <= limit + 4 ? data.bars : data.bars.slice(0, limit);
    const left = data.bars.length - shown.length;
    /** @type {[string, string][]} */
    const keys = data.parts.map((part, index) => [`back-${index % 8}`, part]);
    if (data.bars.some((bar) => bar.capacity !== null)) keys.push(["capacity-mark", "Capacity"]);
    const more = () => {
      limit += MORE_BARS;
      update(data);
    };
    fill(
      node,
      h("div", { class: "bars" }, shown.map((bar) => drawStack(data, bar, most || 1))),
      h(
        "div",
        { class: "spread" },
        keys.length > 1 ? legend(keys) : h("span"),
        left > 0 && button(`Show ${readable(Math.min(left, MORE_BARS))} more`, more, { class: "quiet" }),
      ),
    );
  };
  return { node, update };
}

/** @param {(number | null)[]} values @returns {number} */
function sumOf(values) {
  return values.map(Number).reduce((sum, value) => sum + value, 0);
}

/** @param {BarsData} data @param {BarsData["bars"][number]} bar @param {number} most */
function drawStack({ parts, unit }, { label, values, capacity }, most) {
  /** @param {number | null} value */
  const share = (value) => `${Math.max(0, Number(value)) / most * 100}%`;
  /** @param {number | null} value */
  const amount = (value) => `${readable(value)} ${unit}`;
  const total = sumOf(values);
  const over = capacity !== null && total > capacity * (1 + 1e-9);
  /** @type {[string, Plain][]} */
  const facts = parts.map((part, index) => [part, amount(values[index])]);
  if (capacity !== null) facts.push(["Capacity", amount(capacity)]);
  return h(
    "div",
    tipped(label, () => facts),
    h("span", { class: "name" }, label),
    h(
      "span",
      { class: "track" },
      capacity !== null && h("i", { class: "capacity", style: `width:${share(capacity)}` }),
      values.map((value, index) => h("i", { class: `back-${index % 8}`, style: `width:${share(value)}` })),
    ),
    h(
      "span",
      { class: `amount ${over ? "toned bad" : ""}` },
      capacity ? `${(total / capacity * 100).toFixed(1)} %` : amount(total),
    ),
  );
}

/** @returns {Drawing<IntervalsData>} */
export function intervalsChart() {
  const node = h("div", { class: "bars intervals" });
  /** @param {IntervalsData} data */
  const update = ({ axis, intervals }) => {
    const values = intervals.flatMap(({ low, value, high }) => [low, value, high].flatMap((each) => each ?? []));
    const { at, ticks } = scaleOf(values, false, 0, 100, 18);
    const rows = intervals.map(({ label, low, value, high }) =>
      h(
        "div",
        tipped(label, () => [[axis, value], ["From", low], ["To", high]]),
        h("span", { class: "name" }, label),
        h(
          "span",
          { class: "track" },
          ticks.map((tick) => h("i", { class: "tick", style: `left:${at(tick)}%` })),
          low !== null && high !== null &&
            h("i", { class: "range", style: `left:${at(low)}%;right:${100 - at(high)}%` }),
          value !== null && h("i", { class: "estimate", style: `left:${at(value)}%` }),
        ),
        h("span", { class: "amount" }, readable(value), h("small", {}, ` ${readable(low)} to ${readable(high)}`)),
      )
    );
    const marks = ticks.map((tick) => h("small", { style: `left:${at(tick)}%` }, exactly(tick)));
    fill(
      node,
      rows,
      h("div", {}, h("span"), h("span", { class: "track" }, marks), h("small", { class: "amount" }, axis)),
    );
  };
  return { node, update };
}
