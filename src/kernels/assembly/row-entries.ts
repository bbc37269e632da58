// Builds compressed rows in order, with one entry for each column. `seen` and `places` have a number for each column,
// and start at zero.
import { Int32s, OptionalInt32s, int, setInt } from './simd';

/** 1 the first time that a row asks about a column, and 0 after that. */
export function isNew(column: i32, row: i32, seen: Int32s): i32 {
  const before = int(seen, column);
  setInt(seen, column, row + 1);
  return <i32>(before != row + 1);
}

export function beginRow(row: i32, starts: Int32s): void {
  setInt(starts, row + 1, int(starts, row));
}

/** Where the row has this column. It is added if it is new. */
export function entryFor(column: i32, row: i32, places: Int32s, starts: Int32s, columns: Int32s): i32 {
  const end = int(starts, row + 1);
  // Without a branch, which could not be predicted.
  const known = int(places, column) > int(starts, row);
  const entry = select(int(places, column) - 1, end, known);
  setInt(places, column, entry + 1);
  setInt(columns, entry, column);
  setInt(starts, row + 1, end + <i32>!known);
  return entry;
}

/** Without `starts`, rows have six entries. */
export function rowStart(starts: OptionalInt32s, i: i32): i32 {
  return starts ? int(starts, i) : 6 * i;
}
