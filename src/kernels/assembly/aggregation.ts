// Aggregates of rows, for both multigrids. `ties` are a matrix's entries, in singles or in doubles.
import { beginRow, entryFor } from './row-entries';
import { Float64s, Int32s, Words, get, get32, increase, int, lane0, lesser, setInt, splat, zero } from './simd';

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

/** Gives an aggregate to each seed, whose strong neighbours are all free, and to those. Returns how many there are. */
export function seedAggregates(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  ties: Words,
  singles: bool,
  strength: f64,
  seeded: Int32s,
): i32 {
  memory.fill(seeded, 0xff, 4 * <usize>count);
  let seeds = 0;
  for (let i = 0; i < count; i++) {
    if (int(seeded, i) >= 0) continue;
    const limit = strongLimit(i, starts, columns, ties, singles, strength);
    let free = limit < 0;
    for (let k = int(starts, i); free && k < int(starts, i + 1); k++)
      free = !(tieAt(ties, singles, k) < limit && int(columns, k) < count && int(seeded, int(columns, k)) >= 0);
    if (!free) continue;
    setInt(seeded, i, seeds);
    for (let k = int(starts, i); k < int(starts, i + 1); k++)
      if (tieAt(ties, singles, k) < limit && int(columns, k) < count) setInt(seeded, int(columns, k), seeds);
    seeds++;
  }
  return seeds;
}

/** Any other row joins the seeded neighbour with the strongest tie, or else gets −1. */
export function joinAggregates(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  ties: Words,
  singles: bool,
  seeded: Int32s,
  aggregates: Int32s,
): void {
  for (let i = 0; i < count; i++) {
    setInt(aggregates, i, int(seeded, i));
    if (int(seeded, i) >= 0) continue;
    let strongest: f64 = 0;
    for (let k = int(starts, i); k < int(starts, i + 1); k++) {
      const column = int(columns, k);
      if (column >= count || int(seeded, column) < 0 || tieAt(ties, singles, k) >= strongest) continue;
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
