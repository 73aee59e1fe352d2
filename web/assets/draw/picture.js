// A problem's own SVG, copied shape by shape so that nothing active can come with it.

import { fill, h, legend, svg } from "./dom.js";

const SHAPES = new Set(
  "svg g defs marker pattern clipPath title desc rect circle ellipse line polyline polygon path text tspan".split(" "),
);

/** @param {Node} node @returns {Child} */
function inertCopy(node) {
  if (!(node instanceof Element)) return node.nodeType === Node.TEXT_NODE ? node.textContent : null;
  if (!SHAPES.has(node.localName)) return null;
  const kept = [...node.attributes].filter(({ name }) => !/^on|^style$|^xmlns|href$/i.test(name));
  const attributes = Object.fromEntries(kept.map(({ name, value }) => [name, value]));
  return svg(/** @type {"svg"} */ (node.localName), attributes, [...node.childNodes].map(inertCopy));
}

/** @returns {Drawing<PictureData>} */
export function picture() {
  const [frame, keys] = [h("div", { class: "picture scrolls", tabindex: 0 }), h("div")];
  return {
    node: h("div", {}, frame, keys),
    update(data) {
      const source = new DOMParser().parseFromString(data.svg, "text/html").querySelector("svg");
      const copy = source && inertCopy(source);
      const width = copy instanceof SVGSVGElement && copy.viewBox.baseVal?.width;
      if (width) copy.style.cssText = `min-width:${width * 0.75}px;max-width:${width * 1.25}px`;
      fill(frame, copy);
      fill(keys, legend(data.legend.map(([colour, meaning]) => [`back-${colour}`, meaning])));
    },
  };
}
