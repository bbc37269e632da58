// Walls are known only by their points, so a face in the corner of an inlet, with all three on walls, passes for one.
import type { Point } from '../mesh/mesh.js';

/** Faces whose normals have a smaller cosine than this meet at a crease. */
const CREASE = 0.5;

function unitNormal(points: Float64Array, [a, b, c]: number[]): Point {
  const [u, v] = [b, c].map((end) => [0, 1, 2].map((axis) => points[3 * end + axis] - points[3 * a + axis]));
  const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
  const length = Math.hypot(...normal);
  return normal.map((part) => part / length) as Point;
}

/** Leaves out each face that has one free edge and a crease at both others. The faces must wind the same way. */
export function withoutStrays(points: Float64Array, faces: number[][]): number[][] {
  const facesAt = new Array<number[][]>(points.length / 3);
  for (const face of faces) for (const point of face) (facesAt[point] ??= []).push(face);
  return faces.filter((face) => {
    const neighbours = face.map((point, k) =>
      facesAt[point].find((other) => other !== face && other.includes(face[(k + 1) % 3])),
    );
    const joined = neighbours.filter((other) => other !== undefined);
    if (joined.length !== 2) return true;
    const own = unitNormal(points, face);
    return joined.some((other) => unitNormal(points, other).reduce((sum, part, k) => sum + part * own[k], 0) > CREASE);
  });
}
