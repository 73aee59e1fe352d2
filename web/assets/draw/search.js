// How a run searched: its map of islands, then its convergence and its islands' figures.

import { card, reportView } from "./report.js";
import { isCrowded, seaMap } from "./sea.js";

/** @returns {Drawing<SearchData>} */
export function searchView() {
  const [map, about] = [seaMap(), new Text()];
  const mapCard = card("Islands and currents", about, map.node);
  const view = reportView({}, [mapCard]);
  return {
    node: view.node,
    update({ report, sea }) {
      mapCard.classList.toggle("half", !isCrowded(sea));
      about.data = descentText(sea.lineage.flatMap((island) => sea.islands[island]?.name ?? []));
      view.update(report);
      map.update(sea);
    },
  };
}

/** @param {string[]} names */
function descentText(names) {
  if (names.length === 0) return "Each island evolves its own plans and sends migrants along the currents.";
  if (names.length === 1) return `The best plan was bred on island ${names[0]} alone.`;
  const shown = names.length > 12 ? [...names.slice(0, 3), "…", ...names.slice(-8)] : names;
  return `The best plan descended through islands ${shown.join(" → ")}.`;
}
