// Compressed sparse rows. A square matrix keeps its diagonal apart, and each row as its lower part
// [starts[i], splits[i]) followed by its upper part and ghost columns [splits[i], starts[i + 1]).
import { Float64s, Int32s, get, increase, int, madd, record, set, total, zero } from './simd';

function rowProduct(from: i32, to: i32, columns: Int32s, values: Float64s, x: Float64s): f64 {
  let sum = zero();
  let k = from;
  for (; k + 1 < to; k += 2) {
    const pair = v128.load64_lane(
      record(x, int(columns, k + 1), 8),
      v128.load64_zero(record(x, int(columns, k), 8)),
      1,
    );
    sum = madd(sum, v128.load(record(values, k, 8)), pair);
  }
  return k < to ? total(sum) + get(values, k) * get(x, int(columns, k)) : total(sum);
}

/** out = A x */
export function multiplySquare(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  values: Float64s,
  diagonal: Float64s,
  x: Float64s,
  out: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    set(out, i, get(diagonal, i) * get(x, i) + rowProduct(int(starts, i), int(starts, i + 1), columns, values, x));
  }
}

/** out += A x */
export function addProduct(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  values: Float64s,
  x: Float64s,
  out: Float64s,
): void {
  for (let i = 0; i < count; i++) increase(out, i, rowProduct(int(starts, i), int(starts, i + 1), columns, values, x));
}

/** out += factor × A x, for a matrix with so few entries that each names its row. */
export function addEntries(
  count: i32,
  rows: Int32s,
  columns: Int32s,
  values: Float64s,
  factor: f64,
  x: Float64s,
  out: Float64s,
): void {
  for (let k = 0; k < count; k++) increase(out, int(rows, k), factor * get(values, k) * get(x, int(columns, k)));
}

/** A forward Gauss-Seidel sweep from x = 0, which needs only the lower part. */
export function sweepFromZero(
  count: i32,
  starts: Int32s,
  splits: Int32s,
  columns: Int32s,
  values: Float64s,
  relaxation: Float64s,
  b: Float64s,
  x: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    set(x, i, get(relaxation, i) * (get(b, i) - rowProduct(int(starts, i), int(splits, i), columns, values, x)));
  }
}

/** b − A x after sweepFromZero: the lower part has cancelled b. `excess` is 1/relaxation − diagonal. */
export function residualAfterSweep(
  count: i32,
  starts: Int32s,
  splits: Int32s,
  columns: Int32s,
  values: Float64s,
  excess: Float64s,
  x: Float64s,
  out: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    set(out, i, get(excess, i) * get(x, i) - rowProduct(int(splits, i), int(starts, i + 1), columns, values, x));
  }
}

export function sweepBackward(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  values: Float64s,
  relaxation: Float64s,
  excess: Float64s,
  b: Float64s,
  x: Float64s,
): void {
  for (let i = count - 1; i >= 0; i--) {
    const others = rowProduct(int(starts, i), int(starts, i + 1), columns, values, x);
    set(x, i, get(relaxation, i) * (get(b, i) + get(excess, i) * get(x, i) - others));
  }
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
