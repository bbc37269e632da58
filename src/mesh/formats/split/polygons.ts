// Cuts a polygon into triangles. The cut depends only on where its corners are, not on which comes first or on the
// sense in which they go round, so the cells on both sides of a face agree without asking each other.
import { type Point, centroid } from '../../mesh.js';
import { cross, dot, minus, pointAt } from '../../vectors.js';
import type { List } from '../list.js';
import type { Ranking } from './ranking.js';
import { tripleProduct } from './surfaces.js';
import type { Viewpoints } from './viewpoints.js';

/** The best cut takes time in proportion to the cube of this. */
export const MOST_CORNERS = 500;
/** A quadrangle takes its other diagonal only if a triangle has less than this share of its area. */
const SMALLEST_HALF = 0.1;
/** The cost of a triangle that is flat or faces backwards. */
const UNUSABLE = 1e15;
/** The cost of one that the centre of a cell sees less well than `FAINTEST`. */
const HIDDEN = 1e9;
const FAINTEST = 0.02;
/** Costs that are closer than this are equal, so that round-off does not choose between them. */
const CLEARLY_LESS = 1 - 1e-5;

export class PolygonCutter {
  viewpoints?: Viewpoints;
  /** The corners, from the lowest towards its lower neighbour. */
  private readonly ring = new Int32Array(MOST_CORNERS);
  private readonly normal = new Float64Array(3);
  private size = 0;
  private reversed = false;
  private costs = new Float64Array(0);
  private choices = new Int32Array(0);

  /** With `fansOnly`, every polygon is a fan from its lowest corner, whatever its shape. */
  constructor(
    private readonly points: Float64Array,
    private readonly ranking: Ranking,
    private readonly fansOnly = false,
  ) {}

  /** Adds the triangles of corners[from] to corners[to − 1], in the polygon's own sense. */
  cut(corners: ArrayLike<number>, from: number, to: number, triangles: List<Int32Array>): void {
    const { ring } = this;
    const first = this.ranking.lowest(corners, from, to);
    let size = 0;
    for (let k = first; k < first + to - from; k++) {
      const point = corners[k < to ? k : k - (to - from)];
      if (size === 0 || point !== ring[size - 1]) ring[size++] = point;
    }
    if (size > 1 && ring[size - 1] === ring[0]) size--;
    this.size = size;
    this.reversed = false;
    if (size <= 3 || this.fansOnly) {
      for (let k = 2; k < size; k++) this.emit(0, k - 1, k, triangles);
      return;
    }
    this.standardise();
    const eyes = this.viewpoints?.touches(ring[0]) ? this.viewpoints.eyesOn(ring.subarray(0, size)) : undefined;
    if (size > 4 || eyes) return this.cutBest(triangles, eyes);
    const given = Math.min(this.area(0, 1, 2), this.area(0, 2, 3));
    const thin = given < SMALLEST_HALF * (this.area(0, 1, 2) + this.area(0, 2, 3));
    const apex = thin && Math.min(this.area(1, 2, 3), this.area(1, 3, 0)) > 2 * Math.max(0, given) ? 1 : 0;
    this.emit(apex, apex + 1, apex + 2, triangles);
    this.emit(apex, apex + 2, (apex + 3) & 3, triangles);
  }

  /** Turns the ring to its standard sense, and finds its unit normal. */
  private standardise(): void {
    const { ring, size, normal, points } = this;
    this.reversed = this.ranking.compare(ring[size - 1], ring[1]) < 0;
    for (let low = 1, high = size - 1; this.reversed && low < high; low++, high--) {
      const point = ring[low];
      ring[low] = ring[high];
      ring[high] = point;
    }
    const o = 3 * ring[0];
    for (let axis = 0; axis < 3; axis++) {
      const i = (axis + 1) % 3;
      const j = (axis + 2) % 3;
      let sum = 0;
      for (let k = 2; k < size; k++) {
        const p = 3 * ring[k - 1];
        const q = 3 * ring[k];
        sum += (points[p + i] - points[o + i]) * (points[q + j] - points[o + j]);
        sum -= (points[p + j] - points[o + j]) * (points[q + i] - points[o + i]);
      }
      normal[axis] = sum;
    }
    const length = Math.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2) || 1;
    for (let axis = 0; axis < 3; axis++) normal[axis] /= length;
  }

  /** Twice the area, as seen along the normal. */
  private area(a: number, b: number, c: number): number {
    const { points, ring, normal } = this;
    return tripleProduct(points, ring[a], ring[b], ring[c], normal[0], normal[1], normal[2]);
  }

  private edgeSquare(a: number, b: number): number {
    const { points } = this;
    const p = 3 * this.ring[a];
    const q = 3 * this.ring[b];
    return (points[p] - points[q]) ** 2 + (points[p + 1] - points[q + 1]) ** 2 + (points[p + 2] - points[q + 2]) ** 2;
  }

  /** How far the worst placed eye is from a triangle's plane, over how far it is from the polygon's. */
  private visibility(corners: number[], area: number, eyes: Point[]): number {
    const { points, ring, size, normal } = this;
    const [a, b, c] = corners.map((corner) => pointAt(points, ring[corner]));
    const own = cross(minus(b, a), minus(c, a));
    const middle = centroid(points, ring.subarray(0, size));
    return Math.min(
      1,
      ...eyes.map((eye) => dot(own, minus(eye, a)) / (area * dot([...normal] as Point, minus(eye, middle))) || 0),
    );
  }

  /** Minimises the sum of Σ edge² / area over the triangles, as a Delaunay triangulation does, by dynamic programming. */
  private cutBest(triangles: List<Int32Array>, eyes?: Point[]): void {
    const { size } = this;
    if (this.costs.length < size * size)
      [this.costs, this.choices] = [new Float64Array(size * size), new Int32Array(size * size)];
    const { costs, choices } = this;
    for (let a = 0; a + 1 < size; a++) costs[a * size + a + 1] = 0;
    for (let span = 2; span < size; span++) {
      for (let a = 0, c = span; c < size; a++, c++) {
        let least = Infinity;
        choices[a * size + c] = a + 1;
        for (let b = a + 1; b < c; b++) {
          const area = this.area(a, b, c);
          const squares = this.edgeSquare(a, b) + this.edgeSquare(b, c) + this.edgeSquare(c, a);
          const seen = eyes ? this.visibility([a, b, c], area, eyes) : 1;
          const usable = seen >= FAINTEST ? squares / (area * seen) : HIDDEN * (1 - Math.max(seen, -1e3));
          const own = area * UNUSABLE > squares ? usable : UNUSABLE;
          const cost = own + costs[a * size + b] + costs[b * size + c];
          if (!(cost < CLEARLY_LESS * least)) continue;
          least = cost;
          choices[a * size + c] = b;
        }
        costs[a * size + c] = least;
      }
    }
    this.emitBetween(0, size - 1, triangles);
  }

  private emitBetween(a: number, c: number, triangles: List<Int32Array>): void {
    if (c - a < 2) return;
    const b = this.choices[a * this.size + c];
    this.emit(a, b, c, triangles);
    this.emitBetween(a, b, triangles);
    this.emitBetween(b, c, triangles);
  }

  private emit(a: number, b: number, c: number, triangles: List<Int32Array>): void {
    const { ring, reversed } = this;
    if (ring[a] === ring[b] || ring[b] === ring[c] || ring[c] === ring[a]) return;
    const at = triangles.extend(3);
    triangles.values[at] = ring[a];
    triangles.values[at + 1] = ring[reversed ? c : b];
    triangles.values[at + 2] = ring[reversed ? b : c];
  }
}
