// Multigrid for the corrections of cell fields. It only steers an iteration, so single precision costs no accuracy,
// and one vector holds up to three components. Row i reads d_i x_i − Σ_j c_ij x_j = b_i. The components share the
// couplings c, and each has its own diagonal d_i = excess_i + Σ_j c_ij, kept as 1/d_i, or 0 where it is prescribed.
// The fourth lane of 1/d_i holds a damping γ_i, which is added to both sides of the row as γ_i x_i.
// Without `starts`, rows have the six entries of the finest level; with them, a multiple of four.
import { prefetchRows } from './prefetch';
import { rowStart } from './row-entries';
import {
  Float32s,
  Int32s,
  OptionalInt32s,
  addSingles,
  broadcast32,
  get32,
  int,
  lanes,
  madd32,
  record,
  set32,
  setLanes,
  total32,
  zero,
} from './simd';

const UNDAMPED_SHARE: f32 = 0.3;

/** c_ij x_j for entries k and k + 1 of a row. */
function twoTerms(columns: Int32s, couplings: Float32s, k: i32, x: Float32s): v128 {
  const first = f32x4.mul(broadcast32(couplings, k), lanes(x, int(columns, k)));
  return madd32(first, broadcast32(couplings, k + 1), lanes(x, int(columns, k + 1)));
}

/** b_i + γ_i x_i + Σ_j c_ij x_j */
function gatherRow(
  i: i32,
  starts: OptionalInt32s,
  columns: Int32s,
  couplings: Float32s,
  inverses: Float32s,
  b: Float32s,
  x: Float32s,
): v128 {
  let sum = madd32(lanes(b, i), broadcast32(inverses, 4 * i + 3), lanes(x, i));
  if (starts) {
    for (let k = int(starts, i), end = int(starts, i + 1); k < end; k += 4) {
      const at = record(columns, k, 4);
      const row = record(couplings, k, 4);
      sum = f32x4.add(sum, f32x4.add(twoTerms(at, row, 0, x), twoTerms(at, row, 2, x)));
    }
    return sum;
  }
  const at = record(columns, i, 24);
  const row = record(couplings, i, 24);
  return f32x4.add(
    f32x4.add(sum, twoTerms(at, row, 0, x)),
    f32x4.add(twoTerms(at, row, 2, x), twoTerms(at, row, 4, x)),
  );
}

function twoInflows(k: i32, own: v128, columns: Int32s, couplings: Float32s, x: Float32s): v128 {
  const first = f32x4.mul(broadcast32(couplings, k), f32x4.sub(lanes(x, int(columns, k)), own));
  return madd32(first, broadcast32(couplings, k + 1), f32x4.sub(lanes(x, int(columns, k + 1)), own));
}

/** Σ_j c_ij (x_j − x_i) */
function inflowOf(i: i32, starts: OptionalInt32s, columns: Int32s, couplings: Float32s, x: Float32s): v128 {
  const own = lanes(x, i);
  let sum = zero();
  if (starts) {
    for (let k = int(starts, i), end = int(starts, i + 1); k < end; k += 4) {
      const at = record(columns, k, 4);
      const row = record(couplings, k, 4);
      sum = f32x4.add(sum, f32x4.add(twoInflows(0, own, at, row, x), twoInflows(2, own, at, row, x)));
    }
    return sum;
  }
  const at = record(columns, i, 24);
  const row = record(couplings, i, 24);
  return f32x4.add(
    f32x4.add(twoInflows(0, own, at, row, x), twoInflows(2, own, at, row, x)),
    twoInflows(4, own, at, row, x),
  );
}

/** Removes the normal part at a cell that slips. `slips` holds its place in `normals`, or −1. */
function tangential(i: i32, value: v128, slips: OptionalInt32s, normals: Float32s): v128 {
  if (!slips || int(slips, i) < 0) return value;
  const normal = lanes(normals, int(slips, i));
  const product = f32x4.mul(value, normal);
  const along = f32x4.extract_lane(product, 0) + f32x4.extract_lane(product, 1) + f32x4.extract_lane(product, 2);
  return madd32(value, f32x4.splat(-along), normal);
}

function movingPart(i: i32, value: v128, inverses: Float32s, slips: OptionalInt32s, normals: Float32s): v128 {
  return tangential(i, v128.and(value, f32x4.gt(lanes(inverses, i), zero())), slips, normals);
}

function relaxRow(
  i: i32,
  starts: OptionalInt32s,
  columns: Int32s,
  couplings: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  const value = f32x4.mul(gatherRow(i, starts, columns, couplings, inverses, b, x), lanes(inverses, i));
  setLanes(x, i, tangential(i, value, slips, normals));
}

/** One Gauss-Seidel sweep. Only the finest level has cells that slip. */
export function relax(
  forward: bool,
  count: i32,
  starts: OptionalInt32s,
  columns: Int32s,
  couplings: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  const step = forward ? 1 : -1;
  const first = forward ? 0 : count - 1;
  const end = forward ? count : -1;
  if (starts) {
    for (let i = first; i != end; i += step) relaxRow(i, starts, columns, couplings, inverses, b, 0, 0, x);
    return;
  }
  for (let i = first; i != end; i += step) {
    prefetchRows(i, forward, x);
    relaxRow(i, 0, columns, couplings, inverses, b, slips, normals, x);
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
  columns: Int32s,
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
      for (let i = first; i < end; i++) relaxRow(i, 0, columns, couplings, inverses, b, slips, normals, x);
      for (let i = end - 1; i >= first; i--) relaxRow(i, 0, columns, couplings, inverses, b, slips, normals, x);
    }
  }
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
  const last = i32x4.splat(count - 1);
  let stiffness: f64 = 0;
  for (let i = 0; i < count; i++) {
    let all = zero();
    let toGhosts = zero();
    for (let k = rowStart(starts, i), end = rowStart(starts, i + 1); k < end; k += 4) {
      const row = k + 4 > end ? v128.load64_zero(record(couplings, k, 4)) : v128.load(record(couplings, k, 4));
      all = f32x4.add(all, row);
      toGhosts = f32x4.add(toGhosts, v128.and(f32x4.abs(row), i32x4.gt_s(v128.load(record(columns, k, 4)), last)));
    }
    const sum = total32(all);
    const offRank = total32(toGhosts);
    const diagonal = f32x4.add(lanes(excess, i), f32x4.splat(sum));
    let damping: f32 = 0;
    if (offRank > 0)
      damping = max<f32>(
        0,
        offRank - UNDAMPED_SHARE * min(f32x4.extract_lane(diagonal, 0), f32x4.extract_lane(diagonal, 1)),
      );
    const inverse = f32x4.div(f32x4.splat(1), f32x4.add(diagonal, f32x4.splat(damping)));
    setLanes(inverses, i, f32x4.replace_lane(v128.and(inverse, f32x4.gt(diagonal, zero())), 3, damping));
    const least = f32x4.pmin(broadcast32(excess, 4 * i), broadcast32(excess, 4 * i + 1));
    if (sum > 0) stiffness += sum / f32x4.extract_lane(least, 0);
  }
  return stiffness;
}

/**
 * Adds each row's residual to its aggregate's right-hand side. It is summed from differences: in thin cells the ties
 * exceed the excess by more than single precision could subtract.
 */
export function restrictResidual(
  count: i32,
  starts: OptionalInt32s,
  columns: Int32s,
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
  for (let i = 0; i < count; i++) {
    if (!starts) prefetchRows(i, true, x);
    const own = f32x4.sub(lanes(b, i), f32x4.mul(lanes(excess, i), lanes(x, i)));
    const residual = f32x4.add(own, inflowOf(i, starts, columns, couplings, x));
    addSingles(coarseB, int(aggregates, i), movingPart(i, residual, inverses, slips, normals));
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

function sumOfThree(x: Float32s, columns: Int32s): v128 {
  return f32x4.add(f32x4.add(lanes(x, int(columns, 0)), lanes(x, int(columns, 1))), lanes(x, int(columns, 2)));
}

/** One Gauss-Seidel sweep of d_i (x_i − b_i) + Σ_j e_ij (x_i − x_j) = 0, with the ties e of assembleMomentum. */
export function filterCorrection(
  forward: bool,
  count: i32,
  columns: Int32s,
  sidesOfCell: Int32s,
  filter: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  for (let n = 0; n < count; n++) {
    const i = forward ? n : count - 1 - n;
    prefetchRows(i, forward, x);
    const twin = int(sidesOfCell, 2 * i + 1);
    const first = get32(inverses, 4 * i) * get32(filter, int(sidesOfCell, 2 * i) >> 2);
    const second: f32 = twin < 0 ? 0 : get32(inverses, 4 * i) * get32(filter, twin >> 2);
    let sum = madd32(lanes(b, i), f32x4.splat(first), sumOfThree(x, record(columns, 2 * i, 12)));
    sum = madd32(sum, f32x4.splat(second), sumOfThree(x, record(columns, 2 * i + 1, 12)));
    setLanes(x, i, tangential(i, f32x4.mul(sum, f32x4.splat(1 / (1 + 3 * (first + second)))), slips, normals));
  }
}
