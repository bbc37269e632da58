// Names from a user's files must stay plain text wherever they are written.

export function escapeMarkup(text: string): string {
  // XML has no way to write control characters.
  return text.replace(/\p{Cc}/gu, ' ').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A leading apostrophe keeps a spreadsheet from running a name as a formula. */
function csvCell(cell: string | number): string {
  if (typeof cell === 'number') return String(cell);
  const inert = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csvRow(cells: (string | number)[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}
