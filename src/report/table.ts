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

/** Whole lines from a position on, a byte to a character. A last line that was cut short is left out. */
function* linesOf(file: string, start: number): Generator<string> {
  const handle = openSync(file, 'r');
  try {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    let rest = '';
    for (let size, at = start; (size = readSync(handle, chunk, 0, CHUNK_BYTES, at)) > 0; at += size) {
      const lines = (rest + chunk.toString('latin1', 0, size)).split('\n');
      rest = lines.pop()!;
      yield* lines;
    }
  } finally {
    closeSync(handle);
  }
}

/** Reads a CSV file of numbers under a row of names, in bounded memory however long it is. */
export class TableReader {
  private readonly envelope = new Envelope();
  private position = 0;
  private header = '';
  private names?: string[];

  /** Of a file that grows, each call reads only what is new. */
  read(file: string): Table {
    const { envelope } = this;
    for (const line of linesOf(file, this.position)) {
      this.position += line.length + 1;
      if (this.names) {
        const row = line.split(',').map(parseFloat);
        if (row.length === this.names.length) envelope.add(row);
        continue;
      }
      this.header += `${line}\n`;
      const insideQuotes = this.header.split('"').length % 2 === 0;
      if (!insideQuotes) this.names = parse(Buffer.from(this.header, 'latin1'), { bom: true })[0].map(nameInCsvCell);
    }
    const { names = [] } = this;
    return { names, columns: names.map((_, k) => envelope.column(k)), thinned: envelope.span > 2 };
  }
}

export function readTable(file: string): Table {
  return new TableReader().read(file);
}
