// The panel's furniture: headings, dialogs, notices and menus.

import { button, fill, h } from "../draw/dom.js";
import { lasting, readable } from "../draw/numbers.js";
import { message } from "../draw/report.js";
import { Refusal } from "./api.js";

const MOST_FAULTS = 50;

/** @param {Child} title @param {Child} subtitle @param {Child[]} actions */
export function pageHeader(title, subtitle, ...actions) {
  return h(
    "header",
    { class: "spread page-header" },
    h("div", {}, h("h1", {}, title), h("p", { class: "subtitle" }, subtitle)),
    h("div", { class: "toolbar" }, actions),
  );
}

/** @param {string} title @param {Child} advice @param {Child} [action] */
export function emptyState(title, advice, action) {
  return h("div", { class: "empty" }, h("h3", {}, title), h("p", {}, advice), action);
}

/** @param {Child} text */
export function loading(text) {
  return h("div", { class: "empty", role: "status" }, h("i", { class: "spinner" }), h("p", {}, text));
}

/** @param {Tone} tone @param {string} text */
export function pill(tone, text) {
  return h("span", { class: `pill ${tone}` }, text);
}

/** @param {number} seconds Since 1970. */
export function ago(seconds) {
  const age = Date.now() / 1000 - seconds;
  if (age < 60) return "just now";
  return age < 86400 ? `${lasting(age).split(" ", 2).join(" ")} ago` : new Date(seconds * 1000).toLocaleDateString();
}

/** @param {FaultData[]} faults @param {(fault: FaultData) => void} [show] Goes to a fault's cell. */
export function faultList(faults, show) {
  const items = faults.slice(0, MOST_FAULTS).map((fault) => {
    const place = show && fault.cell
      ? button(fault.place, () => show(fault), { class: "link" })
      : h("strong", {}, fault.place);
    return h("li", {}, fault.place && [place, ": "], fault.cause, h("div", { class: "remedy" }, fault.remedy));
  });
  const left = faults.length - items.length;
  return h("ul", { class: "faults" }, items, left > 0 && h("li", {}, `and ${readable(left)} more`));
}

/** @param {unknown} error */
export function errorMessage(error) {
  const faults = error instanceof Refusal ? error.faults : [];
  return message("bad", h("strong", {}, sentenceOf(error)), faults.length > 0 && faultList(faults));
}

/** @param {unknown} error */
function sentenceOf(error) {
  const text = error instanceof Error ? error.message : String(error);
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {Node} content */
export function toast(content) {
  const close = button("×", () => node.remove(), { class: "quiet icon", "aria-label": "Dismiss" });
  const node = h("div", { class: "toast" }, content, close);
  fill(/** @type {Element} */ (document.getElementById("toasts")), node);
  if (node.querySelector(".good")) setTimeout(() => node.remove(), 3000);
}

/**
 * A button that is busy while its work lasts, and shows any failure.
 * @param {Child} label
 * @param {() => Promise<unknown>} work
 * @param {import("../draw/dom.js").Attributes} attributes
 */
export function action(label, work, attributes = {}) {
  const node = button(label, async () => {
    if (node.hasAttribute("aria-busy")) return;
    node.setAttribute("aria-busy", "true");
    await work().catch((error) => toast(errorMessage(error)));
    node.removeAttribute("aria-busy");
  }, attributes);
  return node;
}

/**
 * A button that opens a list, whose entries are fetched when it opens.
 * @param {string} label
 * @param {() => Promise<Child>} entries
 */
export function menu(label, entries) {
  const list = h("div", { class: "menu-list" });
  const opener = h("summary", { class: "button" }, label);
  const node = h("details", { class: "menu" }, opener, list);
  node.addEventListener("toggle", async () => {
    if (!node.open) return;
    fill(list, loading("Loading…"));
    fill(list, await entries().catch(errorMessage));
  });
  node.addEventListener("focusout", (event) => {
    if (!(event.relatedTarget instanceof Node && node.contains(event.relatedTarget))) {
      setTimeout(() => node.open = false, 200);
    }
  });
  node.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    node.open = false;
    opener.focus();
  });
  return node;
}

/** @param {string} label @param {HTMLElement} control @param {string} [hint] */
export function field(label, control, hint) {
  control.setAttribute("aria-label", label);
  return h("label", { class: "field" }, h("span", {}, label), control, hint && h("span", { class: "hint" }, hint));
}

/** @param {string[]} options @param {string | undefined} chosen */
export function choice(options, chosen) {
  return h("select", {}, options.map((value) => h("option", { value, selected: value === chosen }, value)));
}

/**
 * A modal form. It stays open and shows the reason if `submit` fails, and resolves when it closes.
 * @param {string} title
 * @param {Child} content
 * @param {string} verb
 * @param {() => unknown} submit
 * @returns {Promise<void>}
 */
export function ask(title, content, verb, submit) {
  const [dialog, failure] = [h("dialog", { "aria-label": title }), h("div")];
  const confirm = h("button", { class: "primary" }, verb);
  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (confirm.hasAttribute("aria-busy")) return;
    confirm.setAttribute("aria-busy", "true");
    try {
      await submit();
      dialog.close();
    } catch (error) {
      fill(failure, errorMessage(error));
    }
    confirm.removeAttribute("aria-busy");
  }
  const buttons = h("footer", { class: "toolbar" }, button("Cancel", () => dialog.close()), confirm);
  const form = h("form", { class: "stack", onsubmit }, h("h2", {}, title), content, failure, buttons);
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((closed) => dialog.addEventListener("close", () => closed(dialog.remove())));
}

/**
 * Fills an element anew, keeping the focus on the control with the same `data-key`.
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function refill(parent, ...children) {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && parent.contains(focused) && focused.dataset.key;
  fill(parent, children);
  if (key) {
    /** @type {HTMLElement | null} */ (parent.querySelector(`[data-key="${CSS.escape(key)}"]`))?.focus({
      preventScroll: true,
    });
  }
}
