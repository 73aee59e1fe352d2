// Line charts with bands and level rules.

import { plotFrame } from "./axes.js";
import { h, redrawn, svg } from "./dom.js";
import { firstThat, readable } from "./numbers.js";
import { hideTip, showTip } from "./tooltip.js";

/** Dashes tell lines apart where colour does not. */
const DASHES = ["", "7 3", "2 3", "9 3 2 3"];
const MOST_NAMED_LINES = 12;

/** @typedef {ReturnType<typeof plotFrame>} PlotFrame */

export function linesChart() {
  return redrawn((/** @type {LinesData} */ data, width) => {
    const series = data.series.map((line) => ({ ...line, points: whole(line.points), band: whole(line.band) }));
    const samples = series.flatMap((line) => [...line.points, ...line.band]);
    if (samples.length === 0) return h("p", { class: "nothing" }, "Nothing has been measured yet.");
    const rules = data.rules.filter((rule) => rule.value !== null);
    const ys = [...samples.flatMap((sample) => sample.slice(1)), ...rules.map((rule) => rule.value)];
    const frame = plotFrame(width, data.x, samples.map((sample) => sample[0]), data.y, ys);
    const looks = lineLooks(series);
    const strongLast = [...series.keys()].sort((a, b) => Number(series[a].strong) - Number(series[b].strong));
    frame.node.append(
      ...strongLast.map((index) => drawLine(frame, series[index], looks[index])),
      ...rules.map((rule) => drawRule(frame, rule.label, rule.value)),
    );
    followPointer(frame, data.x.label, series, looks);
    const named = [...series.keys()].filter((index) => series.length <= MOST_NAMED_LINES || series[index].strong);
    const keys = named.map((index) => h("li", {}, lineSample(looks[index]), series[index].name));
    const others = series.length - named.length;
    return [
      frame.node,
      h("ul", { class: "legend" }, keys, others > 0 && h("li", {}, `${others} thin lines: hover for names`)),
    ];
  });
}

/**
 * Leaves out samples with a missing value.
 * @param {number[][]} samples
 */
function whole(samples) {
  return samples.filter((sample) => sample.every(Number.isFinite));
}

/** @typedef {{colour: string, width: number, dashes: string}} LineLook */

/** @param {SeriesData[]} series @returns {LineLook[]} */
function lineLooks(series) {
  const anyStrong = series.some((line) => line.strong);
  let plain = 0;
  return series.map((line) => {
    if (line.strong) return { colour: "ink", width: 2.25, dashes: "" };
    const index = plain++;
    const dashes = series.length <= MOST_NAMED_LINES ? DASHES[(index + (index >> 3)) % DASHES.length] : "";
    return { colour: String(index % 8), width: anyStrong ? 1.4 : 2, dashes };
  });
}

/** @param {string} path @param {LineLook} look */
function stroked(path, { colour, width, dashes }) {
  return svg("path", {
    d: path,
    class: `fill-none stroke-${colour}`,
    "stroke-width": width,
    "stroke-dasharray": dashes,
  });
}

/** @param {LineLook} look */
function lineSample(look) {
  return svg("svg", { width: 22, height: 10, "aria-hidden": true }, stroked("M0 5H22", look));
}

/** @param {PlotFrame} frame @param {SeriesData} line @param {LineLook} look */
function drawLine({ x, y }, line, look) {
  /** @param {number[][]} samples @param {number} column */
  const corners = (samples, column) =>
    samples.flatMap((sample, index) => {
      const held = line.steps && index > 0 ? [samples[index - 1][column]] : [];
      return [...held, sample[column]].map((value) => `${x(sample[0]).toFixed(1)} ${y(value).toFixed(1)}`);
    });
  const outline = [...corners(line.band, 1), ...corners(line.band, 2).reverse()];
  const last = line.points[line.points.length - 1];
  return svg(
    "g",
    {},
    outline.length > 0 && svg("path", { d: `M${outline.join("L")}Z`, class: `fill-${look.colour} tint` }),
    last && stroked(`M${corners(line.points, 1).join("L")}`, look),
    last && svg("circle", { cx: x(last[0]), cy: y(last[1]), r: look.width + 1, class: `fill-${look.colour}` }),
  );
}

/** @param {PlotFrame} frame @param {string} label @param {number} value */
function drawRule({ y, left, right }, label, value) {
  return svg(
    "g",
    {},
    svg("line", { x1: left, x2: right, y1: y(value), y2: y(value), class: "rule" }),
    svg("text", { x: left + 6, y: y(value) - 6, class: "title" }, `${label} ${readable(value)}`),
  );
}

/**
 * Shows the values of the lines that pass nearest to the pointer.
 * @param {PlotFrame} frame
 * @param {string} xLabel
 * @param {SeriesData[]} series
 * @param {LineLook[]} looks
 */
function followPointer({ node, x, y, top, bottom }, xLabel, series, looks) {
  const cursor = svg("line", { y1: top, y2: bottom, class: "axis", visibility: "hidden" });
  node.append(cursor);
  node.addEventListener("pointermove", (event) => {
    const box = node.getBoundingClientRect();
    const [across, down] = [event.clientX - box.left, event.clientY - box.top];
    const reached = series.flatMap(({ name, points }, index) => {
      const point = points[firstThat(0, points.length, (at) => x(points[at][0]) > across + 4) - 1];
      return point ? [{ name, point, look: looks[index] }] : [];
    });
    if (reached.length === 0) return hideTip();
    const when = Math.max(...reached.map(({ point }) => point[0]));
    reached.sort((a, b) => Math.abs(y(a.point[1]) - down) - Math.abs(y(b.point[1]) - down));
    const nearest = reached.slice(0, 8).sort((a, b) => b.point[1] - a.point[1]);
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, String(x(when)));
    cursor.setAttribute("visibility", "visible");
    showTip(
      event,
      `${xLabel}: ${readable(when)}`,
      nearest.map((near) => [[lineSample(near.look), " ", near.name], near.point[1]]),
    );
  });
  node.addEventListener("pointerleave", () => {
    cursor.setAttribute("visibility", "hidden");
    hideTip();
  });
}
