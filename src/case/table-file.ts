// Two columns of numbers from a text file, however a spreadsheet, a logger or a person has saved it.
import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describeFileError, printable, quote } from '../errors.js';
import { matchName, suggest } from './names.js';
import { decodeWide } from './text.js';

export type DecimalMark = 'point' | 'comma';

export interface TableFormat {
  /** By heading, or by number from 1. */
  columns?: string[];
  decimal?: DecimalMark;
}

/** What is wrong with a file, and where. */
export class TableFileError extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

interface Row {
  line: number;
  cells: string[];
}

const MOST_BYTES = 2 ** 24;
const SNIFFED_LINES = 200;
/** Where several fit, the earlier wins: beside any other separator a comma is decimal. */
const SEPARATORS = [';', '\t', '|', ' ', ',', ', '];
/** A spreadsheet's errors, such as #N/A, start no comment. */
const COMMENT = /^[ \t]*"?(#(?!N\/?[AV]\b|[A-Z/0]+[!?])|%|\/\/|!).*$/gm;
const PLACEHOLDER = /^(nan|inf|infinity|n\/?a|null|none)$/i;
const TIME_HEADING = /^(t|[Tt]ime|TIME)(?!\p{L})/u;

function numberPattern(decimal: string, thousands: string): RegExp {
  const whole = `\\d+|[1-9]\\d{0,2}(?:[${thousands} '’]\\d{3})+`;
  return new RegExp(`^[-+]?(?:(?:${whole})(?:[${decimal}]\\d*)?|[${decimal}]\\d+)(?:[ed][-+]?\\d+)?$`, 'i');
}

const NUMBER = { point: numberPattern('.', ','), comma: numberPattern(',', '.') };

function isNumber(cell = ''): boolean {
  return NUMBER.point.test(cell) || NUMBER.comma.test(cell);
}

function toNumber(cell: string, mark: DecimalMark): number {
  const digits = cell.replace(mark === 'point' ? /[, '’]/g : /[. '’]/g, '');
  return Number(digits.replace(',', '.').replace(/d/i, 'e'));
}

function readText(file: string): string {
  let bytes: Buffer;
  try {
    const stats = statSync(file);
    if (!stats.isFile() && !stats.isDirectory()) throw new Error('it is not a plain file');
    if (stats.size > MOST_BYTES) throw new Error('the limit is 16 MiB');
    bytes = readFileSync(file);
  } catch (error) {
    throw new TableFileError(`cannot read the table: ${describeFileError(error)}`);
  }
  // Code pages agree on what numbers are written with.
  const text = decodeWide(bytes) ?? bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  if (text.includes('\0')) throw new TableFileError('this is a binary file. Save the table as CSV');
  return text
    .replace(/\ufeff|\u200b|\cZ/g, '')
    .replace(/\r\r?\n|\r/g, '\n')
    .replace(/[\u00a0\u2009\u202f]/g, ' ')
    .replace(/[−–]/g, '-')
    .replace(COMMENT, '');
}

/** The rows that hold anything. */
function split(text: string, separator: string, lastLine?: number): Row[] {
  // The CommonJS build loads at once, and only for a case that has a table.
  const { parse } = createRequire(import.meta.url)('csv-parse/sync') as typeof import('csv-parse/sync');
  const spaced = separator === ' ';
  const records = parse(text, {
    delimiter: spaced ? [' ', '\t'] : separator,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    to_line: lastLine,
  });
  const rows: Row[] = [];
  let line = 1;
  for (const record of records) {
    const cells = record.map((cell) => cell.trim().replace(/^(["'])(.*)\1$/, '$2'));
    if (cells.some(Boolean)) rows.push({ line, cells: spaced ? cells.filter(Boolean) : cells });
    // A quoted cell may span lines.
    line += record.join('').split('\n').length;
  }
  return rows;
}

/** The one that gives the most rows of numbers. Rows with nothing else, and then with just two, count for more. */
function findSeparator(text: string): string {
  const scores = SEPARATORS.map((separator) => {
    try {
      return split(text, separator, SNIFFED_LINES).reduce((score, { cells }) => {
        const numbers = cells.filter(isNumber).length;
        const pure = numbers === cells.filter(Boolean).length;
        return numbers < 2 ? score : score + 1 + Number(pure) + Number(pure && numbers === 2);
      }, 0);
    } catch {
      return 0;
    }
  });
  const best = Math.max(...scores);
  return best > 0 ? SEPARATORS[scores.indexOf(best)] : (SEPARATORS.find((s) => s !== ' ' && text.includes(s)) ?? ' ');
}

function describeRow({ cells }: Row): string {
  return cells.filter(Boolean).slice(0, 6).map(quote).join(', ');
}

/** A letter for each cell: n for a number, w for a word, and a space for none. */
function shapeOf({ cells }: Row): string {
  return cells
    .map((cell) => (isNumber(cell) ? 'n' : cell ? 'w' : ' '))
    .join('')
    .trimEnd();
}

/** The commonest among the first rows that have two numbers. */
function usualShape(rows: Row[]): string | undefined {
  const counts = new Map<string, number>();
  for (const shape of rows.slice(0, SNIFFED_LINES).map(shapeOf))
    if (/n.*n/.test(shape)) counts.set(shape, (counts.get(shape) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** Parts the rows of numbers from the title and the header above them, and from any words below. */
function findBody(rows: Row[]): { above: Row[]; body: Row[] } {
  const usual = usualShape(rows);
  if (!usual) {
    const likely = rows.find(({ cells }) => /^[-+.]?\d/.test(cells[0])) ?? rows[0];
    if (!likely) throw new TableFileError('the table is empty');
    throw new TableFileError(`expected two plain numbers in a row, and found ${describeRow(likely)}`, likely.line);
  }
  let first = rows.findIndex((row) => shapeOf(row) === usual);
  const start = usual.indexOf('n');
  // A damaged first row must not pass for a title, or for a note such as "Rate, 1000".
  const isDamaged = (row: Row): boolean =>
    shapeOf(row).includes('n') &&
    shapeOf(row).split('w').length <= usual.split('w').length + 1 &&
    (!/^\p{L}\D+$/u.test(row.cells[start] ?? '') || PLACEHOLDER.test(row.cells[start]));
  while (first > 0 && isDamaged(rows[first - 1])) first--;
  const last = rows.findLastIndex(({ cells }) => cells.some(isNumber) || /^[-+.]?\d/.test(cells[start] ?? ''));
  return { above: rows.slice(0, first), body: rows.slice(first, last + 1) };
}

function findColumn(wanted: string, above: Row[]): number {
  if (/^[1-9]\d*$/.test(wanted)) return Number(wanted) - 1;
  for (const { cells } of above.toReversed()) {
    const heading = matchName(wanted, cells);
    if (heading !== undefined) return cells.indexOf(heading);
  }
  const headings = above.at(-1)?.cells.filter(Boolean);
  const advice = headings ? suggest(wanted, headings, 'It has') : 'It has no header; count the columns from 1';
  throw new TableFileError(`there is no column ${quote(wanted)}. ${advice}`, above.at(-1)?.line);
}

/** The two that are in use. Empty ones, and remarks, do not count. */
function findOnlyColumns(above: Row[], body: Row[], separator: string): number[] {
  const filled = ({ cells }: Row): number[] => cells.flatMap((cell, k) => (isNumber(cell) ? k : []));
  const wide = body.find((row) => filled(row).length > 2);
  if (!wide) {
    const chosen = filled(body.find((row) => filled(row).length === 2)!);
    const [first, second] = chosen.map((k) => TIME_HEADING.test(above.at(-1)?.cells[k] ?? ''));
    if (first || !second) return chosen;
    const [one, two] = chosen.map((k) => k + 1);
    throw new TableFileError(
      `the time stands second, and the argument is expected first. Add "columns: [${two}, ${one}]", or [${one}, ${two}] to keep the order`,
      above.at(-1)!.line,
    );
  }
  const commas = separator === ',' ? '. If some of the commas are decimal, save the file with semicolons' : '';
  throw new TableFileError(
    `expected two values, and found ${filled(wide).length}: ${describeRow(wide)}. Choose two with "columns: [1, 2]"${commas}`,
    wide.line,
  );
}

/** One number that can be read only one way, such as 0,5 or 1.25, settles it for the file. */
function findDecimalMark(rows: Row[], separator: string): DecimalMark {
  const find = (holds: (cell: string) => boolean): { line: number; cell: string } | undefined => {
    const row = rows.find(({ cells }) => cells.some(holds));
    return row && { line: row.line, cell: row.cells.find(holds)! };
  };
  const [point, comma] = [NUMBER.comma, NUMBER.point].map((other) => find((cell) => !other.test(cell)));
  if (point && comma) {
    const [early, late] = [point, comma].sort((a, b) => a.line - b.line);
    throw new TableFileError(
      `${quote(late.cell)} has another decimal mark than ${quote(early.cell)} on line ${early.line}`,
      late.line,
    );
  }
  if (point || comma) return point ? 'point' : 'comma';
  const doubtful = find((cell) => (separator === ';' ? /[.,]/ : /,/).test(cell));
  if (!doubtful) return 'point';
  const [first, second] = (['point', 'comma'] as const).map((mark) => toNumber(doubtful.cell, mark));
  throw new TableFileError(
    `${quote(doubtful.cell)} is ambiguous. Add "decimal: point" if it is ${first}, or "decimal: comma" if it is ${second}`,
    doubtful.line,
  );
}

/** Each row's two numbers, and its line. Throws a TableFileError. */
export function readTableFile(file: string, { columns, decimal }: TableFormat): { rows: number[][]; lines: number[] } {
  const text = readText(file);
  const separator = findSeparator(text);
  let all: Row[];
  try {
    all = split(text, separator);
  } catch (error) {
    throw new TableFileError(`this is not CSV: ${printable((error as Error).message.slice(0, 200))}`);
  }
  const { above, body } = findBody(all);
  const chosen = columns?.map((wanted) => findColumn(wanted, above)) ?? findOnlyColumns(above, body, separator);
  const pairs = body.map(({ line, cells }) => ({ line, cells: chosen.map((k) => cells[k] ?? '') }));
  const refuse = (accepts: (cell: string) => boolean, what: string): void => {
    for (const { line, cells } of pairs) {
      const k = cells.findIndex((cell) => !accepts(cell));
      if (k >= 0)
        throw new TableFileError(
          cells[k] ? `${quote(cells[k])} is not ${what}` : `column ${chosen[k] + 1} is empty`,
          line,
        );
    }
  };
  refuse(isNumber, 'a number');
  const mark = decimal ?? findDecimalMark(pairs, separator);
  refuse((cell) => NUMBER[mark].test(cell), `a number with a decimal ${mark}`);
  refuse((cell) => Number.isFinite(toNumber(cell, mark)), 'a finite number');
  return {
    rows: pairs.map(({ cells }) => cells.map((cell) => toNumber(cell, mark))),
    lines: pairs.map(({ line }) => line),
  };
}
