// Draws report.html from the data inside it.

import { h } from "./draw/dom.js";
import { reportView } from "./draw/report.js";
import { searchView } from "./draw/search.js";
import { themeSwitch } from "./draw/theme.js";

function drawPage() {
  /** @type {PageData} */
  const { report, search } = JSON.parse(document.getElementById("data")?.textContent ?? "");
  const main = document.querySelector("main");
  document.querySelector(".top > div")?.append(themeSwitch());
  const plan = reportView();
  main?.append(plan.node);
  plan.update(report);
  if (!search) return;
  const account = searchView();
  main?.append(h("h2", { class: "part" }, "How it was found"), account.node);
  account.update(search);
}

drawPage();
