// A sparse matrix as a list of chunks: four entries of one row, filled up with zeros. One loop runs through them all,
// where a loop for each row would end at a branch that the processor guesses wrong. A chunk is 4 values, then their
// columns as offsets in bytes, and then the offset of its row.
import {
  Float64s,
  Int32s,
  OptionalFloat64s,
  get,
  increase,
  int,
  lanes,
  madd,
  mul,
  record,
  set,
  setInt,
  total,
} from './simd';

const CHUNK_BYTES = 52;
const COLUMNS = 32;
const ROW = 48;

function twoOf(x: Float64s, offsets: Int32s, k: i32): v128 {
  return v128.load64_lane(x + <usize>int(offsets, k + 1), v128.load64_zero(x + <usize>int(offsets, k)), 1);
}

function addChunk(chunk: usize, factor: f64, rowFactors: OptionalFloat64s, x: Float64s, out: Float64s): void {
  const sum = total(
    madd(mul(lanes(chunk, 0), twoOf(x, chunk + COLUMNS, 0)), lanes(chunk, 1), twoOf(x, chunk + COLUMNS, 2)),
  );
  const row = <usize>int(chunk + ROW, 0);
  increase(out + row, 0, (rowFactors ? factor * get(rowFactors + row, 0) : factor) * sum);
}

/** out += factor × A x */
export function addProduct(count: i32, chunks: Int32s, factor: f64, x: Float64s, out: Float64s): void {
  for (let chunk = chunks, end = record(chunks, count, CHUNK_BYTES); chunk != end; chunk += CHUNK_BYTES)
    addChunk(chunk, factor, 0, x, out);
}

/** x_i −= relaxation_i (A x)_i, row after row: a Gauss-Seidel sweep, if A is the triangle that lies behind it. */
export function substitute(forward: bool, count: i32, chunks: Int32s, relaxation: Float64s, x: Float64s): void {
  const step = forward ? CHUNK_BYTES : -CHUNK_BYTES;
  for (let n = 0, chunk = record(chunks, forward ? 0 : count - 1, CHUNK_BYTES); n < count; n++, chunk += step)
    addChunk(chunk, -1, relaxation, x, x);
}

/** The part of a matrix to pack, as linalg/matrix.ts numbers them. The last is the ghosts' columns. */
const WHOLE = 0;
const LOWER = 1;
const UPPER = 2;

/**
 * Packs the entries of that part that are not zero, and returns the number of chunks. `chunks` needs room for a chunk
 * for each row and for every four entries, and one more.
 */
export function packChunks(
  part: i32,
  count: i32,
  starts: Int32s,
  columns: Int32s,
  values: Float64s,
  chunks: Int32s,
): i32 {
  let next = 0;
  for (let i = 0; i < count; i++) {
    const from = part == WHOLE || part == LOWER ? 0 : part == UPPER ? i + 1 : count;
    const to = part == LOWER ? i : part == UPPER ? count : i32.MAX_VALUE;
    let column = 0;
    for (let k = int(starts, i); k < int(starts, i + 1); k++) {
      // One that is not wanted is overwritten by the next.
      const wanted = (<i32>(<u32>(int(columns, k) - from) < <u32>(to - from))) & (<i32>(get(values, k) != 0));
      setEntry(chunks, next, i, int(columns, k), get(values, k));
      column ^= (column ^ int(columns, k)) & -wanted;
      next += wanted;
    }
    while (next & 3) setEntry(chunks, next++, i, column, 0);
  }
  return next >> 2;
}

function setEntry(chunks: Int32s, entry: i32, row: i32, column: i32, value: f64): void {
  const chunk = record(chunks, entry >> 2, CHUNK_BYTES);
  set(chunk, entry & 3, value);
  setInt(chunk + COLUMNS, entry & 3, 8 * column);
  setInt(chunk + ROW, 0, 8 * row);
}

/** Solves L D Lᵀ x = b. `factor` holds L below its diagonal and 1/D on it. */
export function solveFactored(size: i32, factor: Float64s, b: Float64s, x: Float64s): void {
  for (let i = 0; i < size; i++) {
    let sum = get(b, i);
    for (let j = 0; j < i; j++) sum -= get(factor, i * size + j) * get(x, j);
    set(x, i, sum);
  }
  for (let i = 0; i < size; i++) set(x, i, get(x, i) * get(factor, i * size + i));
  for (let i = size - 1; i > 0; i--) {
    for (let j = 0; j < i; j++) increase(x, j, -get(factor, i * size + j) * get(x, i));
  }
}
