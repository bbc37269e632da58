import { closeSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { nameInCsvCell } from '../results/text.js';

// The CommonJS build is one file, and loads several times sooner.
const { parse } = createRequire(import.meta.url)('csv-parse/sync') as typeof import('csv-parse/sync');

export interface Table {
  names: string[];
  columns: number[][];
  /** Whether rows were merged. */
  thinned: boolean;
}

const CHUNK_BYTES = 1 << 20;
const MOST_ROWS = 2000;

/** For each column, the lowest and the highest value of some rows, in the order in which they came. */
type Extremes = [early: number[], late: number[]];

function absorb([early, late]: Extremes, row: number[]): void {
  for (let k = 0; k < row.length; k++) {
    const value = row[k];
    const rising = early[k] <= late[k];
    if (Number.isNaN(early[k])) early[k] = late[k] = value;
    else if (rising ? value > late[k] : value < late[k]) late[k] = value;
    else if (rising ? value < early[k] : value > early[k]) [early[k], late[k]] = [late[k], value];
  }
}

/** Keeps a bounded number of rows, which hold every peak of all the rows that it was given. */
class Envelope {
  private rows: number[][] = [];
  /** How many of the given rows a pair of kept ones stands for. */
  span = 2;
  private count = 0;

  add(row: number[]): void {
    const place = this.count++ % this.span;
    if (place === 0 && this.rows.length === MOST_ROWS) this.halve();
    if (this.span === 2) this.rows.push(row);
    else if (place === 0) this.rows.push(row, [...row]);
    else absorb(this.rows.slice(-2) as Extremes, row);
  }

  column(k: number): number[] {
    return this.rows.map((row) => row[k]);
  }

  private halve(): void {
    const { rows } = this;
    this.rows = [];
    for (let n = 0; n < rows.length; n += 4) {
      const merged: Extremes = [rows[n], [...rows[n]]];
      for (const row of rows.slice(n + 1, n + 4)) absorb(merged, row);
      this.rows.push(...merged);
    }
    this.span *= 2;
  }
}

/** Whole lines, a byte to a character. A last line that was cut short is left out. */
function* linesOf(file: string): Generator<string> {
  const handle = openSync(file, 'r');
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    let rest = '';
    for (let size; (size = readSync(handle, chunk)) > 0;) {
      const lines = (rest + chunk.toString('latin1', 0, size)).split('\n');
      rest = lines.pop()!;
      yield* lines;
    }
  } finally {
    closeSync(handle);
  }
}

/** Reads a CSV file of numbers under a row of names, in bounded memory however long it is. */
export function readTable(file: string): Table {
  const envelope = new Envelope();
  let header = '';
  let names: string[] | undefined;
  for (const line of linesOf(file)) {
    if (names) {
      const row = line.split(',').map(parseFloat);
      if (row.length === names.length) envelope.add(row);
      continue;
    }
    header += `${line}\n`;
    const insideQuotes = header.split('"').length % 2 === 0;
    if (!insideQuotes) names = parse(Buffer.from(header, 'latin1'), { bom: true })[0].map(nameInCsvCell);
  }
  names ??= [];
  return { names, columns: names.map((_, k) => envelope.column(k)), thinned: envelope.span > 2 };
}
