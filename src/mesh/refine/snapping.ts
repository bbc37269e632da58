// Moves new points of the facets onto the rebuilt surface, as far as the elements around them allow.
import { DisjointSets } from '../disjoint-sets.js';
import type { Point } from '../mesh.js';
import { NEEDLE, type Period } from './bisection.js';
import type { FirstMesh } from './first-mesh.js';
import { type SimplexMesh, cornersOf, listOf, longestEdge, placesByKey, qualityOf, shortestEdge } from './simplices.js';
import { distance, minus, norm, plus, pointAt } from './vectors.js';

/** A move must leave an element this share of its origin's quality, or of a fair one, or else no less than it has. */
const LEAST_QUALITY = { share: 0.2, fair: 0.5 };
/** A wall layer follows its wall, and less so with height, up to this many times the move. */
const LAYER_REACH = 10;
/** Of a facet's shortest edge. */
const NEGLIGIBLE = 1e-6;
const HALVINGS = 5;

/** What each point is bound to. */
export class Bindings {
  /** A facet or, as ~ridge − 1, a ridge of the first mesh; −1 for a free point. */
  private readonly holders: Int32Array;

  constructor(
    { points, facets, ridges }: SimplexMesh,
    private readonly first: FirstMesh,
  ) {
    this.holders = new Int32Array(points.length / 3).fill(-1);
    facets.corners.forEach((point, at) => (this.holders[point] = facets.origins[Math.floor(at / facets.width)]));
    ridges.corners.forEach((point, at) => (this.holders[point] = ~ridges.origins[at >> 1] - 1));
  }

  isFree(point: number): boolean {
    return this.holders[point] === -1;
  }

  /** The nearest position that the point may take. */
  place(point: number, position: Point): Point {
    const holder = this.holders[point];
    const { surface } = this.first;
    if (holder === -1) return position;
    return holder >= 0 ? surface.onFacet(holder, position) : surface.onRidge(~(holder + 1), position);
  }
}

/** Hands each move on along the short edges of stretched elements, so that thin ones on a curved wall keep their height. */
function carryLayers(mesh: SimplexMesh, first: FirstMesh, bindings: Bindings, moves: Map<number, Point>): void {
  const { points, elements } = mesh;
  const firstCount = first.simplices.points.length / 3;
  const around = placesByKey(elements.corners, points.length / 3, elements.width);
  const queue = [...moves].map(([point, move]) => ({ point, move, reach: LAYER_REACH * norm(move) }));
  for (const { point, move, reach } of queue) {
    if (moves.get(point) !== move) continue;
    for (const element of listOf(around, point)) {
      if (!first.layered[elements.origins[element]]) continue;
      const short = Math.min(reach, NEEDLE * longestEdge(points, elements, element));
      for (const next of cornersOf(elements, element)) {
        const height = distance(points, point, next);
        const share = 1 - height / reach;
        if (next < firstCount || height >= short || share * norm(move) <= 2 * norm(moves.get(next) ?? [0, 0, 0]))
          continue;
        const position = pointAt(points, next);
        const own = minus(bindings.place(next, plus(position, move, share)), position);
        if (norm(own) <= 1.5 * norm(moves.get(next) ?? [0, 0, 0])) continue;
        moves.set(next, own);
        queue.push({ point: next, move: own, reach: reach - height });
      }
    }
  }
}

/** Changes the points. Returns how many have not reached the surface. */
export function snap(mesh: SimplexMesh, first: FirstMesh, periods: Period[]): number {
  const { points, elements, facets } = mesh;
  const pointCount = points.length / 3;
  const bindings = new Bindings(mesh, first);
  const moves = new Map<number, Point>();
  const seen = new Uint8Array(pointCount).fill(1, 0, first.simplices.points.length / 3);
  facets.corners.forEach((point, at) => {
    if (seen[point]) return;
    seen[point] = 1;
    const position = pointAt(points, point);
    const move = minus(bindings.place(point, position), position);
    if (norm(move) > NEGLIGIBLE * shortestEdge(points, facets, Math.floor(at / facets.width))) moves.set(point, move);
  });
  if (moves.size === 0) return 0;
  const bound = [...moves.keys()];
  if (first.layered.includes(1)) carryLayers(mesh, first, bindings, moves);

  // Periodic images move as one.
  const sets = new DisjointSets(pointCount);
  for (const { images } of periods) for (const [point, image] of images) sets.join(point, image);
  const { labels, count } = sets.label();
  const shared = new Float64Array(3 * count);
  const shares = new Float64Array(count);
  for (const [point, move] of moves) {
    shared.set(move, 3 * labels[point]);
    shares[labels[point]] = 1;
  }
  const touched: number[] = [];
  for (let at = 0; at < elements.corners.length; at++) {
    const element = (at / elements.width) | 0;
    if (shares[labels[elements.corners[at]]] > 0 && touched.at(-1) !== element) touched.push(element);
  }
  const floors = touched.map((element) => {
    const original = Math.min(LEAST_QUALITY.fair, first.qualities[elements.origins[element]]);
    return Math.min(qualityOf(points, elements, element), LEAST_QUALITY.share * original);
  });
  const moving = [...labels.keys()].filter((point) => shares[labels[point]] > 0);
  const before = points.slice();
  for (;;) {
    for (const point of moving)
      for (let k = 0; k < 3; k++)
        points[3 * point + k] = before[3 * point + k] + shares[labels[point]] * shared[3 * labels[point] + k];
    const spoilt = touched.filter((element, n) => !(qualityOf(points, elements, element) >= floors[n]));
    if (spoilt.length === 0) return bound.filter((point) => shares[labels[point]] < 1).length;
    for (const label of new Set(
      spoilt.flatMap((element) => cornersOf(elements, element).map((point) => labels[point])),
    ))
      shares[label] = shares[label] > 2 ** -HALVINGS ? shares[label] / 2 : 0;
  }
}
