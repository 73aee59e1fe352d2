// Scatters, such as a Pareto front.

import { plotFrame } from "./axes.js";
import { chooser, fill, h, legend, redrawn, svg } from "./dom.js";
import { tipped } from "./tooltip.js";

/** @returns {Drawing<ScatterData>} */
export function scatterChart() {
  const chosen = [0, 1];
  const tools = h("div", { class: "toolbar" });
  const plot = redrawn((/** @type {ScatterData} */ data, width) => drawScatter(data, width, chosen[0], chosen[1]));
  /** @type {ScatterData} */
  let shown;
  return {
    node: h("div", {}, tools, plot.node),
    update(data) {
      if (data.axes.length > 2 && String(shown?.axes) !== String(data.axes)) {
        const choosers = ["Across", "Up"].map((label, side) =>
          chooser(label, data.axes, chosen[side], (axis) => {
            chosen[side] = axis;
            plot.update(shown);
          })
        );
        fill(tools, choosers);
      }
      shown = data;
      plot.update(data);
    },
  };
}

/** @param {ScatterData} data @param {number} width @param {number} across @param {number} up */
function drawScatter({ axes, points: all }, width, across, up) {
  const points = all.filter(({ values }) => Number.isFinite(values[across]) && Number.isFinite(values[up]));
  if (points.length === 0) return h("p", { class: "nothing" }, "There are no points to show.");
  const [xs, ys] = [across, up].map((axis) => points.map((point) => point.values[axis]));
  const { node, x, y } = plotFrame(width, { label: axes[across], log: false }, xs, { label: axes[up], log: false }, ys);
  points.sort((a, b) => Number(a.picked) - Number(b.picked));
  for (const { label, values, picked } of points) {
    node.append(svg("path", {
      transform: `translate(${x(values[across])} ${y(values[up])})`,
      d: picked ? "M0-9L9 0L0 9L-9 0Z" : "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
      class: `dot fill-${picked ? 1 : 0}`,
      ...tipped(label, () => axes.map((axis, index) => [axis, values[index]])),
    }));
  }
  return [
    node,
    points.some((point) => point.picked) && legend([["diamond back-1", "Picked"], ["round back-0", "Others"]]),
  ];
}
