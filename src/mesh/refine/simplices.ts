// The form in which a mesh is refined: tetrahedra, or for a plane flow triangles in the x-y plane.
import { cross, distance, minus, norm, pointAt } from './vectors.js';

export interface Simplices {
  /** Corners a simplex. */
  width: number;
  corners: Int32Array;
  /** For each, the one of the first mesh that it descends from. */
  origins: Int32Array;
}

export interface SimplexMesh {
  /** Three coordinates each. Those of the first mesh come first. */
  points: Float64Array;
  /** Positively oriented. */
  elements: Simplices;
  /** The faces that must be kept: on the boundary, in a group, or between two zones. */
  facets: Simplices;
  /** In 3D, the edges along which facets meet in a crease or change their kind of surface. */
  ridges: Simplices;
}

/** Lists of numbers, one after the other. */
export interface Lists {
  starts: Int32Array;
  items: Int32Array;
}

/** The ends of each edge. A simplex of width w has the first w (w − 1) / 2. */
export const EDGE_ENDS = Int32Array.of(0, 1, 0, 2, 1, 2, 0, 3, 1, 3, 2, 3);

export function edgesOfWidth(width: number): number {
  return (width * (width - 1)) / 2;
}

export function asFirst(width: number, corners: Int32Array): Simplices {
  return { width, corners, origins: new Int32Array(corners.length / width).map((_, n) => n) };
}

export function cornersOf({ width, corners }: Pick<Simplices, 'width' | 'corners'>, n: number): number[] {
  const own: number[] = [];
  for (let k = 0; k < width; k++) own.push(corners[width * n + k]);
  return own;
}

/** For each key below `count`, the places at which it stands, over `width`. */
export function placesByKey(keys: Int32Array, count: number, width = 1): Lists {
  const starts = new Int32Array(count + 1);
  for (let at = 0; at < keys.length; at++) starts[keys[at] + 1]++;
  for (let key = 0; key < count; key++) starts[key + 1] += starts[key];
  const next = starts.slice();
  const items = new Int32Array(keys.length);
  for (let at = 0; at < keys.length; at++) items[next[keys[at]]++] = (at / width) | 0;
  return { starts, items };
}

export function listOf({ starts, items }: Lists, key: number): Int32Array {
  return items.subarray(starts[key], starts[key + 1]);
}

/** The volume over that of a regular tetrahedron with the same mean square edge; negative if it is inverted. */
export function tetrahedronQuality(points: Float64Array, a: number, b: number, c: number, d: number): number {
  const x = points[3 * a],
    y = points[3 * a + 1],
    z = points[3 * a + 2];
  const ux = points[3 * b] - x,
    uy = points[3 * b + 1] - y,
    uz = points[3 * b + 2] - z;
  const vx = points[3 * c] - x,
    vy = points[3 * c + 1] - y,
    vz = points[3 * c + 2] - z;
  const wx = points[3 * d] - x,
    wy = points[3 * d + 1] - y,
    wz = points[3 * d + 2] - z;
  const sx = ux + vx + wx,
    sy = uy + vy + wy,
    sz = uz + vz + wz;
  const own = ux * ux + uy * uy + uz * uz + vx * vx + vy * vy + vz * vz + wx * wx + wy * wy + wz * wz;
  const meanSquare = (4 * own - sx * sx - sy * sy - sz * sz) / 6;
  const determinant = ux * (vy * wz - vz * wy) + uy * (vz * wx - vx * wz) + uz * (vx * wy - vy * wx);
  return (Math.SQRT2 * determinant) / (meanSquare * Math.sqrt(meanSquare));
}

/** The same for a triangle's area. */
export function triangleQuality(points: Float64Array, a: number, b: number, c: number): number {
  const ux = points[3 * b] - points[3 * a],
    uy = points[3 * b + 1] - points[3 * a + 1];
  const vx = points[3 * c] - points[3 * a],
    vy = points[3 * c + 1] - points[3 * a + 1];
  return (Math.sqrt(3) * (ux * vy - uy * vx)) / (ux * ux + uy * uy + vx * vx + vy * vy - ux * vx - uy * vy);
}

export function qualityOf(points: Float64Array, { width, corners }: Omit<Simplices, 'origins'>, n: number): number {
  const at = width * n;
  return width === 3
    ? triangleQuality(points, corners[at], corners[at + 1], corners[at + 2])
    : tetrahedronQuality(points, corners[at], corners[at + 1], corners[at + 2], corners[at + 3]);
}

export function longestEdge(points: Float64Array, { width, corners }: Simplices, n: number): number {
  let longest = 0;
  for (let a = width * n + 1; a < width * (n + 1); a++)
    for (let b = width * n; b < a; b++) longest = Math.max(longest, distance(points, corners[a], corners[b]));
  return longest;
}

export function shortestEdge(points: Float64Array, { width, corners }: Simplices, n: number): number {
  let shortest = Infinity;
  for (let a = width * n + 1; a < width * (n + 1); a++)
    for (let b = width * n; b < a; b++) shortest = Math.min(shortest, distance(points, corners[a], corners[b]));
  return shortest;
}

/** In the plane, a facet's length. */
export function facetArea(points: Float64Array, facets: Simplices, n: number): number {
  const [a, b, c] = cornersOf(facets, n).map((point) => pointAt(points, point));
  return c ? norm(cross(minus(b, a), minus(c, a))) / 2 : norm(minus(b, a));
}
