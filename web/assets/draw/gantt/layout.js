// Sorts a view's bars into rows and lanes once, so that painting and pointing need only binary searches.

import { clamp, firstThat } from "../numbers.js";

export const AXIS_HEIGHT = 28;
export const ROW_PADDING = 4;
const ROW_HEIGHT = 28;
const LANE_HEIGHT = 12;
/** Beyond this many lanes, bars overlap. */
const MOST_LANES = 16;

/**
 * When each bar takes hold of its row.
 * @param {GanttData} data
 */
export function beginnings({ start, setup_start }) {
  const begins = Float64Array.from(start);
  setup_start.forEach((time, bar) => {
    if (time !== null) begins[bar] = time;
  });
  return begins;
}

/** @param {GanttData} data @param {ViewData} view @param {Float64Array} begins @returns {GanttLayout} */
export function layOut(data, view, begins) {
  const rowOf = view.row ?? data.group;
  const offsets = new Int32Array(view.rows.length + 1);
  for (const row of rowOf) offsets[row + 1]++;
  for (let row = 0; row < view.rows.length; row++) offsets[row + 1] += offsets[row];
  const [byRow, next] = [new Int32Array(rowOf.length), offsets.slice()];
  rowOf.forEach((row, place) => {
    if (row < view.rows.length) byRow[next[row]++] = view.bar ? view.bar[place] : place;
  });
  let top = 0;
  const rows = view.rows.map((_, row) => {
    const bars = byRow.subarray(offsets[row], offsets[row + 1]).sort((a, b) =>
      begins[a] - begins[b] || data.end[a] - data.end[b]
    );
    const { lanes, last } = intoLanes(bars, begins, data.end);
    const height = Math.max(ROW_HEIGHT, lanes.length * LANE_HEIGHT + 2 * ROW_PADDING);
    top += height;
    return { lanes, last, top: top - height, height };
  });
  return { view, rows, height: top };
}

/**
 * @param {Int32Array} bars In order of beginning.
 * @param {Float64Array} begins
 * @param {number[]} ends
 */
function intoLanes(bars, begins, ends) {
  const freeAt = [-Infinity];
  const laneOf = new Uint8Array(bars.length);
  bars.forEach((bar, position) => {
    // A bar of no length may lie within another: it needs no lane of its own.
    let lane = begins[bar] === ends[bar] ? 0 : freeAt.findIndex((time) => time <= begins[bar]);
    if (lane < 0) lane = freeAt.length < MOST_LANES ? freeAt.length : freeAt.indexOf(Math.min(...freeAt));
    freeAt[lane] = Math.max(freeAt[lane] ?? -Infinity, ends[bar]);
    laneOf[position] = lane;
  });
  const lanes = freeAt.length === 1 ? [bars] : freeAt.map((_, lane) => bars.filter((_bar, at) => laneOf[at] === lane));
  return { lanes, last: Math.max(...freeAt) };
}

/**
 * The position in a lane of the first bar that may reach `time`.
 * @param {Scene} scene
 * @param {Int32Array} lane
 * @param {number} time
 */
export function firstReaching({ begins, data }, lane, time) {
  let position = firstThat(0, lane.length, (at) => begins[lane[at]] >= time) - 1;
  while (position > 0 && begins[lane[position]] === data.end[lane[position]]) position--;
  return Math.max(position, 0);
}

/**
 * The position of the row at a distance from the chart's top.
 * @param {GanttLayout} layout
 * @param {number} y
 */
export function rowAt({ rows }, y) {
  return firstThat(0, rows.length, (row) => rows[row].top + rows[row].height > y);
}

/**
 * Pixels for each unit of time.
 * @param {Viewport} port
 */
export function zoomOf(port) {
  return (port.width - port.gutter) / (port.to - port.from);
}

/**
 * The row and bar at a point of the canvas; -1 for none.
 * @param {Scene} scene
 * @param {number} x
 * @param {number} y
 */
export function pointedAt(scene, x, y) {
  const { layout, port, begins, data } = scene;
  const down = y - AXIS_HEIGHT + port.scroll;
  const row = rowAt(layout, down);
  if (y < AXIS_HEIGHT || row === layout.rows.length) return { row: -1, bar: -1 };
  if (x < port.gutter) return { row, bar: -1 };
  const { lanes, top, height } = layout.rows[row];
  const lane = lanes[
    clamp(Math.floor((down - top - ROW_PADDING) / (height - 2 * ROW_PADDING) * lanes.length), 0, lanes.length - 1)
  ];
  const time = port.from + (x - port.gutter) / zoomOf(port);
  let [bar, gap] = [-1, 3 / zoomOf(port)];
  for (
    let at = firstReaching(scene, lane, time);
    at < lane.length && begins[lane[at]] <= time + Math.max(gap, 0);
    at++
  ) {
    const distance = Math.max(begins[lane[at]] - time, time - data.end[lane[at]]);
    if (distance < gap) [bar, gap] = [lane[at], distance];
  }
  return { row, bar };
}

/**
 * The positions of the rows in which a view shows a bar.
 * @param {GanttData} data
 * @param {ViewData} view
 * @param {number} bar
 */
export function rowsOfBar(data, view, bar) {
  const rowOf = view.row ?? data.group;
  if (!view.bar) return [rowOf[bar]].filter((row) => row < view.rows.length);
  const rows = [];
  for (let place = view.bar.indexOf(bar); place >= 0; place = view.bar.indexOf(bar, place + 1)) rows.push(rowOf[place]);
  return rows.filter((row) => row < view.rows.length);
}

/**
 * Where an arrow key leads: `across` bars along the row, or to the nearest bar in the next row `down`.
 * @param {Scene} scene
 * @param {number} row
 * @param {number} across
 * @param {number} down
 */
export function neighbourOf({ layout, begins, selected, port }, row, across, down) {
  /** @param {number} at */
  const barsOf = (at) => layout.rows[at].lanes.flatMap((lane) => [...lane]).sort((a, b) => begins[a] - begins[b]);
  if (across && selected >= 0 && layout.rows[row]) {
    const bars = barsOf(row);
    return { row, bar: bars[bars.indexOf(selected) + across] ?? selected };
  }
  const [time, stride] = selected < 0 ? [port.from, 1] : [begins[selected], down || 1];
  for (let at = selected < 0 ? rowAt(layout, port.scroll) : row + stride; layout.rows[at]; at += stride) {
    const bars = barsOf(at).sort((a, b) => Math.abs(begins[a] - time) - Math.abs(begins[b] - time));
    if (bars.length > 0) return { row: at, bar: bars[0] };
  }
  return { row, bar: selected };
}
