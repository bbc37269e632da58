// A warped face of a thin cell can be cut so that it passes through the face opposite. Such a face is cut again,
// so that the centres of the cells on both sides see all its triangles.
import { LargeMap } from '../../large-collections.js';
import { type Point, centroid } from '../../mesh.js';
import { cross, dot, minus, pointAt } from '../../vectors.js';
import type { Rows } from '../elements.js';
import { tripleProduct } from './surfaces.js';

function keyOf(ring: Int32Array): string {
  return [...new Set(ring)].sort((a, b) => a - b).join();
}

/** The volume within the faces, each taken as a fan around its own centre, which no choice of diagonals changes. */
export function smoothVolume(points: Float64Array, { items: { values }, starts, count }: Rows): number {
  const o = 3 * values[0];
  let volume = 0;
  for (let face = 0; face < count; face++) {
    const from = starts.values[face];
    const to = starts.values[face + 1];
    let x = 0,
      y = 0,
      z = 0;
    for (let k = from; k < to; k++) {
      x += points[3 * values[k]] - points[o];
      y += points[3 * values[k] + 1] - points[o + 1];
      z += points[3 * values[k] + 2] - points[o + 2];
    }
    for (let k = from, before = to - 1; k < to; before = k++)
      volume += tripleProduct(points, values[0], values[before], values[k], x, y, z) / (6 * (to - from));
  }
  return volume;
}

/** The centre of that volume. */
function centreOf(points: Float64Array, rings: Rows): Point {
  const origin = centroid(points, rings.items.view());
  const moment: Point = [0, 0, 0];
  let total = 0;
  for (let face = 0; face < rings.count; face++) {
    const ring = Array.from(rings.row(face), (point) => minus(pointAt(points, point), origin));
    const middle = minus(centroid(points, rings.row(face)), origin);
    ring.forEach((a, k) => {
      const b = ring[(k + 1) % ring.length];
      const volume = dot(middle, cross(a, b));
      total += volume;
      for (let axis = 0; axis < 3; axis++) moment[axis] += (volume * (middle[axis] + a[axis] + b[axis])) / 4;
    });
  }
  return origin.map((value, axis) => value + moment[axis] / total) as Point;
}

export class Viewpoints {
  private readonly eyesOfFace = new LargeMap<string, Point[]>();
  /** The points of those faces. */
  private readonly marked: Uint8Array;

  constructor(private readonly points: Float64Array) {
    this.marked = new Uint8Array(points.length / 3);
  }

  touches(point: number): boolean {
    return this.marked[point] === 1;
  }

  /** Takes on the faces of a cell that could not be split well. */
  watch(rings: Rows): void {
    for (let face = 0; face < rings.count; face++) {
      const ring = rings.row(face);
      if (ring.length <= 3 || this.eyesOfFace.has(keyOf(ring))) continue;
      this.eyesOfFace.set(keyOf(ring), []);
      for (const point of ring) this.marked[point] = 1;
    }
  }

  forgetEyes(): void {
    for (const eyes of this.eyesOfFace.values()) eyes.length = 0;
  }

  /** Gives a cell's centre to those of its faces that are watched, and returns whether there are any. */
  lookFrom(rings: Rows): boolean {
    const lists = Array.from({ length: rings.count }, (_, face) => this.eyesOn(rings.row(face))).filter(
      (eyes) => eyes !== undefined,
    );
    const centre = lists.length > 0 && centreOf(this.points, rings);
    for (const eyes of lists) if (centre && eyes.length < 2) eyes.push(centre);
    return lists.length > 0;
  }

  eyesOn(ring: Int32Array): Point[] | undefined {
    return this.touches(ring[0]) ? this.eyesOfFace.get(keyOf(ring)) : undefined;
  }
}
