// Aggregates of rows, for both multigrids. `ties` are a matrix's entries, in singles or in doubles.
import { beginRow, entryFor } from './row-entries';
import {
  Float64s,
  Int32s,
  OptionalFloat32s,
  OptionalFloat64s,
  Words,
  get,
  get32,
  increase,
  int,
  lane0,
  lesser,
  set,
  setInt,
  splat,
  zero,
} from './simd';

/** A row's volume over that of the row that it joins. */
const LARGEST_JOINER: f32 = 2.5;

function tieAt(ties: Words, singles: bool, k: i32): f64 {
  return singles ? get32(ties, k) : get(ties, k);
}

/** How negative an entry of row i must be to count as strong. */
function strongLimit(i: i32, starts: Int32s, columns: Int32s, ties: Words, singles: bool, strength: f64): f64 {
  let strongest = zero();
  for (let k = int(starts, i); k < int(starts, i + 1); k++)
    if (int(columns, k) != i) strongest = lesser(strongest, splat(tieAt(ties, singles, k)));
  return strength * lane0(strongest);
}

/** Sets each row's limit, below which an entry is strong. */
export function findStrongLimits(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  ties: Words,
  singles: bool,
  strength: f64,
  limits: Float64s,
): void {
  for (let i = 0; i < count; i++) set(limits, i, strongLimit(i, starts, columns, ties, singles, strength));
}

/** Whether a tie from row i is strong, and if it must be `mutual`, from the owned row j too. */
function binds(i: i32, j: i32, count: i32, tie: f64, mutual: bool, limits: Float64s): bool {
  return j < count && tie < get(limits, i) && (!mutual || tie < get(limits, j));
}

/** Gives an aggregate to each seed, whose strong neighbours are all free, and to those. Returns how many there are. */
export function seedAggregates(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  ties: Words,
  singles: bool,
  mutual: bool,
  limits: Float64s,
  seeded: Int32s,
): i32 {
  memory.fill(seeded, 0xff, 4 * <usize>count);
  let seeds = 0;
  for (let i = 0; i < count; i++) {
    if (int(seeded, i) >= 0) continue;
    let bound = !mutual && get(limits, i) < 0;
    let free = true;
    for (let k = int(starts, i); free && k < int(starts, i + 1); k++) {
      if (!binds(i, int(columns, k), count, tieAt(ties, singles, k), mutual, limits)) continue;
      bound = true;
      free = int(seeded, int(columns, k)) < 0;
    }
    if (!(bound && free)) continue;
    setInt(seeded, i, seeds);
    for (let k = int(starts, i); k < int(starts, i + 1); k++)
      if (binds(i, int(columns, k), count, tieAt(ties, singles, k), mutual, limits))
        setInt(seeded, int(columns, k), seeds);
    seeds++;
  }
  return seeds;
}

/**
 * Any other row joins the seeded neighbour with the strongest tie below its limit, or else gets −1. With `volumes`,
 * in every fourth place, it joins none that is far smaller.
 */
export function joinAggregates(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  ties: Words,
  singles: bool,
  limits: OptionalFloat64s,
  volumes: OptionalFloat32s,
  seeded: Int32s,
  aggregates: Int32s,
): void {
  for (let i = 0; i < count; i++) {
    setInt(aggregates, i, int(seeded, i));
    if (int(seeded, i) >= 0) continue;
    let strongest = limits ? get(limits, i) : 0;
    for (let k = int(starts, i); k < int(starts, i + 1); k++) {
      const column = int(columns, k);
      if (column >= count || int(seeded, column) < 0 || tieAt(ties, singles, k) >= strongest) continue;
      if (volumes && get32(volumes, 4 * i) > LARGEST_JOINER * get32(volumes, 4 * column)) continue;
      strongest = tieAt(ties, singles, k);
      setInt(aggregates, i, int(seeded, column));
    }
  }
}

/**
 * P = (I − ω D⁻¹ A) P₀ with ω = 2/3, where P₀ is 1 on each aggregate. Weak couplings are moved to the diagonal
 * first, which keeps P sparse on stretched cells. `aggregates` covers the ghost columns too.
 */
export function smoothProlongator(
  count: i32,
  rowStarts: Int32s,
  rowColumns: Int32s,
  ties: Float64s,
  strength: f64,
  aggregates: Int32s,
  places: Int32s,
  starts: Int32s,
  columns: Int32s,
  values: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    beginRow(i, starts);
    if (int(aggregates, i) < 0) continue;
    const limit = strongLimit(i, rowStarts, rowColumns, ties, false, strength);
    let rowSum: f64 = 0;
    let strongSum: f64 = 0;
    for (let k = int(rowStarts, i); k < int(rowStarts, i + 1); k++) {
      rowSum += get(ties, k);
      if (get(ties, k) < limit && int(rowColumns, k) != i) strongSum += get(ties, k);
    }
    const weight = -2.0 / 3 / (max(rowSum, 0) - strongSum);
    increase(values, entryFor(int(aggregates, i), i, places, starts, columns), 1.0 / 3);
    for (let k = int(rowStarts, i); k < int(rowStarts, i + 1); k++) {
      const theirs = int(aggregates, int(rowColumns, k));
      if (get(ties, k) < limit && int(rowColumns, k) != i && theirs >= 0)
        increase(values, entryFor(theirs, i, places, starts, columns), weight * get(ties, k));
    }
  }
}
