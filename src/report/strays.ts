// Walls are known only by their points, so a face in the corner of an inlet, with all three on walls, passes for one.
import type { Point } from '../mesh/mesh.js';
import { cross, dot, minus, pointAt } from '../mesh/vectors.js';

/** Faces whose normals have a smaller cosine than this meet at a crease. */
const CREASE = 0.5;

function unitNormal(points: Float64Array, triangles: Int32Array, face: number): Point {
  const [a, b, c] = [0, 1, 2].map((k) => pointAt(points, triangles[3 * face + k]));
  const normal = cross(minus(b, a), minus(c, a));
  const length = Math.hypot(...normal);
  return normal.map((part) => part / length) as Point;
}

/** Closes up the corners that are not −1, in place. */
export function withoutStruck(triangles: Int32Array): Int32Array {
  let length = 0;
  for (let at = 0; at < triangles.length; at++) if (triangles[at] >= 0) triangles[length++] = triangles[at];
  return triangles.subarray(0, length);
}

/** Leaves out each face that has one free edge and a crease at both others. The faces must wind the same way. */
export function withoutStrays(points: Float64Array, triangles: Int32Array): Int32Array {
  // The corners at each point form a chain.
  const newest = new Int32Array(points.length / 3).fill(-1);
  const before = new Int32Array(triangles.length);
  for (let at = 0; at < triangles.length; at++) {
    before[at] = newest[triangles[at]];
    newest[triangles[at]] = at;
  }
  const next = (at: number): number => (at % 3 === 2 ? at - 2 : at + 1);
  /** The face beyond the edge that starts at a corner, or −1. */
  const beyond = (at: number): number => {
    let other = newest[triangles[next(at)]];
    while (other >= 0 && triangles[next(other)] !== triangles[at]) other = before[other];
    return Math.floor(other / 3);
  };
  /** Each face with one free edge, and its two neighbours. */
  const atRim: number[][] = [];
  for (let at = 0; at < triangles.length; at += 3) {
    const [a, b, c] = [beyond(at), beyond(at + 1), beyond(at + 2)];
    if (Number(a < 0) + Number(b < 0) + Number(c < 0) !== 1) continue;
    atRim.push([at / 3, ...[a, b, c].filter((face) => face >= 0)]);
  }
  const kept = triangles.slice();
  for (const faces of atRim) {
    const [own, ...joined] = faces.map((face) => unitNormal(points, triangles, face));
    if (!joined.some((normal) => dot(normal, own) > CREASE)) kept.fill(-1, 3 * faces[0], 3 * faces[0] + 3);
  }
  return withoutStruck(kept);
}
