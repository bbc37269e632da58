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

/** Where a row with the entries from `first` up to `end` has this column. A new one is put at `end`. */
export function entryAmong(column: i32, first: i32, end: i32, places: Int32s, columns: Int32s): i32 {
  // All ones if it is known. V8 would turn a choice into a branch, which could not be predicted.
  const known = (first - int(places, column)) >> 31;
  const entry = end + ((int(places, column) - 1 - end) & known);
  setInt(places, column, entry + 1);
  setInt(columns, entry, column);
  return entry;
}

/** The same for the latest row, whose end it moves on. */
export function entryFor(column: i32, row: i32, places: Int32s, starts: Int32s, columns: Int32s): i32 {
  const end = int(starts, row + 1);
  const entry = entryAmong(column, int(starts, row), end, places, columns);
  setInt(starts, row + 1, end + <i32>(entry == end));
  return entry;
}

/** Without `starts`, rows have six entries. */
export function rowStart(starts: OptionalInt32s, i: i32): i32 {
  return starts ? int(starts, i) : 6 * i;
}
