// Multigrid for the corrections of cell fields. It only steers an iteration, so single precision costs no accuracy,
// and one vector holds up to three components. Row i reads d_i x_i − Σ_j c_ij x_j = b_i. The components share the
// couplings c, and each has its own diagonal d_i = excess_i + Σ_j c_ij, kept as 1/d_i, or 0 where it is prescribed.
// The fourth lane of 1/d_i holds a damping γ_i, which is added to both sides of the row as γ_i x_i.
// Without `starts`, rows have the six entries of the finest level; with them, a multiple of four.
import { sumOfFaces } from './four-faces';
import { ROWS, fetchRows } from './prefetch';
import { rowStart } from './row-entries';
import {
  Float32s,
  Int32s,
  OptionalInt32s,
  add,
  addSingles,
  broadcast32,
  get32,
  int,
  lane0,
  lanes,
  madd32,
  record,
  set32,
  setInt,
  setLanes,
  widenFirst,
  zero,
} from './simd';

const UNDAMPED_SHARE: f32 = 0.3;

/** Per entry, the address of its x_j, which spares the sweeps a third of their instructions. */
export function findLinks(entries: i32, columns: Int32s, x: Float32s, links: Int32s): void {
  for (let k = 0; k < entries; k++) setInt(links, k, <i32>record(x, int(columns, k), 16));
}

export function linked(links: Int32s, k: i32): v128 {
  return v128.load(<usize>int(links, k));
}

/** c_ij (x_j − origin) for entries k and k + 1 of a row. */
function twoTerms(links: Int32s, couplings: Float32s, k: i32, shifted: bool, origin: v128): v128 {
  const first = shifted ? f32x4.sub(linked(links, k), origin) : linked(links, k);
  const second = shifted ? f32x4.sub(linked(links, k + 1), origin) : linked(links, k + 1);
  return madd32(f32x4.mul(broadcast32(couplings, k), first), broadcast32(couplings, k + 1), second);
}

/** sum + Σ_j c_ij x_j, or if `shifted` Σ_j c_ij (x_j − origin) */
function addRow(
  sum: v128,
  i: i32,
  starts: OptionalInt32s,
  links: Int32s,
  couplings: Float32s,
  shifted: bool,
  origin: v128,
): v128 {
  if (starts) {
    for (let k = int(starts, i), end = int(starts, i + 1); k < end; k += 4) {
      const at = record(links, k, 4);
      const row = record(couplings, k, 4);
      sum = f32x4.add(sum, f32x4.add(twoTerms(at, row, 0, shifted, origin), twoTerms(at, row, 2, shifted, origin)));
    }
    return sum;
  }
  const at = record(links, i, 24);
  const row = record(couplings, i, 24);
  return f32x4.add(
    f32x4.add(sum, twoTerms(at, row, 0, shifted, origin)),
    f32x4.add(twoTerms(at, row, 2, shifted, origin), twoTerms(at, row, 4, shifted, origin)),
  );
}

/** Removes the normal part at a cell that slips. `slips` holds its place in `normals`, or −1. */
export function tangential(i: i32, value: v128, slips: OptionalInt32s, normals: Float32s): v128 {
  if (!slips || int(slips, i) < 0) return value;
  const normal = lanes(normals, int(slips, i));
  const product = f32x4.mul(value, normal);
  const along = f32x4.extract_lane(product, 0) + f32x4.extract_lane(product, 1) + f32x4.extract_lane(product, 2);
  return madd32(value, f32x4.splat(-along), normal);
}

function movingPart(i: i32, value: v128, inverses: Float32s, slips: OptionalInt32s, normals: Float32s): v128 {
  return tangential(i, v128.and(value, f32x4.gt(lanes(inverses, i), zero())), slips, normals);
}

/** From row `first` up or down to, but without, row `end`. */
function relaxRows(
  first: i32,
  end: i32,
  step: i32,
  starts: OptionalInt32s,
  links: Int32s,
  couplings: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  for (let i = first; i != end; i += step) {
    const inverse = lanes(inverses, i);
    const given = madd32(lanes(b, i), v128.shuffle<f32>(inverse, inverse, 3, 3, 3, 3), lanes(x, i));
    const value = f32x4.mul(addRow(given, i, starts, links, couplings, false, given), inverse);
    setLanes(x, i, tangential(i, value, slips, normals));
  }
}

/** Of the finest level, from `low` to below `high`. */
function relaxBlock(
  forward: bool,
  low: i32,
  high: i32,
  links: Int32s,
  couplings: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  const first = forward ? low : high - 1;
  const end = forward ? high : low - 1;
  if (slips) relaxRows(first, end, forward ? 1 : -1, 0, links, couplings, inverses, b, slips, normals, x);
  else relaxRows(first, end, forward ? 1 : -1, 0, links, couplings, inverses, b, 0, 0, x);
}

/** One Gauss-Seidel sweep. Only the finest level has cells that slip. */
export function relax(
  forward: bool,
  count: i32,
  starts: OptionalInt32s,
  links: Int32s,
  couplings: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  if (starts) {
    const step = forward ? 1 : -1;
    relaxRows(forward ? 0 : count - 1, forward ? count : -1, step, starts, links, couplings, inverses, b, 0, 0, x);
    return;
  }
  for (let done = 0; done < count; done += ROWS) {
    const low = fetchRows(done, count, forward, x);
    relaxBlock(forward, low, min(count, low + ROWS), links, couplings, inverses, b, slips, normals, x);
  }
}

/** Per block of rows, the mean of Σ c / excess. */
export function findBlockStiffnesses(
  count: i32,
  block: i32,
  excess: Float32s,
  inverses: Float32s,
  out: Float32s,
): void {
  for (let first = 0; first < count; first += block) {
    let sum = zero();
    for (let i = first; i < min(count, first + block); i++) {
      const stiffness = f32x4.div(f32x4.splat(1), f32x4.mul(lanes(inverses, i), lanes(excess, i)));
      // That of a prescribed value is not a number, and counts as 0.
      sum = f32x4.add(sum, f32x4.pmax(zero(), f32x4.sub(stiffness, f32x4.splat(1))));
    }
    set32(out, first / block, f32x4.extract_lane(sum, 0) / <f32>block);
  }
}

/** Sweeps each block of the finest level to and fro, once for each `unit` of its stiffness. It stays in the cache meanwhile. */
export function relaxStiffBlocks(
  count: i32,
  block: i32,
  stiffnesses: Float32s,
  unit: f32,
  mostPairs: f32,
  links: Int32s,
  couplings: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  for (let first = 0; first < count; first += block) {
    const end = min(count, first + block);
    for (let pairs = <i32>min(mostPairs, get32(stiffnesses, first / block) / unit); pairs > 0; pairs--) {
      relaxBlock(true, first, end, links, couplings, inverses, b, slips, normals, x);
      relaxBlock(false, first, end, links, couplings, inverses, b, slips, normals, x);
    }
  }
}

function invertRows(
  count: i32,
  starts: OptionalInt32s,
  columns: Int32s,
  couplings: Float32s,
  excess: Float32s,
  inverses: Float32s,
): f64 {
  const last = i32x4.splat(count - 1);
  let stiffness = zero();
  for (let i = 0; i < count; i++) {
    const first = rowStart(starts, i);
    let all = starts ? zero() : v128.load64_zero(record(couplings, first, 4), 16);
    let toGhosts = starts ? zero() : ofGhosts(all, record(columns, first, 4) + 16, last);
    for (let k = first; starts ? k < int(starts, i + 1) : k == first; k += 4) {
      const row = v128.load(record(couplings, k, 4));
      all = f32x4.add(all, row);
      toGhosts = f32x4.add(toGhosts, ofGhosts(row, record(columns, k, 4), last));
    }
    const sum = sumOfFaces(all);
    const own = lanes(excess, i);
    const diagonal = f32x4.add(own, sum);
    let damping = zero();
    if (v128.any_true(toGhosts))
      damping = f32x4.pmax(zero(), madd32(sumOfFaces(toGhosts), f32x4.splat(-UNDAMPED_SHARE), lesserOfTwo(diagonal)));
    const inverse = v128.and(f32x4.div(f32x4.splat(1), f32x4.add(diagonal, damping)), f32x4.gt(diagonal, zero()));
    setLanes(inverses, i, v128.shuffle<f32>(inverse, damping, 0, 1, 2, 7));
    stiffness = add(stiffness, widenFirst(v128.and(f32x4.div(sum, lesserOfTwo(own)), f32x4.gt(sum, zero()))));
  }
  return lane0(stiffness);
}

/** The sizes of those of four entries whose column is beyond `last`. */
function ofGhosts(entries: v128, columns: Int32s, last: v128): v128 {
  return v128.and(f32x4.abs(entries), i32x4.gt_s(v128.load(columns), last));
}

/** Of the first two lanes, in all four. */
function lesserOfTwo(v: v128): v128 {
  return f32x4.pmin(v128.shuffle<f32>(v, v, 0, 0, 0, 0), v128.shuffle<f32>(v, v, 1, 1, 1, 1));
}

/**
 * Two ranks relax the two ends of a strong tie at the same time, and would swap their errors for ever. So a row is
 * damped by as much as its ties to ghosts exceed a share of its diagonal.
 * An infinite excess marks a prescribed value. Returns the sum of Σ c / excess, whose mean is about the sweeps that a solve needs.
 */
export function invertDiagonal(
  count: i32,
  starts: OptionalInt32s,
  columns: Int32s,
  couplings: Float32s,
  excess: Float32s,
  inverses: Float32s,
): f64 {
  if (starts) return invertRows(count, starts, columns, couplings, excess, inverses);
  return invertRows(count, 0, columns, couplings, excess, inverses);
}

function restrictRows(
  first: i32,
  end: i32,
  starts: OptionalInt32s,
  links: Int32s,
  couplings: Float32s,
  excess: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
  aggregates: Int32s,
  coarseB: Float32s,
): void {
  for (let i = first; i < end; i++) {
    const own = lanes(x, i);
    const given = f32x4.sub(lanes(b, i), f32x4.mul(lanes(excess, i), own));
    const residual = addRow(given, i, starts, links, couplings, true, own);
    addSingles(coarseB, int(aggregates, i), movingPart(i, residual, inverses, slips, normals));
  }
}

/**
 * Adds each row's residual to its aggregate's right-hand side. It is summed from differences: in thin cells the ties
 * exceed the excess by more than single precision could subtract.
 */
export function restrictResidual(
  count: i32,
  starts: OptionalInt32s,
  links: Int32s,
  couplings: Float32s,
  excess: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
  aggregates: Int32s,
  coarseB: Float32s,
): void {
  if (starts)
    return restrictRows(0, count, starts, links, couplings, excess, inverses, b, 0, 0, x, aggregates, coarseB);
  for (let low = 0; low < count; low += ROWS) {
    const high = min(count, fetchRows(low, count, true, x) + ROWS);
    if (slips)
      restrictRows(low, high, 0, links, couplings, excess, inverses, b, slips, normals, x, aggregates, coarseB);
    else restrictRows(low, high, 0, links, couplings, excess, inverses, b, 0, 0, x, aggregates, coarseB);
  }
}

/** The same where x is zero, so that the residual is b. */
export function restrictRightHandSide(
  count: i32,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  aggregates: Int32s,
  coarseB: Float32s,
): void {
  for (let i = 0; i < count; i++)
    addSingles(coarseB, int(aggregates, i), movingPart(i, lanes(b, i), inverses, slips, normals));
}

export function addCoarseCorrection(
  count: i32,
  inverses: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  aggregates: Int32s,
  coarseX: Float32s,
  x: Float32s,
): void {
  for (let i = 0; i < count; i++) {
    addSingles(x, i, movingPart(i, lanes(coarseX, int(aggregates, i)), inverses, slips, normals));
  }
}
