// Zones and pieces each have their own copies of the points at which they meet.
import { DisjointSets } from '../disjoint-sets.js';
import { OBLIQUE } from '../mesh.js';
import type { MeshBuilder } from './builder.js';

/** Copies lie within this share of the shortest edge at either. */
const TOLERANCE = 0.01;
/** Bounds the time that a heap of coincident points takes. */
const MOST_CANDIDATES = 2000;

function distance(points: Float64Array, a: number, b: number): number {
  const [p, q] = [3 * a, 3 * b];
  return Math.sqrt(
    (points[p] - points[q]) ** 2 + (points[p + 1] - points[q + 1]) ** 2 + (points[p + 2] - points[q + 2]) ** 2,
  );
}

function shortestEdges({ points, elements }: MeshBuilder): Float64Array {
  const shortest = new Float64Array(points.length / 3).fill(Infinity);
  const measure = (a: number, b: number): void => {
    const length = distance(points.values, a, b) || Infinity;
    if (length < shortest[a]) shortest[a] = length;
    if (length < shortest[b]) shortest[b] = length;
  };
  for (const shape of [...elements.shapes(2), ...elements.shapes(3).filter(({ corners }) => corners > 0)]) {
    for (let n = 0; n < elements.count(shape); n++) {
      const corners = elements.cornersOf(shape, n);
      if (shape.dimension === 2) corners.forEach((corner, k) => measure(corner, corners[(k + 1) % corners.length]));
      for (const face of shape.faces)
        for (let k = 1; k < face.length; k++) measure(corners[face[k - 1]], corners[face[k]]);
    }
  }
  return shortest;
}

/**
 * Makes one point of those that coincide and belong to different parts, whose first points are in `starts`.
 * Returns what each point has become.
 */
export function weldParts(builder: MeshBuilder, starts: number[]): (point: number) => number {
  if (starts.length < 2) return (point) => point;
  const points = builder.points.view();
  const shortest = shortestEdges(builder);
  const parts = new Int32Array(shortest.length);
  starts.forEach((start, part) => parts.fill(part, start, starts[part + 1]));
  const keys = shortest.map((_, n) => OBLIQUE.reduce((sum, weight, axis) => sum + weight * points[3 * n + axis], 0));
  const order = parts.map((_, n) => n).filter((n) => shortest[n] < Infinity);
  order.sort((a, b) => keys[a] - keys[b]);
  const copies = new DisjointSets(shortest.length);
  order.forEach((point, n) => {
    const reach = TOLERANCE * shortest[point];
    for (let k = n + 1; k < n + MOST_CANDIDATES && keys[order[k]] <= keys[point] + reach; k++) {
      const other = order[k];
      if (
        parts[other] !== parts[point] &&
        distance(points, point, other) <= Math.min(reach, TOLERANCE * shortest[other])
      )
        copies.join(point, other);
    }
  });
  const { labels, count } = copies.label();
  const firstCopies = new Int32Array(count);
  for (let point = labels.length - 1; point >= 0; point--) firstCopies[labels[point]] = point;
  for (const corners of builder.elements.cornerLists())
    for (let k = 0; k < corners.length; k++) corners[k] = firstCopies[labels[corners[k]]];
  return (point) => firstCopies[labels[point]];
}
