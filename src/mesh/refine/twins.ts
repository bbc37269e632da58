import { matchFaces } from '../faces.js';
import { type Simplices, placesByKey } from './simplices.js';

function matchSegments(pointCount: number, corners: Int32Array, cuts: Int32Array): ReturnType<typeof matchFaces> {
  const { starts, items } = placesByKey(corners, pointCount);
  const next = (place: number): number => place + (place % 3 === 2 ? -2 : 1);
  const sideAlong = (from: number, to: number): number => {
    for (let at = starts[from]; at < starts[from + 1]; at++)
      if (corners[next(items[at])] === to) return next(next(items[at]));
    return -1;
  };
  return {
    twinOfSide: corners.map((_, side) => sideAlong(corners[next(next(side))], corners[next(side)])),
    sideOfTriangle: new Int32Array(cuts.length / 2).map((_, n) => sideAlong(cuts[2 * n], cuts[2 * n + 1])),
  };
}

/**
 * For each side of each element, which lies opposite the corner in its place: the same face from behind. It is −1 on
 * the boundary, and on the faces whose corners `cuts` lists. `sides` has one of each of those.
 */
export function findTwins(
  points: Float64Array,
  { width, corners }: Simplices,
  cuts: Int32Array = new Int32Array(0),
): { twins: Int32Array; sides: Int32Array } {
  const { twinOfSide: twins, sideOfTriangle: sides } =
    width === 4
      ? matchFaces({ source: 'the mesh', points, tetrahedra: corners }, cuts)
      : matchSegments(points.length / 3, corners, cuts);
  for (const side of sides) {
    if (side < 0 || twins[side] < 0) continue;
    twins[twins[side]] = -1;
    twins[side] = -1;
  }
  return { twins, sides };
}
