// The frame that line charts and scatters share.

import { svg } from "./dom.js";
import { exactly, extent, roundTicks } from "./numbers.js";

/**
 * Maps values to the pixels `near..far`, with a tick every `spacing` pixels or so.
 * @param {number[]} values
 * @param {boolean} log
 * @param {number} near
 * @param {number} far
 * @param {number} spacing
 */
export function scaleOf(values, log, near, far, spacing) {
  const [least, most] = extent(log ? values.filter((value) => value > 0) : values);
  const logarithmic = log && least > 0 && most > least * 10;
  /** @param {number} value */
  const warp = (value) => logarithmic ? Math.log10(Math.max(value, least)) : value;
  const margin = (warp(most) - warp(least)) * 0.04 || Math.abs(most) * 0.02 || 1;
  const [low, high] = [warp(least) - margin, warp(most) + margin];
  const count = Math.abs(far - near) / spacing;
  const linearTicks = roundTicks(least >= 0 ? Math.max(low, 0) : low, high, count);
  return {
    ticks: logarithmic ? logTicks(low, high, count) : linearTicks,
    at: (/** @type {number} */ value) => near + (warp(value) - low) / (high - low) * (far - near),
  };
}

/** @param {number} low @param {number} high @param {number} count */
function logTicks(low, high, count) {
  const factors = (high - low) * 3 <= count ? [1, 2, 5] : (high - low) * 2 <= count ? [1, 3] : [1];
  const stride = Math.ceil((high - low) / Math.max(count, 1));
  const ticks = [];
  for (let power = Math.floor(low); power <= high; power += stride) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high);
}

/**
 * An SVG with a grid and labelled axes that span the given values.
 * @param {number} width
 * @param {AxisData} xAxis
 * @param {number[]} xs
 * @param {AxisData} yAxis
 * @param {number[]} ys
 */
export function plotFrame(width, xAxis, xs, yAxis, ys) {
  const height = 310;
  const [top, bottom, right] = [26, height - 42, width - 12];
  const y = scaleOf(ys, yAxis.log, bottom, top, 40);
  const left = 14 + 7 * Math.max(2, ...y.ticks.map((tick) => exactly(tick).length));
  const x = scaleOf(xs, xAxis.log, left, right, 75);
  const node = svg(
    "svg",
    { width, height, class: "plot", role: "img", "aria-label": `${yAxis.label} against ${xAxis.label}` },
    y.ticks.map((tick) => [
      svg("line", { x1: left, x2: right, y1: y.at(tick), y2: y.at(tick), class: "grid" }),
      svg("text", { x: left - 8, y: y.at(tick) + 4, "text-anchor": "end" }, exactly(tick)),
    ]),
    x.ticks.map((tick) => [
      svg("line", { x1: x.at(tick), x2: x.at(tick), y1: bottom, y2: bottom + 4, class: "axis" }),
      svg("text", { x: x.at(tick), y: bottom + 18, "text-anchor": "middle" }, exactly(tick)),
    ]),
    svg("line", { x1: left, x2: right, y1: bottom, y2: bottom, class: "axis" }),
    svg("text", { x: (left + right) / 2, y: height - 4, "text-anchor": "middle", class: "title" }, xAxis.label),
    svg("text", { x: 0, y: 12, class: "title" }, yAxis.label),
  );
  return { node, x: x.at, y: y.at, left, right, top, bottom };
}
