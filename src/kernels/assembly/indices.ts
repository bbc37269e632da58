// Lists of whole numbers, for set-up.
import { Int32s, int, setInt } from './simd';

/** A counting sort. `starts` must be zero. */
export function groupByKey(count: i32, keys: Int32s, keyCount: i32, starts: Int32s, members: Int32s): void {
  for (let n = 0; n < count; n++) setInt(starts, int(keys, n), int(starts, int(keys, n)) + 1);
  for (let key = 0; key < keyCount; key++) setInt(starts, key + 1, int(starts, key + 1) + int(starts, key));
  for (let n = count - 1; n >= 0; n--) {
    const place = int(starts, int(keys, n)) - 1;
    setInt(starts, int(keys, n), place);
    setInt(members, place, n);
  }
}

/** out_n = table[indices_n] */
export function lookUp(count: i32, indices: Int32s, table: Int32s, out: Int32s): void {
  for (let n = 0; n < count; n++) setInt(out, n, int(table, int(indices, n)));
}

/** out_n = first + n × step */
export function countUp(count: i32, first: i32, step: i32, out: Int32s): void {
  for (let n = 0; n < count; n++) setInt(out, n, first + n * step);
}
