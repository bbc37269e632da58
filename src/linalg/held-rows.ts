// Compressed sparse rows in the workspace, and what the multigrid's set-up does with them.
import type { Float64s, Int32s } from '../kernels/arrays.js';
import type { Pool } from '../kernels/pool.js';
import { type SparseRows, rowCount } from './sparse-rows.js';

export interface HeldRows extends SparseRows {
  starts: Int32s;
  columns: Int32s;
  values: Float64s;
  /** A matrix of the same pattern that tells better which unknowns belong together; or else the values again. */
  ties: Float64s;
}

export function emptyRows(pool: Pool, count: number, entries: number, withTies = true): HeldRows {
  const values = pool.float64(entries);
  return {
    starts: pool.int32(count + 1),
    columns: pool.int32(entries),
    values,
    ties: withTies ? pool.float64(entries) : values,
  };
}

/** A copy of some matrices, one below the other. */
export function hold(pool: Pool, ...parts: (SparseRows & { ties?: Float64Array })[]): HeldRows {
  const sum = (measure: (part: SparseRows) => number): number =>
    parts.reduce((total, part) => total + measure(part), 0);
  const withTies = parts.some(({ values, ties = values }) => ties !== values);
  const whole = emptyRows(
    pool,
    sum(rowCount),
    sum(({ starts }) => starts.at(-1)! - starts[0]),
    withTies,
  );
  let row = 0;
  for (const { starts, columns, values, ties = values } of parts) {
    const [first, end, at] = [starts[0], starts.at(-1)!, whole.starts[row]];
    whole.columns.set(columns.subarray(first, end), at);
    whole.values.set(values.subarray(first, end), at);
    if (withTies) whole.ties.set(ties.subarray(first, end), at);
    whole.starts.set(at === first ? starts : starts.map((start) => start + at - first), row);
    row += starts.length - 1;
  }
  return whole;
}

/** Gives column j the number numbers[j], in place. */
export function renumber(pool: Pool, { starts, columns }: HeldRows, numbers: Int32Array): void {
  pool.kernels.lookUp(starts.at(-1)!, columns, pool.adopt(numbers), columns);
}

/** The transpose of the values in the first `count` rows. */
export function transpose(pool: Pool, rows: HeldRows, count: number, columnCount: number): HeldRows {
  const { kernels } = pool;
  const entries = rows.starts[count];
  const { starts, members } = pool.group(rows.columns.subarray(0, entries), columnCount);
  const [rowOfEntry, values] = [pool.int32(entries), pool.float64(entries)];
  kernels.listRows(count, rows.starts, rowOfEntry);
  kernels.gather(entries, members, 8, rows.values, values);
  kernels.lookUp(entries, members, rowOfEntry, members);
  return { starts, columns: members, values, ties: values };
}

export function multiply(pool: Pool, left: HeldRows, right: HeldRows, columnCount: number): HeldRows {
  const count = rowCount(left);
  const seen = pool.int32(columnCount);
  const entries = pool.kernels.countProductEntries(count, left.starts, left.columns, right.starts, right.columns, seen);
  const product = emptyRows(pool, count, entries);
  pool.kernels.multiplyRows({
    count,
    leftStarts: left.starts,
    leftColumns: left.columns,
    leftValues: left.values,
    leftTies: left.ties,
    rightStarts: right.starts,
    rightColumns: right.columns,
    rightValues: right.values,
    rightTies: right.ties,
    places: seen.fill(0),
    ...product,
  });
  return product;
}
