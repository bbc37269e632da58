// The matrix of a coarse level, from that of the level above; relaxation.ts describes the rows.
import { ROWS, fetchRows } from './prefetch';
import { linked } from './relaxation';
import {
  Bytes,
  Float32s,
  Int32s,
  OptionalInt32s,
  addSingles,
  broadcast32,
  int,
  lanes,
  madd32,
  record,
  set32,
  setLanes,
  total32,
  zero,
} from './simd';

/** By the bits of the prescribed components. */
// prettier-ignore
const MARKS = memory.data<f32>([
  0, 0, 0, 1,  1, 0, 0, 1,  0, 1, 0, 1,  1, 1, 0, 1,  0, 0, 1, 1,  1, 0, 1, 1,  0, 1, 1, 1,  1, 1, 1, 0,
], 16);

/** A bit for each component that is prescribed. */
function heldIn(marks: Bytes, i: i32): i32 {
  return <i32>load<u8>(record(marks, i, 1));
}

function prescribedBits(inverses: Float32s, i: i32): u8 {
  return <u8>(i32x4.bitmask(f32x4.eq(lanes(inverses, i), zero())) & 7);
}

/** Counts the listed rows whose marks are out of date, and may renew them. */
export function comparePrescribed(count: i32, rows: Int32s, inverses: Float32s, renew: bool, marks: Bytes): i32 {
  let changes = 0;
  for (let n = 0; n < count; n++) {
    const bits = prescribedBits(inverses, int(rows, n));
    changes += <i32>(<i32>bits != heldIn(marks, n));
    if (renew) store<u8>(record(marks, n, 1), bits);
  }
  return changes;
}

/** For the rows and the ghosts: 1 in each component that is prescribed, and in the fourth lane unless all are. */
export function markPrescribed(count: i32, inverses: Float32s, marks: Float32s): void {
  for (let i = 0; i < count; i++) setLanes(marks, i, lanes(MARKS, <i32>prescribedBits(inverses, i)));
}

/** The column's mark times the entry. Unless the column is wholly prescribed, the entry is added to its target too. */
function addEntry(n: i32, links: Int32s, row: Float32s, target: usize): v128 {
  const product = f32x4.mul(linked(links, n), broadcast32(row, n));
  store<f32>(target, load<f32>(target) + f32x4.extract_lane(product, 3));
  return product;
}

/** Adds four or six entries from the k-th on to the coarse row. Returns the sum of those whose column is prescribed. */
function addEntries(six: bool, k: i32, links: Int32s, couplings: Float32s, targets: Int32s, coarse: Float32s): v128 {
  const at = record(links, k, 4);
  const row = record(couplings, k, 4);
  const own = record(targets, k, 4);
  // All are read before the first store, since a read may have to wait for the addresses of the stores before it.
  const t0 = record(coarse, int(own, 0), 4);
  const t1 = record(coarse, int(own, 1), 4);
  const t2 = record(coarse, int(own, 2), 4);
  const t3 = record(coarse, int(own, 3), 4);
  const t4 = six ? record(coarse, int(own, 4), 4) : 0;
  const t5 = six ? record(coarse, int(own, 5), 4) : 0;
  const two = f32x4.add(addEntry(0, at, row, t0), addEntry(1, at, row, t1));
  const four = f32x4.add(two, f32x4.add(addEntry(2, at, row, t2), addEntry(3, at, row, t3)));
  return six ? f32x4.add(four, f32x4.add(addEntry(4, at, row, t4), addEntry(5, at, row, t5))) : four;
}

/**
 * Sums the rows of each aggregate. `targets` has each entry's coarse one, and the links must lead to the marks. What a
 * row is tied to that does not move (a prescribed value, a slip wall along its normal) becomes excess.
 */
export function coarsenRows(
  count: i32,
  starts: OptionalInt32s,
  links: Int32s,
  couplings: Float32s,
  excess: Float32s,
  marks: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  aggregates: Int32s,
  targets: Int32s,
  coarseCouplings: Float32s,
  coarseExcess: Float32s,
): void {
  for (let i = 0; i < count; i++) {
    if (!starts && !(i & (ROWS - 1))) fetchRows(i, count, true, marks);
    if (int(marks, 4 * i + 3) == 0) continue;
    let held = lanes(excess, i);
    if (starts) {
      for (let k = int(starts, i), end = int(starts, i + 1); k < end; k += 4)
        held = f32x4.add(held, addEntries(false, k, links, couplings, targets, coarseCouplings));
    } else held = f32x4.add(held, addEntries(true, 6 * i, links, couplings, targets, coarseCouplings));
    if (slips && int(slips, i) >= 0) {
      const normal = lanes(normals, int(slips, i));
      const row = record(couplings, i, 24);
      const sum = total32(f32x4.add(v128.load(row), v128.load64_zero(row, 16)));
      held = madd32(held, f32x4.mul(normal, normal), f32x4.splat(sum));
    }
    addSingles(coarseExcess, int(aggregates, i), v128.and(f32x4.pmax(held, zero()), f32x4.eq(lanes(marks, i), zero())));
  }
}

/** Scales the part that an entry shares with its mirror image, which is the diffusion. */
export function weakenDiffusion(count: i32, pairs: Int32s, factors: Float32s, couplings: Float32s): void {
  for (let n = 0; n < count; n++) {
    const k = int(pairs, 2 * n);
    const mirror = int(pairs, 2 * n + 1);
    const one = broadcast32(couplings, k);
    const other = broadcast32(couplings, mirror);
    const shared = f32x4.pmin(one, other);
    const kept = f32x4.mul(f32x4.pmax(shared, zero()), broadcast32(factors, n));
    set32(couplings, k, f32x4.extract_lane(f32x4.add(f32x4.sub(one, shared), kept), 0));
    set32(couplings, mirror, f32x4.extract_lane(f32x4.add(f32x4.sub(other, shared), kept), 0));
  }
}
