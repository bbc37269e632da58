import type { Point } from '../mesh.js';

export const pointAt = (points: Float64Array, n: number): Point => [
  points[3 * n],
  points[3 * n + 1],
  points[3 * n + 2],
];
export const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Point): number => Math.sqrt(dot(a, a));
export const scaled = (a: Point, factor: number): Point => [factor * a[0], factor * a[1], factor * a[2]];
export const unit = (a: Point): Point => scaled(a, 1 / (norm(a) || 1));

/** a + factor b */
export function plus(a: Point, b: Point, factor = 1): Point {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function cross(a: Point, b: Point): Point {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** The part of a that is perpendicular to a unit vector. */
export function across(a: Point, direction: Point): Point {
  return plus(a, direction, -dot(a, direction));
}

export function angleBetween(a: Point, b: Point): number {
  return Math.atan2(norm(cross(a, b)), dot(a, b));
}

export function distance(points: Float64Array, a: number, b: number): number {
  const x = points[3 * a] - points[3 * b];
  const y = points[3 * a + 1] - points[3 * b + 1];
  const z = points[3 * a + 2] - points[3 * b + 2];
  return Math.sqrt(x * x + y * y + z * z);
}
