// The coarse patterns of the cell multigrid; the arrays are those of linalg/level.ts.
import { entryAmong } from './row-entries';
import {
  Float32s,
  Float64s,
  Int32s,
  addSingles,
  broadcast32,
  get,
  get32,
  int,
  lanes,
  set32,
  setInt,
  zero,
} from './simd';

/** A coarse matrix begins with these, which take the entries inside an aggregate. A single one would make each wait for the last. */
const SPARE_ENTRIES = 8;

/** Gives each row that has no aggregate one of its own. Returns how many aggregates there are then. */
export function completeAggregates(count: i32, found: i32, aggregates: Int32s): i32 {
  for (let i = 0; i < count; i++) if (int(aggregates, i) < 0) setInt(aggregates, i, found++);
  return found;
}

/** Adds the rows' volumes, in every fourth place, to those of their aggregates. */
export function sumVolumes(count: i32, aggregates: Int32s, volumes: Float32s, sums: Float32s): void {
  for (let i = 0; i < count; i++) addSingles(sums, int(aggregates, i), lanes(volumes, i));
}

/** Sets a mark for each ghost that the entries touch. */
export function markGhosts(entries: i32, columns: Int32s, owned: i32, marks: Int32s): void {
  for (let k = 0; k < entries; k++) if (int(columns, k) >= owned) setInt(marks, int(columns, k) - owned, 1);
}

/** The fine rows of coarse row r are members[groups[r]] up to groups[r + 1]. A row is filled up to a multiple of four with its own column. */
export function findCoarsePattern(
  count: i32,
  groups: Int32s,
  members: Int32s,
  fineStarts: Int32s,
  fineColumns: Int32s,
  aggregates: Int32s,
  places: Int32s,
  starts: Int32s,
  columns: Int32s,
  targets: Int32s,
): void {
  setInt(starts, 0, SPARE_ENTRIES);
  for (let row = 0; row < count; row++) {
    const first = int(starts, row);
    let end = first;
    for (let m = int(groups, row); m < int(groups, row + 1); m++) {
      const i = int(members, m);
      for (let k = int(fineStarts, i), last = int(fineStarts, i + 1); k < last; k++) {
        const column = int(aggregates, int(fineColumns, k));
        let entry = k & (SPARE_ENTRIES - 1);
        if (column != row) entry = entryAmong(column, first, end, places, columns);
        end += <i32>(entry == end);
        setInt(targets, k, entry);
      }
    }
    while ((end - int(starts, row)) & 3) setInt(columns, end++, row);
    setInt(starts, row + 1, end);
  }
}

export function findMirrors(count: i32, starts: Int32s, columns: Int32s, mirrors: Int32s): void {
  for (let row = 0; row < count; row++) {
    for (let k = int(starts, row); k < int(starts, row + 1); k++) {
      let mirror = int(columns, k) < count ? int(starts, int(columns, k)) : k;
      while (mirror != k && int(columns, mirror) != row) mirror++;
      setInt(mirrors, k, mirror);
    }
  }
}

/**
 * Constant pieces overstate diffusion about twofold, but only along the strong ties, across which they have grown.
 * Only the first so many have `grown` at all.
 * Lists each entry with its mirror image in `pairs`, and their share to keep in `factors`. Returns how many there are.
 */
export function weighTies(
  count: i32,
  fineStarts: Int32s,
  ties: Float32s,
  strength: f32,
  grown: i32,
  aggregates: Int32s,
  targets: Int32s,
  entries: i32,
  mirrors: Int32s,
  couplings: Float32s,
  pairs: Int32s,
  factors: Float32s,
): i32 {
  for (let i = 0; i < count; i++) {
    let strongest = zero();
    for (let k = int(fineStarts, i); k < int(fineStarts, i + 1); k++)
      strongest = f32x4.pmin(strongest, broadcast32(ties, k));
    const limit = int(aggregates, i) < grown ? strength * f32x4.extract_lane(strongest, 0) : <f32>-Infinity;
    for (let k = int(fineStarts, i); k < int(fineStarts, i + 1); k++) {
      const entry = int(targets, k);
      const tie = get32(ties, k);
      set32(couplings, entry, get32(couplings, entry) + tie);
      set32(factors, entry, get32(factors, entry) + tie * (1 - <f32>0.5 * <f32>(<i32>(tie < limit))));
    }
  }
  let found = 0;
  for (let k = SPARE_ENTRIES; k < entries; k++) {
    const mirror = int(mirrors, k);
    if (mirror < k) continue;
    // Of the two sides' views, the one that weakens less.
    const kept = min(get32(factors, k), get32(factors, mirror));
    const share = kept / get32(couplings, k);
    setInt(pairs, 2 * found, k);
    setInt(pairs, 2 * found + 1, mirror);
    set32(factors, found++, abs(share) > 0 ? share : 1);
    set32(couplings, k, kept);
    set32(couplings, mirror, kept);
  }
  return found;
}

/** Turns the finest level's couplings into ties, which are negative, and gives it the volumes as its excess. */
export function startLevels(count: i32, volumes: Float64s, couplings: Float32s, excess: Float32s): void {
  for (let i = 0; i < count; i++) set32(excess, 4 * i, <f32>get(volumes, i));
  for (let k = 0; k < 6 * count; k++) set32(couplings, k, -get32(couplings, k));
}
