// From an entry of the case's `tables` to the function that expressions call.
import { createHash } from 'node:crypto';
import { printable } from '../errors.js';
import type { Table } from '../problem/table.js';
import type { Complain, Path } from './mistakes.js';
import type { CaseData } from './schema.js';
import { TableFileError, readTableFile } from './table-file.js';
import { locateFile } from './text.js';

type Entry = CaseData['tables'][string];

/** The rows may exceed the period by this share, which is put down to rounding. */
const OVERHANG = 0.01;

function makeTable(given: number[][], period?: number): Table {
  const [start, value] = given[0];
  const rows = period && given.at(-1)![0] - start < (1 - 1e-9) * period ? [...given, [start + period, value]] : given;
  const [xs, ys] = [0, 1].map((k) => Float64Array.from(rows, (row) => row[k]));
  const digest = createHash('sha256').update(xs).update(ys).update(String(period)).digest('hex').slice(0, 16);
  return { digest, rows: given.length, xs, ys, period };
}

/** The first row that does not lie beyond the one before it, and what to say of it. */
function findDisorder(rows: number[][]): { row: number; message: string } | undefined {
  const row = rows.findIndex(([x], n) => n > 0 && x <= rows[n - 1][0]);
  if (row < 0) return undefined;
  const [before, x] = [rows[row - 1][0], rows[row][0]];
  const advice = x === before ? '. For a jump, put the two rows a little apart' : '';
  return { row, message: `the first column is not increasing: ${x} follows ${before}${advice}` };
}

function readRows(path: Path, entry: Entry, folder: string, complain: Complain): number[][] | void {
  if ((entry.file === undefined) === (entry.rows === undefined)) return complain(path, 'needs either file or rows');
  if (entry.rows) {
    const idle = (['columns', 'decimal'] as const).find((key) => entry[key]);
    if (idle) return complain([...path, idle], 'this is only for a file');
    const disorder = findDisorder(entry.rows);
    return disorder ? complain([...path, 'rows', disorder.row], disorder.message) : entry.rows;
  }
  const file = locateFile(folder, entry.file!);
  try {
    const { rows, lines } = readTableFile(file, entry);
    const disorder = findDisorder(rows);
    if (disorder) throw new TableFileError(disorder.message, lines[disorder.row]);
    return rows;
  } catch (error) {
    if (!(error instanceof TableFileError)) throw error;
    complain([...path, 'file'], `${printable(file)}${error.line ? `:${error.line}` : ''}: ${error.message}`);
  }
}

/** After a complaint it is 1 everywhere, so that the checks can go on. */
export function loadTable(path: Path, entry: Entry | undefined, folder: string, complain: Complain): Table {
  const rows = entry && readRows(path, entry, folder, complain);
  if (!rows) return makeTable([[0, 1]]);
  const { period } = entry;
  const [first, last] = [rows[0][0], rows.at(-1)![0]];
  if (period && last - first > (1 + OVERHANG) * period)
    complain(
      [...path, 'period'],
      `the rows run from ${first} to ${last}, which is more than the period of ${period}. Are both in the same unit?`,
    );
  return makeTable(rows, period);
}
