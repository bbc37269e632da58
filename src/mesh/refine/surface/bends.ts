// What the angle between two neighbouring facets or segments says about the shape that they stand for.

/** Below this they lie in one plane or line. It allows for coordinates in single precision. */
export const LEVEL = 1e-3;
/** Above this they always meet in an edge. A mesher may leave as few as six segments around a circle. */
export const SHARP = (78 * Math.PI) / 180;

/**
 * Of the pieces that meet in one place, pairs those that continue each other: the two on the boundary, and then those
 * that bend least. Writes each one's partner and the bend between them.
 */
export function pairUp(
  pieces: number[],
  isOuter: (piece: number) => boolean,
  bendBetween: (a: number, b: number) => number,
  partners: Int32Array,
  bends: Float64Array,
): void {
  const pairs = pieces.flatMap((a, n) =>
    pieces.slice(0, n).flatMap((b) => (isOuter(a) === isOuter(b) ? { a, b, bend: bendBetween(a, b) } : [])),
  );
  for (const { a, b, bend } of pairs.sort((first, second) => first.bend - second.bend)) {
    if (partners[a] >= 0 || partners[b] >= 0) continue;
    [partners[a], partners[b]] = [b, a];
    bends[a] = bends[b] = bend;
  }
}
