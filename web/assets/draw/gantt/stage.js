// The canvas of a Gantt chart, and how it is panned, zoomed and scrolled.

import { h } from "../dom.js";
import { clamp } from "../numbers.js";
import { hideTip } from "../tooltip.js";
import { AXIS_HEIGHT, zoomOf } from "./layout.js";
import { paintGantt } from "./paint.js";
import { readPalette } from "./palette.js";

const TALLEST = 560;
/** Browsers cap an element's height, so a taller chart scrolls in proportion. */
const LONGEST_SCROLL = 8e6;

export class Stage {
  /** @type {Viewport} */
  port = { from: 0, to: 1, scroll: 0, width: 0, height: 0, gutter: 0 };
  /** @type {Scene | null} */
  scene = null;
  /** The times that the whole plan spans. */
  limits = [0, 1];
  /** Whether the chart shows the whole plan, and so should follow it as it changes. */
  fitted = true;
  frameRequest = 0;
  canvas = h("canvas");
  spacer = h("div");
  pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d", { alpha: false }));
  /** @type {import("./palette.js").Palette | null} */
  palette = null;
  paletteTheme = "";
  node = h("div", { class: "stage", tabindex: 0, role: "application" }, this.canvas, this.spacer);

  /**
   * @param {object} listeners
   * @param {(event: PointerEvent) => void} listeners.hover
   * @param {(event: PointerEvent) => void} listeners.click
   * @param {GanttOptions["linked"]} listeners.linked
   */
  constructor({ hover, click, linked }) {
    this.linked = linked;
    linked?.add((from, to) => {
      Object.assign(this.port, { from, to });
      this.repaint();
    });
    new ResizeObserver(() => this.repaint()).observe(this.node);
    // Held weakly, so that a chart which has left the page can be freed.
    const self = new WeakRef(this);
    addEventListener("themechange", repainter(self));
    this.node.addEventListener("scroll", () => this.repaint());
    this.canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.canvas.addEventListener("pointerleave", hideTip);
    this.listenForDrags(hover, click);
  }

  /** @param {Scene} scene @param {number[]} limits */
  present(scene, limits) {
    [this.scene, this.limits] = [scene, limits];
    const full = AXIS_HEIGHT + scene.layout.height;
    this.port.height = Math.min(full, TALLEST);
    this.node.style.height = this.canvas.style.height = `${this.port.height}px`;
    this.spacer.style.height = `${Math.min(full - this.port.height, LONGEST_SCROLL)}px`;
    if (this.fitted) this.fit();
    this.repaint();
  }

  /** Rows' pixels for each pixel that the browser scrolls. */
  get gearing() {
    return Math.max(1, (AXIS_HEIGHT + (this.scene?.layout.height ?? 0) - this.port.height) / LONGEST_SCROLL);
  }

  repaint() {
    this.frameRequest ||= requestAnimationFrame(() => {
      this.frameRequest = 0;
      if (this.scene && this.node.clientWidth > 0) this.paint(this.scene);
    });
  }

  /** @param {Scene} scene */
  paint(scene) {
    const { port, canvas, pen } = this;
    const theme = String(document.documentElement.dataset.theme);
    if (!this.palette || theme !== this.paletteTheme) [this.palette, this.paletteTheme] = [readPalette(pen), theme];
    port.width = this.node.clientWidth;
    port.scroll = this.node.scrollTop * this.gearing;
    const names = scene.layout.view.rows.slice(0, 500).map(({ name, note }) => name.length + (note?.length ?? 4));
    port.gutter = Math.round(clamp(7 * Math.max(0, ...names) + 34, 104, Math.min(240, port.width * 0.3)));
    const [width, height] = [port.width, port.height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    paintGantt(pen, this.palette, scene);
    this.node.dataset.drawn = `${port.from} ${port.to}`;
  }

  /**
   * Shows `span` units of time, starting as near to `from` as the plan allows.
   * @param {number} from
   * @param {number} span
   */
  show(from, span) {
    const [first, last] = this.limits;
    // Linked charts may need room for a longer plan than this one.
    const widest = (last - first) * (this.linked ? 4 : 1);
    span = clamp(span, Math.max(widest * 1e-8, Math.abs(last) * 1e-12), widest);
    this.port.from = clamp(from, first, Math.max(first, last - span));
    this.port.to = this.port.from + span;
    this.fitted = span >= last - first;
    this.linked?.forEach((follow) => follow(this.port.from, this.port.to));
    this.repaint();
  }

  fit() {
    const [first, last] = this.limits;
    const shared = this.linked && this.fitted ? this.port.to - this.port.from : 0;
    this.show(first, Math.max(last - first, shared));
  }

  /** @param {number} factor @param {number} [about] The share of the width that stays put. */
  zoom(factor, about = 0.5) {
    const span = this.port.to - this.port.from;
    this.show(this.port.from + about * (span - span / factor), span / factor);
  }

  /** @param {number} pixels */
  pan(pixels) {
    this.show(this.port.from + pixels / zoomOf(this.port), this.port.to - this.port.from);
  }

  /**
   * Brings a bar on screen, large enough to see.
   * @param {number} from
   * @param {number} to
   * @param {LaidRow | undefined} row
   */
  reveal(from, to, row) {
    const { port } = this;
    const tiny = to > from && (to - from) * zoomOf(port) < 3;
    const span = tiny ? (to - from) * 60 : port.to - port.from;
    if (tiny || to < port.from || from > port.to) this.show((from + to - span) / 2, span);
    const room = port.height - AXIS_HEIGHT;
    if (row && (row.top < port.scroll || row.top + row.height > port.scroll + room)) {
      this.node.scrollTop = (row.top - (room - row.height) / 2) / this.gearing;
    }
  }

  /**
   * A plain wheel is left to scroll the rows and the page.
   * @param {WheelEvent} event
   */
  wheel(event) {
    const { port } = this;
    if (event.ctrlKey || event.metaKey) {
      const about = clamp((event.offsetX - port.gutter) / (port.width - port.gutter), 0, 1);
      this.zoom(Math.exp(clamp(-event.deltaY, -40, 40) / 100), about);
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.pan(event.deltaX || event.deltaY);
    } else return;
    event.preventDefault();
    hideTip();
  }

  /** @param {(event: PointerEvent) => void} hover @param {(event: PointerEvent) => void} click */
  listenForDrags(hover, click) {
    /** @type {{last: PointerEvent, travelled: number} | null} */
    let drag = null;
    this.canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      drag = { last: event, travelled: 0 };
      this.canvas.setPointerCapture(event.pointerId);
    });
    this.canvas.addEventListener("pointermove", (event) => {
      if (!drag) return hover(event);
      const [across, down] = [drag.last.clientX - event.clientX, drag.last.clientY - event.clientY];
      drag = { last: event, travelled: drag.travelled + Math.hypot(across, down) };
      hideTip();
      this.pan(across);
      this.node.scrollTop += down / this.gearing;
    });
    this.canvas.addEventListener("pointerup", (event) => {
      if (drag && drag.travelled < 5) click(event);
      drag = null;
    });
    this.canvas.addEventListener("pointercancel", () => drag = null);
  }
}

/** @param {WeakRef<Stage>} stage */
function repainter(stage) {
  return () => stage.deref()?.repaint();
}
