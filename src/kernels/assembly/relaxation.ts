// Multigrid for the corrections of cell fields. It only steers an iteration, so single precision costs no accuracy,
// and one vector holds up to three components. Row i reads d_i x_i − Σ_j c_ij x_j = b_i. The components share the
// couplings c, and each has its own diagonal d_i = excess_i + Σ_j c_ij, kept as 1/d_i, or 0 where it is prescribed.
// The fourth lane of 1/d_i holds a damping γ_i, which is added to both sides of the row as γ_i x_i.
// Without `starts`, rows have the six entries of the finest level.
import {
  Float32s,
  Int32s,
  OptionalInt32s,
  Shorts,
  addSingles,
  broadcast32,
  get32,
  int,
  lanes,
  madd32,
  record,
  set32,
  setLanes,
  zero,
} from './simd';

const UNDAMPED_SHARE: f32 = 0.3;

function rowStart(starts: OptionalInt32s, i: i32): i32 {
  return starts ? int(starts, i) : 6 * i;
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
    for (let k = int(starts, i), end = int(starts, i + 1); k < end; k++)
      sum = madd32(sum, broadcast32(couplings, k), lanes(x, int(columns, k)));
    return sum;
  }
  const at = record(columns, i, 24);
  const row = record(couplings, i, 24);
  sum = madd32(sum, broadcast32(row, 0), lanes(x, int(at, 0)));
  const second = madd32(
    f32x4.mul(broadcast32(row, 1), lanes(x, int(at, 1))),
    broadcast32(row, 2),
    lanes(x, int(at, 2)),
  );
  const third = madd32(f32x4.mul(broadcast32(row, 4), lanes(x, int(at, 4))), broadcast32(row, 5), lanes(x, int(at, 5)));
  return f32x4.add(madd32(sum, broadcast32(row, 3), lanes(x, int(at, 3))), f32x4.add(second, third));
}

function inflowBy(k: i32, own: v128, columns: Int32s, couplings: Float32s, x: Float32s): v128 {
  return f32x4.mul(broadcast32(couplings, k), f32x4.sub(lanes(x, int(columns, k)), own));
}

/** Σ_j c_ij (x_j − x_i) */
function inflowOf(i: i32, starts: OptionalInt32s, columns: Int32s, couplings: Float32s, x: Float32s): v128 {
  const own = lanes(x, i);
  let sum = zero();
  if (starts) {
    for (let k = int(starts, i), end = int(starts, i + 1); k < end; k++)
      sum = f32x4.add(sum, inflowBy(k, own, columns, couplings, x));
    return sum;
  }
  const at = record(columns, i, 24);
  const row = record(couplings, i, 24);
  sum = f32x4.add(inflowBy(0, own, at, row, x), inflowBy(1, own, at, row, x));
  sum = f32x4.add(sum, f32x4.add(inflowBy(2, own, at, row, x), inflowBy(3, own, at, row, x)));
  return f32x4.add(sum, f32x4.add(inflowBy(4, own, at, row, x), inflowBy(5, own, at, row, x)));
}

function sumOfRow(i: i32, starts: OptionalInt32s, couplings: Float32s): f32 {
  let sum: f32 = 0;
  for (let k = rowStart(starts, i), end = rowStart(starts, i + 1); k < end; k++) sum += get32(couplings, k);
  return sum;
}

/** Removes the normal part at a cell that slips. `slips` holds its place in `normals`, or −1. */
function tangential(i: i32, value: v128, slips: OptionalInt32s, normals: Float32s): v128 {
  if (!slips || int(slips, i) < 0) return value;
  const normal = lanes(normals, int(slips, i));
  const product = f32x4.mul(value, normal);
  const along = f32x4.extract_lane(product, 0) + f32x4.extract_lane(product, 1) + f32x4.extract_lane(product, 2);
  return madd32(value, f32x4.splat(-along), normal);
}

/** One Gauss-Seidel sweep. */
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
  if (!starts && !slips) {
    for (let i = first; i != end; i += step)
      setLanes(x, i, f32x4.mul(gatherRow(i, 0, columns, couplings, inverses, b, x), lanes(inverses, i)));
    return;
  }
  for (let i = first; i != end; i += step) {
    setLanes(
      x,
      i,
      tangential(
        i,
        f32x4.mul(gatherRow(i, starts, columns, couplings, inverses, b, x), lanes(inverses, i)),
        slips,
        normals,
      ),
    );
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
  let stiffness: f64 = 0;
  for (let i = 0; i < count; i++) {
    let sum: f32 = 0;
    let offRank: f32 = 0;
    for (let k = rowStart(starts, i), end = rowStart(starts, i + 1); k < end; k++) {
      sum += get32(couplings, k);
      if (int(columns, k) >= count) offRank += abs(get32(couplings, k));
    }
    const diagonal = f32x4.add(lanes(excess, i), f32x4.splat(sum));
    let damping: f32 = 0;
    if (offRank > 0)
      damping = max<f32>(
        0,
        offRank - UNDAMPED_SHARE * min(f32x4.extract_lane(diagonal, 0), f32x4.extract_lane(diagonal, 1)),
      );
    const inverse = f32x4.div(f32x4.splat(1), f32x4.add(diagonal, f32x4.splat(damping)));
    setLanes(inverses, i, f32x4.replace_lane(v128.and(inverse, f32x4.gt(diagonal, zero())), 3, damping));
    if (sum > 0) stiffness += sum / min(get32(excess, 4 * i), get32(excess, 4 * i + 1));
  }
  return stiffness;
}

/**
 * Sums the rows of each aggregate. `slots` gives each entry's place in its coarse row from 1, or 0 for the spare entry. What a
 * row is tied to that does not move (a prescribed value, a slip wall along its normal) becomes excess.
 */
export function coarsenRows(
  count: i32,

  starts: OptionalInt32s,
  columns: Int32s,
  couplings: Float32s,
  excess: Float32s,
  inverses: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  aggregates: Int32s,
  slots: Shorts,
  coarseStarts: Int32s,
  coarseCouplings: Float32s,
  coarseExcess: Float32s,
): void {
  for (let i = 0; i < count; i++) {
    const free = f32x4.gt(lanes(inverses, i), zero());
    if (!v128.any_true(free)) continue;
    const before = int(coarseStarts, int(aggregates, i)) - 1;
    let held = lanes(excess, i);
    for (let k = rowStart(starts, i), end = rowStart(starts, i + 1); k < end; k++) {
      const fixed = f32x4.eq(lanes(inverses, int(columns, k)), zero());
      held = f32x4.add(held, v128.and(broadcast32(couplings, k), fixed));
      const place = <i32>load<u16>(record(slots, k, 2));
      const slot = select(before + place, 0, place);
      if (!i32x4.all_true(fixed)) set32(coarseCouplings, slot, get32(coarseCouplings, slot) + get32(couplings, k));
    }
    if (slips && int(slips, i) >= 0) {
      const normal = lanes(normals, int(slips, i));
      held = madd32(held, f32x4.mul(normal, normal), f32x4.splat(sumOfRow(i, starts, couplings)));
    }
    addSingles(coarseExcess, int(aggregates, i), v128.and(f32x4.pmax(held, zero()), free));
  }
}

/** Scales the part that an entry shares with its mirror image, which is the diffusion. */
export function weakenDiffusion(entries: i32, mirrors: Int32s, factors: Float32s, couplings: Float32s): void {
  for (let k = 0; k < entries; k++) {
    const mirror = int(mirrors, k);
    if (mirror < k) continue;
    const pair = f32x4(get32(couplings, k), get32(couplings, mirror), 0, 0);
    const shared = f32x4.pmin(pair, v128.shuffle<f32>(pair, pair, 1, 0, 2, 3));
    const weakened = madd32(f32x4.sub(pair, shared), f32x4.pmax(shared, zero()), broadcast32(factors, k));
    set32(couplings, k, f32x4.extract_lane(weakened, 0));
    set32(couplings, mirror, f32x4.extract_lane(weakened, 1));
  }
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
    const own = f32x4.sub(lanes(b, i), f32x4.mul(lanes(excess, i), lanes(x, i)));
    const residual = f32x4.add(own, inflowOf(i, starts, columns, couplings, x));
    addSingles(
      coarseB,
      int(aggregates, i),
      tangential(i, v128.and(residual, f32x4.gt(lanes(inverses, i), zero())), slips, normals),
    );
  }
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
    addSingles(
      x,
      i,
      tangential(i, v128.and(lanes(coarseX, int(aggregates, i)), f32x4.gt(lanes(inverses, i), zero())), slips, normals),
    );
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
    const twin = int(sidesOfCell, 2 * i + 1);
    const first = get32(inverses, 4 * i) * get32(filter, int(sidesOfCell, 2 * i) >> 2);
    const second: f32 = twin < 0 ? 0 : get32(inverses, 4 * i) * get32(filter, twin >> 2);
    let sum = madd32(lanes(b, i), f32x4.splat(first), sumOfThree(x, record(columns, 2 * i, 12)));
    sum = madd32(sum, f32x4.splat(second), sumOfThree(x, record(columns, 2 * i + 1, 12)));
    setLanes(x, i, tangential(i, f32x4.mul(sum, f32x4.splat(1 / (1 + 3 * (first + second)))), slips, normals));
  }
}
