// The matrix of a coarse level, from that of the level above; relaxation.ts describes the rows.
import { rowStart } from './row-entries';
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
const spares = memory.data(64, 16);

function addToSlot(k: i32, couplings: Float32s, slots: Shorts, beforeRow: Float32s, held: i32): void {
  const place = <i32>load<u16>(record(slots, k, 2));
  // All ones if it has a place, and its column is not held in all three components. Branches would be guessed wrong.
  const crosses = <usize>((-place & (held - 7)) >> 31);
  const at = (record(beforeRow, place, 4) & crosses) | (record(spares, k & 15, 4) & ~crosses);
  store<f32>(at, load<f32>(at) + get32(couplings, k));
}

/** A bit for each component that is prescribed. */
function heldIn(marks: Bytes, i: i32): i32 {
  return <i32>load<u8>(record(marks, i, 1));
}

/** For the rows and the ghosts. A byte stays in the cache, where the inverses would not. */
export function markPrescribed(count: i32, inverses: Float32s, marks: Bytes): void {
  for (let i = 0; i < count; i++)
    store<u8>(record(marks, i, 1), i32x4.bitmask(f32x4.eq(lanes(inverses, i), zero())) & 7);
}

function touchesPrescribed(columns: Int32s, marks: Bytes): bool {
  const first = heldIn(marks, int(columns, 0)) | heldIn(marks, int(columns, 1)) | heldIn(marks, int(columns, 2));
  return (
    (first | heldIn(marks, int(columns, 3)) | heldIn(marks, int(columns, 4)) | heldIn(marks, int(columns, 5))) != 0
  );
}

function lanesOfBits(bits: i32): v128 {
  return i32x4.ne(v128.and(i32x4.splat(bits), i32x4(1, 2, 4, 1)), zero());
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
    const before = record(coarseCouplings, int(coarseStarts, int(aggregates, i)) - 1, 4);
    let held = lanes(excess, i);
    if (starts || touchesPrescribed(record(columns, i, 24), marks)) {
      for (let k = rowStart(starts, i), end = rowStart(starts, i + 1); k < end; k++) {
        const fixed = heldIn(marks, int(columns, k));
        held = f32x4.add(held, v128.and(broadcast32(couplings, k), lanesOfBits(fixed)));
        addToSlot(k, couplings, slots, before, fixed);
      }
    } else {
      const row = record(couplings, i, 24);
      const places = record(slots, i, 12);
      addToSlot(0, row, places, before, 0);
      addToSlot(1, row, places, before, 0);
      addToSlot(2, row, places, before, 0);
      addToSlot(3, row, places, before, 0);
      addToSlot(4, row, places, before, 0);
      addToSlot(5, row, places, before, 0);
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
