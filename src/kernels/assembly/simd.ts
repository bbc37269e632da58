// Addresses of arrays. The build turns these names into typed arrays on the TypeScript side.
export type Float64s = usize;
export type Float32s = usize;
export type Int32s = usize;
export type Bytes = usize;
export type Words = usize;
export type OptionalFloat64s = usize;
export type OptionalFloat32s = usize;
export type OptionalInt32s = usize;

export function int(array: Int32s, i: i32): i32 {
  return load<i32>(array + ((<usize>i) << 2));
}
export function setInt(array: Int32s, i: i32, value: i32): void {
  store<i32>(array + ((<usize>i) << 2), value);
}
export function get(array: Float64s, i: i32): f64 {
  return load<f64>(array + ((<usize>i) << 3));
}
export function set(array: Float64s, i: i32, value: f64): void {
  store<f64>(array + ((<usize>i) << 3), value);
}
export function increase(array: Float64s, i: i32, value: f64): void {
  set(array, i, get(array, i) + value);
}
export function get32(array: Float32s, i: i32): f32 {
  return load<f32>(array + ((<usize>i) << 2));
}
export function set32(array: Float32s, i: i32, value: f32): void {
  store<f32>(array + ((<usize>i) << 2), value);
}

/** The address of record i, in an array of records of that many bytes. */
export function record(array: usize, i: i32, bytes: usize): usize {
  return array + <usize>i * bytes;
}
/** Element i of an array of 16-byte vectors: two doubles, or four singles. */
export function lanes(array: usize, i: i32): v128 {
  return v128.load(record(array, i, 16));
}
export function setLanes(array: usize, i: i32, value: v128): void {
  v128.store(record(array, i, 16), value);
}
export function addLanes(array: Float64s, i: i32, value: v128): void {
  setLanes(array, i, add(lanes(array, i), value));
}
/** Element i of an array of doubles, in both lanes. */
export function broadcast(array: Float64s, i: i32): v128 {
  return v128.load64_splat(record(array, i, 8));
}

// A vector field has four doubles a cell, (x, y, z, 0), and is handled as the halves (x, y) and (z, 0).
export function xy(field: Float64s, i: i32): v128 {
  return v128.load(record(field, i, 32));
}
export function z0(field: Float64s, i: i32): v128 {
  return v128.load(record(field, i, 32), 16);
}
export function setVector(field: Float64s, i: i32, first: v128, second: v128): void {
  v128.store(record(field, i, 32), first);
  v128.store(record(field, i, 32), second, 16);
}
export function addVector(field: Float64s, i: i32, first: v128, second: v128): void {
  setVector(field, i, add(xy(field, i), first), add(z0(field, i), second));
}

export function splat(value: f64): v128 {
  return f64x2.splat(value);
}
export function zero(): v128 {
  return f64x2(0, 0);
}
export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}
export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}
export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}
export function scale(a: v128, factor: f64): v128 {
  return mul(a, splat(factor));
}
/** a + b c */
export function madd(a: v128, b: v128, c: v128): v128 {
  return add(a, mul(b, c));
}
export function sum4(a: v128, b: v128, c: v128, d: v128): v128 {
  return add(add(a, b), add(c, d));
}
// The pseudo forms are one instruction each. They pass on a NaN only in the first argument.
export function lesser(a: v128, b: v128): v128 {
  return f64x2.pmin(a, b);
}
export function greater(a: v128, b: v128): v128 {
  return f64x2.pmax(a, b);
}
export function lane0(a: v128): f64 {
  return f64x2.extract_lane(a, 0);
}
export function lane1(a: v128): f64 {
  return f64x2.extract_lane(a, 1);
}
export function firstLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}
export function secondLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}
export function swapped(a: v128): v128 {
  return v128.shuffle<f64>(a, a, 1, 0);
}
export function total(a: v128): f64 {
  return lane0(a) + lane1(a);
}
/** The dot product of two vectors, each given as its halves. */
export function dot(axy: v128, az: v128, bxy: v128, bz: v128): f64 {
  return total(madd(mul(axy, bxy), az, bz));
}
/** Two dot products with the same vector n, one in each lane. */
export function twoDots(axy: v128, az: v128, bxy: v128, bz: v128, nxy: v128, nz: v128): v128 {
  const a = madd(mul(axy, nxy), az, nz);
  const b = madd(mul(bxy, nxy), bz, nz);
  return add(firstLanes(a, b), secondLanes(a, b));
}

/** Four singles from the two halves of a vector of doubles. */
export function narrow(first: v128, second: v128): v128 {
  return firstLanes(f32x4.demote_f64x2_zero(first), f32x4.demote_f64x2_zero(second));
}
export function widenFirst(singles: v128): v128 {
  return f64x2.promote_low_f32x4(singles);
}
export function widenSecond(singles: v128): v128 {
  return f64x2.promote_low_f32x4(swapped(singles));
}
/** a + b c, in single precision */
export function madd32(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(a, f32x4.mul(b, c));
}
export function broadcast32(array: Float32s, i: i32): v128 {
  return v128.load32_splat(record(array, i, 4));
}
export function addSingles(array: Float32s, i: i32, value: v128): void {
  setLanes(array, i, f32x4.add(lanes(array, i), value));
}
/** The sum of four singles. */
export function total32(a: v128): f32 {
  const pairs = f32x4.add(a, swapped(a));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}
