// The matrix of a coarse level, from that of the level above; relaxation.ts describes the rows.
import { column } from './four-faces';
import {
  Bytes,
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
  total32,
  zero,
} from './simd';

/** Takes the entries inside an aggregate. A single place would make each wait for the last. */
const spares = memory.data(32, 16);
const targets = memory.data(16, 16);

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

/** For the rows and the ghosts. A byte stays in the cache, where the inverses would not. */
export function markPrescribed(count: i32, inverses: Float32s, marks: Bytes): void {
  for (let i = 0; i < count; i++) store<u8>(record(marks, i, 1), prescribedBits(inverses, i));
}

function lanesOfBits(bits: i32): v128 {
  return i32x4.ne(v128.and(i32x4.splat(bits), i32x4(1, 2, 4, 1)), zero());
}

function addToTarget(n: i32, row: Float32s): void {
  const target = <usize>int(targets, n);
  store<f32>(target, load<f32>(target) + get32(row, n));
}

/** Adds two or four entries from the k-th on to the coarse row. Returns `held` plus those whose column is prescribed. */
function addEntries(
  four: bool,
  k: i32,
  columns: Int32s,
  couplings: Float32s,
  slots: Shorts,
  marks: Bytes,
  beforeRow: v128,
  held: v128,
): v128 {
  const at = record(columns, k, 4);
  const row = record(couplings, k, 4);
  const first = heldIn(marks, int(at, 0));
  const second = heldIn(marks, int(at, 1));
  const third = four ? heldIn(marks, int(at, 2)) : 0;
  const fourth = four ? heldIn(marks, int(at, 3)) : 0;
  const places = v128.load_ext<u16>(record(slots, k, 2));
  let lost = i32x4.eq(places, zero());
  if (first | second | third | fourth) {
    const fixed = i32x4(first, second, third, fourth);
    const entries = v128.load(row);
    const x = v128.and(entries, i32x4.shr_s(i32x4.shl(fixed, 31), 31));
    const y = v128.and(entries, i32x4.shr_s(i32x4.shl(fixed, 30), 31));
    const z = v128.and(entries, i32x4.shr_s(i32x4.shl(fixed, 29), 31));
    const pairs = f32x4.add(column(0, x, y, z, x), column(1, x, y, z, x));
    held = f32x4.add(held, four ? f32x4.add(pairs, f32x4.add(column(2, x, y, z, x), column(3, x, y, z, x))) : pairs);
    lost = v128.or(lost, i32x4.eq(fixed, i32x4.splat(7)));
  }
  const spare = i32x4.add(i32x4.splat(<i32>spares), four ? i32x4(0, 4, 8, 12) : i32x4(16, 20, 24, 28));
  v128.store(targets, v128.bitselect(spare, i32x4.add(beforeRow, i32x4.shl(places, 2)), lost));
  addToTarget(0, row);
  addToTarget(1, row);
  if (four) addToTarget(2, row);
  if (four) addToTarget(3, row);
  return held;
}

/**
 * Sums the rows of each aggregate. `slots` gives each entry's place in its coarse row from 1, or 0 if it has none. What a
 * row is tied to that does not move (a prescribed value, a slip wall along its normal) becomes excess.
 */
export function coarsenRows(
  count: i32,
  starts: OptionalInt32s,
  columns: Int32s,
  couplings: Float32s,
  excess: Float32s,
  marks: Bytes,
  slips: OptionalInt32s,
  normals: Float32s,
  aggregates: Int32s,
  slots: Shorts,
  coarseStarts: Int32s,
  coarseCouplings: Float32s,
  coarseExcess: Float32s,
): void {
  for (let i = 0; i < count; i++) {
    if (heldIn(marks, i) == 7) continue;
    const before = i32x4.splat(<i32>record(coarseCouplings, int(coarseStarts, int(aggregates, i)) - 1, 4));
    let held = lanes(excess, i);
    if (starts) {
      for (let k = int(starts, i), end = int(starts, i + 1); k < end; k += 4)
        held = addEntries(true, k, columns, couplings, slots, marks, before, held);
    } else {
      held = addEntries(true, 6 * i, columns, couplings, slots, marks, before, held);
      held = addEntries(false, 6 * i + 4, columns, couplings, slots, marks, before, held);
    }
    if (slips && int(slips, i) >= 0) {
      const normal = lanes(normals, int(slips, i));
      const row = record(couplings, i, 24);
      const sum = total32(f32x4.add(v128.load(row), v128.load64_zero(row, 16)));
      held = madd32(held, f32x4.mul(normal, normal), f32x4.splat(sum));
    }
    addSingles(coarseExcess, int(aggregates, i), v128.andnot(f32x4.pmax(held, zero()), lanesOfBits(heldIn(marks, i))));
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
