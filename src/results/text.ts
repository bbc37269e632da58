// Names from a user's files must stay plain text wherever they are written.

export function escapeMarkup(text: string): string {
  // XML has no way to write control characters, U+FFFE or U+FFFF.
  return text.replace(/[\p{Cc}\ufffe\uffff]/gu, ' ').replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** Undoes `escapeMarkup`. */
export function unescapeMarkup(text: string): string {
  return text.replace(/&#(\d+);/g, (_, code: string) => String.fromCharCode(Number(code)));
}

/** A leading apostrophe keeps a spreadsheet from running a name as a formula. */
function csvCell(cell: string | number): string {
  if (typeof cell === 'number') return String(cell);
  const inert = /^'*[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** The name that a parsed CSV cell stands for, without the apostrophe that guards it. */
export function nameInCsvCell(cell: string): string {
  return cell.replace(/^'(?='*[=+\-@\t\r])/, '');
}

/** The scalars' column names. A species that is named like one of the `fixed` columns gets a prefix. */
export function scalarColumns(scalars: string[], fixed: string[]): string[] {
  return scalars.map((name) => (fixed.includes(name) ? `species:${name}` : name));
}

export function csvRow(cells: (string | number)[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}
