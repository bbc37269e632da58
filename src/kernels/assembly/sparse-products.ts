// What the set-up of the pressure's multigrid does with compressed rows; see linalg/held-rows.ts.
import { entryAmong, isNew } from './row-entries';
import { Float64s, Int32s, get, increase, int, set, setInt } from './simd';

/** Returns the number of entries in a product. */
export function countProductEntries(
  count: i32,
  leftStarts: Int32s,
  leftColumns: Int32s,
  rightStarts: Int32s,
  rightColumns: Int32s,
  seen: Int32s,
): i32 {
  let entries = 0;
  for (let i = 0; i < count; i++) {
    for (let k = int(leftStarts, i); k < int(leftStarts, i + 1); k++) {
      const end = int(rightStarts, int(leftColumns, k) + 1);
      for (let m = int(rightStarts, int(leftColumns, k)); m < end; m++) entries += isNew(int(rightColumns, m), i, seen);
    }
  }
  return entries;
}

/** Two products with one pattern: of the values, and of the ties. */
export function multiplyRows(
  count: i32,
  leftStarts: Int32s,
  leftColumns: Int32s,
  leftValues: Float64s,
  leftTies: Float64s,
  rightStarts: Int32s,
  rightColumns: Int32s,
  rightValues: Float64s,
  rightTies: Float64s,
  places: Int32s,
  starts: Int32s,
  columns: Int32s,
  values: Float64s,
  ties: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    const first = int(starts, i);
    let end = first;
    for (let k = int(leftStarts, i); k < int(leftStarts, i + 1); k++) {
      const value = get(leftValues, k);
      const tie = get(leftTies, k);
      for (
        let m = int(rightStarts, int(leftColumns, k)), last = int(rightStarts, int(leftColumns, k) + 1);
        m < last;
        m++
      ) {
        const entry = entryAmong(int(rightColumns, m), first, end, places, columns);
        end += <i32>(entry == end);
        increase(values, entry, value * get(rightValues, m));
        increase(ties, entry, tie * get(rightTies, m));
      }
    }
    setInt(starts, i + 1, end);
  }
}

/** The row of each entry. */
export function listRows(count: i32, starts: Int32s, rows: Int32s): void {
  for (let i = 0; i < count; i++) for (let k = int(starts, i); k < int(starts, i + 1); k++) setInt(rows, k, i);
}

/** The smallest diagonal entry that is positive. */
export function smallestDiagonal(count: i32, starts: Int32s, columns: Int32s, values: Float64s): f64 {
  let smallest = Infinity;
  for (let i = 0; i < count; i++) {
    for (let k = int(starts, i); k < int(starts, i + 1); k++)
      if (int(columns, k) == i && get(values, k) > 0) smallest = min(smallest, get(values, k));
  }
  return smallest;
}

/** The diagonal; and for the Gauss-Seidel sweeps its `excess`, and one over their sum. */
export function findRelaxations(
  count: i32,
  starts: Int32s,
  columns: Int32s,
  values: Float64s,
  negligible: f64,
  diagonal: Float64s,
  excess: Float64s,
  relaxation: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    let offRank: f64 = 0;
    for (let k = int(starts, i); k < int(starts, i + 1); k++) {
      if (int(columns, k) == i) set(diagonal, i, get(values, k));
      if (int(columns, k) >= count) offRank += abs(get(values, k));
    }
    // Ghosts lag by a sweep. The ℓ1 term (Baker, Falgout, Kolev and Yang 2011) keeps the sweep convergent.
    set(excess, i, 1.5 * offRank > get(diagonal, i) ? offRank / 2 : 0);
    set(relaxation, i, get(diagonal, i) > negligible ? 1 / (get(diagonal, i) + get(excess, i)) : 0);
  }
}

/** L D Lᵀ in place, for solveFactored. A pivot up to its floor marks a null vector, whose unknown is left at zero. */
export function factorise(size: i32, floors: Float64s, factor: Float64s): void {
  for (let j = 0; j < size; j++) {
    const pivot = get(factor, j * size + j);
    const inverse = pivot > get(floors, j) ? 1 / pivot : 0;
    for (let i = size - 1; i > j; i--) {
      const multiplier = get(factor, i * size + j) * inverse;
      for (let k = j + 1; k <= i; k++) increase(factor, i * size + k, -multiplier * get(factor, k * size + j));
      set(factor, i * size + j, multiplier);
    }
    set(factor, j * size + j, inverse);
  }
}
