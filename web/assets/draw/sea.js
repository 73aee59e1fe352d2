// The map of islands, with the currents between them and the migrants on their way.

import { h, legend, redrawn, svg } from "./dom.js";
import { extent, readable } from "./numbers.js";
import { hideTip, showTip, tipped } from "./tooltip.js";

/** More islands than this leave the ring for a grid, where each keeps room for its number. */
const MOST_ON_RING = 20;
const MOST_CURRENTS = 300;
const MOST_MIGRANTS = 40;
const STILL = matchMedia("(prefers-reduced-motion: reduce)");

/** @typedef {ReturnType<typeof chartIslands>} Charted */

/** @param {SeaData} sea */
export function isCrowded(sea) {
  return sea.islands.length > MOST_ON_RING;
}

/** @returns {Drawing<SeaData>} */
export function seaMap() {
  /**
   * Migrants sent along each current when the map was last drawn.
   * @type {Map<string, number> | null}
   */
  let sentBefore = null;
  const migrants = svg("g");
  let focused = -1;
  const map = redrawn((/** @type {SeaData} */ sea, width) => {
    if (sea.islands.length === 0) return h("p", { class: "nothing" }, "No island has joined yet.");
    const charted = chartIslands(sea.islands.length, width);
    const descent = new Set(sea.lineage.slice(1).map((to, step) => `${sea.lineage[step]} ${to}`));
    /** @param {CurrentData} current */
    const rank = (current) => descent.has(currentKey(current)) ? Number.MAX_SAFE_INTEGER : current.accepted;
    const all = sea.currents.filter(({ from, to }) => from !== to && sea.islands[from] && sea.islands[to]);
    const currents = all.sort((a, b) => rank(a) - rank(b)).slice(-MOST_CURRENTS);
    const [, most] = extent(currents.map((current) => current.accepted));
    const paths = currents.map((current) => drawCurrent(sea, charted, current, most, descent.has(currentKey(current))));
    /** @param {number} island */
    const focus = (island) => {
      node.classList.toggle("focused", island >= 0);
      currents.forEach(({ from, to }, index) =>
        paths[index].classList.toggle("near", from === island || to === island)
      );
      if (island < 0) hideTip();
    };
    const islands = drawIslands(sea, charted, focus, (island) => focused = island);
    const look = `sea ${isCrowded(sea) ? "crowded" : ""}`;
    const node = svg(
      "svg",
      { width, height: charted.height, class: look, role: "group", "aria-label": "Islands" },
      paths,
      migrants,
      islands,
    );
    const before = sentBefore;
    const flowing = before && !STILL.matches
      ? currents.filter((each) => each.sent > (before.get(currentKey(each)) ?? 0))
      : [];
    const stride = Math.ceil(flowing.length / MOST_MIGRANTS);
    flowing.forEach((current, index) =>
      index % stride === 0 && launchMigrant(migrants, routeOf(charted, current).path)
    );
    sentBefore = new Map(all.map((current) => [currentKey(current), current.sent]));
    return [node, seaKeys(sea, all.length - currents.length)];
  });
  return {
    node: map.node,
    update(sea) {
      const refocus = map.node.contains(document.activeElement) ? focused : -1;
      map.update(sea);
      /** @type {SVGElement | undefined} */ (map.node.querySelectorAll(".island")[refocus])?.focus({
        preventScroll: true,
      });
    },
  };
}

/** @param {CurrentData} current */
function currentKey({ from, to }) {
  return `${from} ${to}`;
}

/**
 * Places islands so that neighbours in number are neighbours on the map.
 * @param {number} count
 * @param {number} width
 */
function chartIslands(count, width) {
  if (count <= MOST_ON_RING) {
    const [height, reach] = [310, count === 1 ? 0 : Math.min(width / 2 - 44, 150 + 6 * count)];
    const places = Array.from({ length: count }, (_, island) => {
      const angle = Math.PI + 2 * Math.PI * island / count;
      return [width / 2 + reach * Math.cos(angle), height / 2 + (height / 2 - 40) * Math.sin(angle)];
    });
    return { places, height, radius: count <= 8 ? 21 : 14 };
  }
  const columns = Math.max(2, Math.min(Math.floor(width / 46), Math.ceil(Math.sqrt(count * 3))));
  const [across, down] = [width / columns, 48];
  const places = Array.from({ length: count }, (_, island) => {
    const [row, column] = [Math.floor(island / columns), island % columns];
    return [((row % 2 ? columns - 1 - column : column) + 0.5) * across, (row + 0.5) * down + 8];
  });
  return { places, height: Math.ceil(count / columns) * down + 16, radius: 13 };
}

/**
 * A curve that bends to its left, so that opposite currents do not overlap.
 * @param {Charted} charted
 * @param {CurrentData} current
 */
function routeOf({ places, radius }, { from, to }) {
  const [[x0, y0], [x1, y1]] = [places[from], places[to]];
  const bend = Math.min(0.2, (places.length > MOST_ON_RING ? 44 : 70) / Math.hypot(x1 - x0, y1 - y0));
  const [x, y] = [(x0 + x1) / 2 + (y1 - y0) * bend, (y0 + y1) / 2 - (x1 - x0) * bend];
  const heading = Math.atan2(y1 - y, x1 - x);
  const tip = `${x1 - (radius + 4) * Math.cos(heading)} ${y1 - (radius + 4) * Math.sin(heading)}`;
  /** @param {number} turn */
  const barb = (turn) => `M${tip}l${-8 * Math.cos(heading + turn)} ${-8 * Math.sin(heading + turn)}`;
  return { path: `M${x0} ${y0}Q${x} ${y} ${tip}`, head: barb(0.5) + barb(-0.5) };
}

/**
 * @param {SeaData} sea
 * @param {Charted} charted
 * @param {CurrentData} current
 * @param {number} most
 * @param {boolean} descent
 */
function drawCurrent(sea, charted, current, most, descent) {
  const { path, head } = routeOf(charted, current);
  const title = `Island ${sea.islands[current.from].name} to ${sea.islands[current.to].name}`;
  return svg("path", {
    d: path + head,
    class: `current ${descent ? "lineage" : current.accepted ? "" : "idle"}`,
    "stroke-width": 1.2 + (isCrowded(sea) ? 1.8 : 3.5) * current.accepted / (most || 1),
    "stroke-linecap": "round",
    ...tipped(title, () => [["Sent", current.sent], ["Accepted", current.accepted]]),
  });
}

/**
 * The map is one stop for the Tab key; arrow keys go from island to island.
 * @param {SeaData} sea
 * @param {Charted} charted
 * @param {(island: number) => void} highlight
 * @param {(island: number) => void} remember
 */
function drawIslands(sea, { places, radius, height }, highlight, remember) {
  const [best, worst] = extent(sea.islands.map((island) => island.best));
  /** @type {SVGElement[]} */
  const nodes = sea.islands.map((island, index) => {
    const [x, y] = places[index];
    const merit = island.best === null ? 0 : worst === best ? 1 : (worst - island.best) / (worst - best);
    /** @param {{clientX: number, clientY: number}} at */
    const explain = (at) => {
      highlight(index);
      showTip(at, `Island ${island.name}`, [["Health", island.health], ["Best", island.best], ...island.facts]);
    };
    const attributes = {
      class: `island ${island.tone} ${sea.lineage.includes(index) ? "lineage" : ""}`,
      style: `--merit:${Math.round(8 + 62 * merit)}%`,
      tabindex: index === 0 ? 0 : -1,
      role: "img",
      "aria-label": `Island ${island.name}, ${island.health}, best ${readable(island.best)}`,
      onpointermove: explain,
      onpointerleave: () => highlight(-1),
      onfocus: () => {
        const { right, bottom } = nodes[index].getBoundingClientRect();
        remember(index);
        explain({ clientX: right, clientY: bottom });
      },
      onblur: () => highlight(-1),
      onkeydown: (/** @type {KeyboardEvent} */ event) => {
        if (!event.key.startsWith("Arrow")) return;
        event.preventDefault();
        nodes[index + (/Right|Down/.test(event.key) ? 1 : -1)]?.focus();
      },
    };
    const captionAt = y < height / 2 - 1 ? y - radius - 7 : y + radius + 15;
    return svg(
      "g",
      attributes,
      svg("circle", { cx: x, cy: y, r: radius }),
      svg("text", { x, y: y + 4 }, island.name),
      sea.islands.length <= 12 && svg("text", { x, y: captionAt, class: "best" }, readable(island.best)),
    );
  });
  return nodes;
}

/** @param {SVGElement} layer @param {string} path */
function launchMigrant(layer, path) {
  const dot = svg("circle", { r: 4.5, class: "migrant", style: `offset-path:path("${path}")` });
  layer.append(dot);
  dot.animate({ offsetDistance: ["0%", "100%"] }, { duration: 1100, easing: "ease-in-out" }).onfinish = () =>
    dot.remove();
}

/** @param {SeaData} sea @param {number} hidden */
function seaKeys({ lineage, islands, currents }, hidden) {
  /** @type {[string, string][]} */
  const keys = [["merit", "Better plan"], ["stroke back-0", "Migrants accepted"]];
  if (currents.some((current) => !current.accepted)) keys.push(["stroke back-muted", "None accepted"]);
  if (lineage.length > 0) keys.push(["stroke back-5", "The best plan's descent"]);
  if (islands.some(({ tone }) => tone === "bad" || tone === "warning")) {
    keys.push(["round back-bad", "Dashed: not heard from"]);
  }
  return [
    legend(keys),
    hidden > 0 && h("p", { class: "hint" }, `The ${readable(hidden)} weakest currents are not drawn.`),
  ];
}
