// Cells as spreadsheets put them on the clipboard, and as the editor keeps them.

/**
 * Splits tab-separated text. A cell in quotes may hold tabs, line breaks and doubled quotes.
 * @param {string} text
 */
export function pastedRows(text) {
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r\n|\r|\n|$)/y;
  const body = text.replace(/(\r\n|\r|\n)$/, "");
  /** @type {string[][]} */
  const rows = [[]];
  for (let match = cell.exec(body); match; match = cell.exec(body)) {
    rows[rows.length - 1].push(match[2] ?? match[1].replaceAll('""', '"'));
    if (match[3] === "") break;
    if (match[3] !== "\t") rows.push([]);
  }
  return rows;
}

/**
 * A number where the text is exactly how that number is written, so that "007" stays a name.
 * @param {string} text
 * @returns {Plain}
 */
export function typedCell(text) {
  return text === "" ? null : /^-?[\d.]+$/.test(text) && String(Number(text)) === text ? Number(text) : text;
}

/**
 * "1.234" may come from a sheet that groups thousands with points, so it is left for the reader to judge.
 * @param {string} text
 */
export function pastedCell(text) {
  return /^-?[1-9]\d{0,2}\.\d{3}$/.test(text) ? text : typedCell(text);
}

/**
 * If a pasted row repeats the sheet's headings, the column that each of its cells names.
 * @param {string[]} row
 * @param {Plain[]} headings
 */
export function headedColumns(row, headings) {
  /** @param {Plain} name */
  const plain = (name) => String(name ?? "").toLowerCase().replace(/[\s_]/g, "");
  const columns = row.map((name) => name ? headings.map(plain).indexOf(plain(name)) : -1);
  return columns.includes(-1) ? null : columns;
}
