import { type Point, centroid } from '../../mesh.js';
import { cross, dot, minus, pointAt } from '../../vectors.js';
import { type Triangle } from './surfaces.js';

const ROUNDS = 24;
const NEWTON_STEPS = 3;

/** Solves A x = b by Cramer's rule, for a symmetric A. */
function solve([u, v, w]: Point[], b: Point): Point {
  const determinant = dot(u, cross(v, w));
  return [cross(v, w), cross(w, u), cross(u, v)].map((row) => dot(row, b) / determinant) as Point;
}

/**
 * The point from which the cones over a closed surface have the largest product of volumes, and each volume over the
 * mean. Some are not positive if no point sees the whole surface. It follows the maximum of Σ log(volume + slack) by
 * damped Newton steps while the slack shrinks, which works alike however flat the surface is.
 */
export function deepestPoint(points: Float64Array, triangles: Triangle[]): { point: Point; shares: number[] } {
  const origin = centroid(points, triangles.flat());
  // Six times the volume over a triangle is level − normal · x.
  const planes = triangles.map((triangle) => {
    const [a, b, c] = triangle.map((corner) => minus(pointAt(points, corner), origin));
    const normal = cross(minus(b, a), minus(c, a));
    return { normal, level: dot(normal, a) };
  });
  const mean = Math.abs(planes.reduce((sum, { level }) => sum + level, 0)) / planes.length;
  let x: Point = [0, 0, 0];
  const least = (): number =>
    planes.reduce((low, { normal, level }) => Math.min(low, level - dot(normal, x)), Infinity);
  let slack = Math.max(0, 0.1 * mean - 2 * least());
  for (let round = 0, settled = 0; round < ROUNDS && settled < 2; round++) {
    for (let n = 0; n < NEWTON_STEPS; n++) {
      const gradient: Point = [0, 0, 0];
      const hessian = [0, 1, 2].map((): Point => [0, 0, 0]);
      for (const { normal, level } of planes) {
        const weight = 1 / (level - dot(normal, x) + slack);
        for (let i = 0; i < 3; i++) {
          gradient[i] += weight * normal[i];
          for (let j = 0; j < 3; j++) hessian[i][j] += weight * weight * normal[i] * normal[j];
        }
      }
      const step = solve(hessian, gradient);
      const damping = 1 / (1 + Math.sqrt(dot(step, gradient)));
      if (damping > 0) x = x.map((value, axis) => value - damping * step[axis]) as Point;
    }
    if (slack === 0) settled++;
    slack = Math.max(0, 0.4 * (slack + least()) - least());
  }
  return {
    point: x.map((value, axis) => value + origin[axis]) as Point,
    shares: planes.map(({ normal, level }) => (level - dot(normal, x)) / mean),
  };
}
