// Loops over plain arrays of doubles: two at a time, then the odd one.
import {
  Float64s,
  Int32s,
  OptionalFloat64s,
  Words,
  add,
  get,
  greater,
  increase,
  int,
  lane0,
  lane1,
  lanes,
  madd,
  mul,
  record,
  set,
  setLanes,
  splat,
  sub,
  total,
  zero,
} from './simd';

export function clearBytes(array: Words, bytes: i32): void {
  memory.fill(array, 0, bytes);
}

export function copyBytes(from: Words, bytes: i32, to: Words): void {
  memory.copy(to, from, bytes);
}

/** out = a x + b y */
export function combine(count: i32, a: f64, x: Float64s, b: f64, y: Float64s, out: Float64s): void {
  for (let i = 0; i < count >> 1; i++) setLanes(out, i, madd(mul(splat(a), lanes(x, i)), splat(b), lanes(y, i)));
  if (count & 1) set(out, count - 1, a * get(x, count - 1) + b * get(y, count - 1));
}

/** out = x y, element by element */
export function multiplyEach(count: i32, x: Float64s, y: Float64s, out: Float64s): void {
  for (let i = 0; i < count >> 1; i++) setLanes(out, i, mul(lanes(x, i), lanes(y, i)));
  if (count & 1) set(out, count - 1, get(x, count - 1) * get(y, count - 1));
}

/** out += a x y, element by element */
export function addProducts(count: i32, a: f64, x: Float64s, y: Float64s, out: Float64s): void {
  for (let i = 0; i < count >> 1; i++) setLanes(out, i, madd(lanes(out, i), splat(a), mul(lanes(x, i), lanes(y, i))));
  if (count & 1) increase(out, count - 1, a * (get(x, count - 1) * get(y, count - 1)));
}

export function sumOf(count: i32, x: Float64s): f64 {
  let sum = zero();
  for (let i = 0; i < count >> 1; i++) sum = add(sum, lanes(x, i));
  return total(sum) + (count & 1 ? get(x, count - 1) : 0);
}

export function dotProduct(count: i32, x: Float64s, y: Float64s): f64 {
  let sum = zero();
  for (let i = 0; i < count >> 1; i++) sum = madd(sum, lanes(x, i), lanes(y, i));
  return total(sum) + (count & 1 ? get(x, count - 1) * get(y, count - 1) : 0);
}

export function largestProduct(count: i32, x: Float64s, y: Float64s): f64 {
  let largest = zero();
  for (let i = 0; i < count >> 1; i++) largest = greater(largest, mul(lanes(x, i), lanes(y, i)));
  return max(max(lane0(largest), lane1(largest)), count & 1 ? get(x, count - 1) * get(y, count - 1) : 0);
}

/** Σ (x − y)², or Σ x² without y. */
export function squaredDistance(count: i32, x: Float64s, y: OptionalFloat64s): f64 {
  let sum = zero();
  for (let i = 0; i < count >> 1; i++) {
    const difference = y ? sub(lanes(x, i), lanes(y, i)) : lanes(x, i);
    sum = madd(sum, difference, difference);
  }
  const last = count & 1 ? get(x, count - 1) - (y ? get(y, count - 1) : 0) : 0;
  return total(sum) + last * last;
}

/** out = r·z, w·z, r·r, r·w, r·s, w·w, w·s, s·s: all that one CG iteration needs, in one pass. */
export function conjugateGradientDots(
  count: i32,
  r: Float64s,
  z: Float64s,
  w: Float64s,
  s: Float64s,
  out: Float64s,
): void {
  let rz = zero(),
    wz = zero(),
    rr = zero(),
    rw = zero(),
    rs = zero(),
    ww = zero(),
    ws = zero(),
    ss = zero();
  for (let i = 0; i < (count + 1) >> 1; i++) {
    const mask = 2 * i + 1 < count ? f64x2(1, 1) : f64x2(1, 0);
    const ri = mul(mask, lanes(r, i));
    const wi = mul(mask, lanes(w, i));
    const si = mul(mask, lanes(s, i));
    rz = madd(rz, ri, lanes(z, i));
    wz = madd(wz, wi, lanes(z, i));
    rr = madd(rr, ri, ri);
    rw = madd(rw, ri, wi);
    rs = madd(rs, ri, si);
    ww = madd(ww, wi, wi);
    ws = madd(ws, wi, si);
    ss = madd(ss, si, si);
  }
  set(out, 0, total(rz));
  set(out, 1, total(wz));
  set(out, 2, total(rr));
  set(out, 3, total(rw));
  set(out, 4, total(rs));
  set(out, 5, total(ww));
  set(out, 6, total(ws));
  set(out, 7, total(ss));
}

/** x[index] = value at each listed index. */
export function fillAt(count: i32, indices: Int32s, value: f64, x: Float64s): void {
  for (let n = 0; n < count; n++) set(x, int(indices, n), value);
}

/** Σ x_(index × stride) over the listed indices. */
export function sumAt(count: i32, indices: Int32s, x: Float64s, stride: i32): f64 {
  let sum: f64 = 0;
  for (let n = 0; n < count; n++) sum += get(x, int(indices, n) * stride);
  return sum;
}

/** Packs the listed records, of 8 bytes or a multiple of 16. */
export function gather(count: i32, indices: Int32s, bytes: i32, from: Words, out: Words): void {
  for (let n = 0; n < count; n++) {
    const source = record(from, int(indices, n), bytes);
    if (bytes == 8) store<u64>(record(out, n, 8), load<u64>(source));
    else for (let k = 0; k < bytes >> 4; k++) setLanes(record(out, n, bytes), k, lanes(source, k));
  }
}

/** x[index] += value, for each listed index. */
export function scatterAdd(count: i32, indices: Int32s, values: Float64s, x: Float64s): void {
  for (let n = 0; n < count; n++) increase(x, int(indices, n), get(values, n));
}

/** With d = x − previous: base = x + baseFactor d, previous = x, and x += factor d. The count is even. */
export function extrapolate(
  count: i32,
  factor: f64,
  baseFactor: f64,
  x: Float64s,
  previous: Float64s,
  base: Float64s,
): void {
  for (let i = 0; i < count >> 1; i++) {
    const now = lanes(x, i);
    const change = sub(now, lanes(previous, i));
    setLanes(base, i, madd(now, splat(baseFactor), change));
    setLanes(previous, i, now);
    setLanes(x, i, madd(now, splat(factor), change));
  }
}

/** The largest factor × x, or 0. The count is even. */
export function largestMultiple(count: i32, factor: f64, x: Float64s): f64 {
  let largest = zero();
  for (let i = 0; i < count >> 1; i++) largest = greater(largest, mul(splat(factor), lanes(x, i)));
  return max(lane0(largest), lane1(largest));
}

/** The least x_(i × stride). */
export function leastComponent(count: i32, x: Float64s, stride: i32): f64 {
  let least = Infinity;
  for (let i = 0; i < count; i++) if (get(x, i * stride) < least) least = get(x, i * stride);
  return least;
}

/** out_(i × outStride) = factors_i × x_(i × stride) */
export function scaleComponent(
  count: i32,
  x: Float64s,
  stride: i32,
  factors: Float64s,
  out: Float64s,
  outStride: i32,
): void {
  for (let i = 0; i < count; i++) set(out, i * outStride, get(factors, i) * get(x, i * stride));
}

/** out_(i × outStride) = factor × x_(i × stride) */
export function copyComponent(count: i32, factor: f64, x: Float64s, stride: i32, out: Float64s, outStride: i32): void {
  for (let i = 0; i < count; i++) set(out, i * outStride, factor * get(x, i * stride));
}

/** out_(i × stride) = 1 / x_i */
export function invertEach(count: i32, x: Float64s, stride: i32, out: Float64s): void {
  for (let i = 0; i < count; i++) set(out, i * stride, 1 / get(x, i));
}

/**
 * How x has left its prediction, previous + factor × (base − previous). Over `count` vectors, out = three pairs: the
 * sums of the squares of that surprise, of x − previous, and of x.
 */
export function measureSurprise(
  count: i32,
  x: Float64s,
  previous: Float64s,
  base: Float64s,
  factor: f64,
  out: Float64s,
): void {
  let surprises = zero();
  let changes = zero();
  let sizes = zero();
  for (let i = 0; i < count; i++) {
    const change = sub(lanes(x, i), lanes(previous, i));
    const surprise = madd(change, splat(factor), sub(lanes(previous, i), lanes(base, i)));
    surprises = madd(surprises, surprise, surprise);
    changes = madd(changes, change, change);
    sizes = madd(sizes, lanes(x, i), lanes(x, i));
  }
  setLanes(out, 0, surprises);
  setLanes(out, 1, changes);
  setLanes(out, 2, sizes);
}
