// Closed surfaces of triangles, and the cones over them.
import { FACE_CORNERS } from '../../mesh.js';
import type { List } from '../list.js';

/** Three points that go anticlockwise as seen from outside. */
export type Triangle = [number, number, number];

/** (x, y, z) · (b − a) × (c − a), for the points a, b and c. Unlike `dot` and `cross`, it allocates nothing. */
export function tripleProduct(
  points: Float64Array,
  a: number,
  b: number,
  c: number,
  x: number,
  y: number,
  z: number,
): number {
  const ux = points[3 * b] - points[3 * a],
    uy = points[3 * b + 1] - points[3 * a + 1],
    uz = points[3 * b + 2] - points[3 * a + 2];
  const vx = points[3 * c] - points[3 * a],
    vy = points[3 * c + 1] - points[3 * a + 1],
    vz = points[3 * c + 2] - points[3 * a + 2];
  return x * (uy * vz - uz * vy) + y * (uz * vx - ux * vz) + z * (ux * vy - uy * vx);
}

/** Positive if the triangle p, q, r faces away from the apex. */
export function volumeOver(points: Float64Array, apex: number, p: number, q: number, r: number): number {
  const x = points[3 * p] - points[3 * apex],
    y = points[3 * p + 1] - points[3 * apex + 1],
    z = points[3 * p + 2] - points[3 * apex + 2];
  return tripleProduct(points, apex, q, r, x, y, z) / 6;
}

export function volumeAt(points: Float64Array, pieces: ArrayLike<number>, at: number): number {
  return volumeOver(points, pieces[at], pieces[at + 1], pieces[at + 2], pieces[at + 3]);
}

/** Adds a tetrahedron from the apex over each triangle that it is not a corner of. */
export function addCone(apex: number, triangles: ArrayLike<number>, length: number, pieces: List<Int32Array>): void {
  for (let k = 0; k < length; k += 3) {
    if (triangles[k] === apex || triangles[k + 1] === apex || triangles[k + 2] === apex) continue;
    const at = pieces.extend(4);
    pieces.values[at] = apex;
    for (let corner = 0; corner < 3; corner++) pieces.values[at + 1 + corner] = triangles[k + corner];
  }
}

/**
 * The smallest piece over the mean one: 1 at best, and negative if one is inside out. Stretching does not change it.
 * Unless they are `oriented`, the pieces may all be negative as well.
 */
export function evenness(
  points: Float64Array,
  pieces: ArrayLike<number>,
  from: number,
  to: number,
  oriented = true,
): number {
  let total = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let at = from; at < to; at += 4) {
    const volume = volumeAt(points, pieces, at);
    total += volume;
    least = Math.min(least, volume);
    most = Math.max(most, volume);
  }
  return total === 0 || (oriented && !(total > 0))
    ? -Infinity
    : ((total > 0 ? least : most) / total) * ((to - from) / 4);
}

/** Whether a triangle comes twice, as it can where two faces share two edges. For a few triangles only. */
export function isFolded(triangles: Int32Array, length: number): boolean {
  for (let k = 3; k < length; k += 3) {
    const a = triangles[k],
      b = triangles[k + 1],
      c = triangles[k + 2];
    for (let other = 0; other < k; other += 3) {
      const p = triangles[other],
        q = triangles[other + 1],
        r = triangles[other + 2];
      if (a + b + c === p + q + r && (a === p || a === q || a === r) && (b === p || b === q || b === r)) return true;
    }
  }
  return false;
}

export function keyOf([a, b, c]: Triangle): string {
  const [low, high] = [Math.min(a, b, c), Math.max(a, b, c)];
  return `${low} ${a + b + c - low - high} ${high}`;
}

export function facesOf(pieces: ArrayLike<number>, at: number): Triangle[] {
  return [0, 1, 2, 3].map((side) => {
    const [a, b, c] = [0, 1, 2].map((k) => pieces[at + FACE_CORNERS[3 * side + k]]);
    return side & 1 ? [a, c, b] : [a, b, c];
  });
}

/** A closed surface that changes: a triangle that comes twice cancels. */
export class Front {
  private readonly byKey = new Map<string, Triangle>();

  static of(corners: ArrayLike<number>, length = corners.length): Front {
    const front = new Front();
    for (let k = 0; k < length; k += 3) front.toggle([corners[k], corners[k + 1], corners[k + 2]]);
    return front;
  }

  get triangles(): Triangle[] {
    return [...this.byKey.values()];
  }

  has(triangle: Triangle): boolean {
    return this.byKey.has(keyOf(triangle));
  }

  toggle(triangle: Triangle): void {
    const key = keyOf(triangle);
    if (!this.byKey.delete(key)) this.byKey.set(key, triangle);
  }

  /** Takes a tetrahedron into what the surface encloses. */
  include(pieces: ArrayLike<number>, at = 0): void {
    for (const face of facesOf(pieces, at)) this.toggle(face);
  }

  exclude(pieces: ArrayLike<number>, at = 0): void {
    for (const [a, b, c] of facesOf(pieces, at)) this.toggle([a, c, b]);
  }
}
