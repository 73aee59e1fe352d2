// The page's colours, as a canvas needs them.

/** @typedef {ReturnType<typeof readPalette>} Palette */

/** @param {CanvasRenderingContext2D} pen */
export function readPalette(pen) {
  const style = getComputedStyle(document.documentElement);
  /** @param {string} name */
  const colour = (name) => style.getPropertyValue(`--${name}`).trim();
  /** @param {string} line @param {string} back @param {number} size */
  const hatching = (line, back, size) => {
    const tile = Object.assign(document.createElement("canvas"), { width: size, height: size });
    const brush = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
    brush.fillStyle = back;
    brush.fillRect(0, 0, size, size);
    brush.fillStyle = line;
    for (let x = 0; x < size; x++) brush.fillRect(x, size - 1 - x, 1, 1);
    return pen.createPattern(tile, "repeat") ?? back;
  };
  return {
    font: style.fontFamily,
    ink: colour("ink"),
    muted: colour("muted"),
    line: colour("line"),
    surface: colour("surface"),
    sunken: colour("sunken"),
    bad: colour("bad"),
    onColour: colour("on-colour"),
    hues: Array.from({ length: 8 }, (_, index) => colour(`colour-${index}`)),
    setup: hatching(colour("muted"), colour("line"), 4),
    down: colour("down"),
  };
}
