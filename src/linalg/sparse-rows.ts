/** Compressed sparse rows in ordinary memory, for set-up. */
export interface SparseRows {
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

export function rowCount(rows: SparseRows): number {
  return rows.starts.length - 1;
}

/** Builds rows one after another, adding up the entries that share a column. */
export class RowBuilder {
  private readonly starts: number[] = [0];
  private readonly places: Int32Array;
  private columns: Int32Array;
  private values: Float64Array;
  private rowStart = 0;
  private length = 0;

  constructor(columnCount: number, expectedEntries = 1024) {
    this.places = new Int32Array(columnCount).fill(-1);
    this.columns = new Int32Array(Math.ceil(expectedEntries) + 1);
    this.values = new Float64Array(this.columns.length);
  }

  add(column: number, value: number): void {
    const place = this.places[column];
    if (place >= this.rowStart) {
      this.values[place] += value;
      return;
    }
    if (this.length === this.columns.length) this.grow();
    this.places[column] = this.length;
    this.columns[this.length] = column;
    this.values[this.length++] = value;
  }

  /** Adds a multiple of a row of another matrix. */
  addRow({ starts, columns, values }: SparseRows, row: number, factor: number): void {
    for (let k = starts[row]; k < starts[row + 1]; k++) this.add(columns[k], factor * values[k]);
  }

  endRow(): void {
    this.starts.push(this.length);
    this.rowStart = this.length;
  }

  finish(): SparseRows {
    const { length } = this;
    return {
      starts: Int32Array.from(this.starts),
      columns: this.columns.subarray(0, length),
      values: this.values.subarray(0, length),
    };
  }

  private grow(): void {
    const { columns, values } = this;
    this.columns = new Int32Array(2 * columns.length);
    this.values = new Float64Array(2 * values.length);
    this.columns.set(columns);
    this.values.set(values);
  }
}

export function diagonalOf(rows: SparseRows): Float64Array {
  const diagonal = new Float64Array(rowCount(rows));
  for (let i = 0; i < diagonal.length; i++) {
    for (let k = rows.starts[i]; k < rows.starts[i + 1]; k++) if (rows.columns[k] === i) diagonal[i] = rows.values[k];
  }
  return diagonal;
}

/** A row as column, value, column, value…, to be sent to a rank that knows the columns by other names. */
export function listRow(
  { starts, columns, values }: SparseRows,
  row: number,
  nameOf: (column: number) => number,
): number[] {
  const list: number[] = [];
  for (let k = starts[row]; k < starts[row + 1]; k++) list.push(nameOf(columns[k]), values[k]);
  return list;
}
