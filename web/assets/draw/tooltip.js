// The one tooltip of a page.

import { fill, h } from "./dom.js";
import { clamp, readable } from "./numbers.js";

const TIP = h("div", { class: "tooltip", role: "tooltip", hidden: true });
addEventListener("scroll", hideTip, true);
addEventListener("hashchange", hideTip);

/**
 * Named values, as a list.
 * @param {[Child, Plain][]} facts
 */
export function factList(facts) {
  const items = facts.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, readable(value))));
  return h("dl", { class: "facts" }, items);
}

/** @param {{clientX: number, clientY: number}} at @param {string} title @param {[Child, Plain][]} facts */
export function showTip({ clientX, clientY }, title, facts) {
  if (!TIP.isConnected) document.body.append(TIP);
  fill(TIP, h("strong", {}, title), factList(facts));
  TIP.hidden = false;
  const fitsRight = clientX + TIP.offsetWidth + 24 < innerWidth;
  TIP.style.left = `${Math.max(4, fitsRight ? clientX + 14 : clientX - TIP.offsetWidth - 14)}px`;
  TIP.style.top = `${clamp(clientY + 14, 4, innerHeight - TIP.offsetHeight - 8)}px`;
}

export function hideTip() {
  TIP.hidden = true;
}

/**
 * Listeners that give an element a tooltip.
 * @param {string} title
 * @param {() => [Child, Plain][]} facts
 */
export function tipped(title, facts) {
  return {
    onpointermove: (/** @type {PointerEvent} */ event) => showTip(event, title, facts()),
    onpointerleave: hideTip,
  };
}
