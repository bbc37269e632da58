// Copies in a given order. One loop that V8 has compiled serves every caller, where `map` would call back for each item.

/** out_n = table[indices_n]. `out` may be `indices`. */
export function lookUp(
  indices: Int32Array,
  table: Int32Array,
  out: Int32Array = new Int32Array(indices.length),
): Int32Array {
  for (let n = 0; n < indices.length; n++) out[n] = table[indices[n]];
  return out;
}

/** Of something that has a number for each side or corner. The reads are scattered, so nothing waits for one of them. */
export function gatherTetrahedra(tetrahedra: Int32Array, bySide: Int32Array): Int32Array {
  const out = new Int32Array(4 * tetrahedra.length);
  for (let t = 0; t < tetrahedra.length; t++) {
    const from = 4 * tetrahedra[t];
    out[4 * t] = bySide[from];
    out[4 * t + 1] = bySide[from + 1];
    out[4 * t + 2] = bySide[from + 2];
    out[4 * t + 3] = bySide[from + 3];
  }
  return out;
}

export function gatherPoints(ids: Int32Array, points: Float64Array): Float64Array {
  const out = new Float64Array(3 * ids.length);
  for (let n = 0; n < ids.length; n++) {
    const from = 3 * ids[n];
    out[3 * n] = points[from];
    out[3 * n + 1] = points[from + 1];
    out[3 * n + 2] = points[from + 2];
  }
  return out;
}

/** Writes the place of each of the ids into a table. */
export function notePlaces(ids: Int32Array, places: Int32Array): void {
  for (let n = 0; n < ids.length; n++) places[ids[n]] = n;
}

/**
 * Numbers the points by first use, in place, and returns the old number of each. `newPoints` must be all −1, and gains
 * the new number of each point that is used.
 */
export function renumberPoints(tetrahedra: Int32Array, newPoints: Int32Array): Int32Array {
  const oldPoints = new Int32Array(Math.min(tetrahedra.length, newPoints.length));
  let used = 0;
  for (let side = 0; side < tetrahedra.length; side++) {
    const old = tetrahedra[side];
    if (newPoints[old] < 0) oldPoints[(newPoints[old] = used++)] = old;
    tetrahedra[side] = newPoints[old];
  }
  return oldPoints.subarray(0, used);
}
