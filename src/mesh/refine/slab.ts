// A plane flow's one layer of tetrahedra, as triangles and back.
import { Ranking, type SplitPattern } from '../formats/split/ranking.js';
import { upperEndOfUpright } from '../layer.js';
import { type Mesh, boundingBox } from '../mesh.js';
import { type SimplexMesh, cornersOf, triangleQuality } from './simplices.js';

/** Of the depth: how far from its plane a point may lie. */
const ROUGHNESS = 1e-9;

/** A mesh of prisms, each of three tetrahedra, between two planes across an axis. */
export class Slab {
  /** Those of the lower plane, turned into the x-y plane. */
  readonly points: Float64Array;
  readonly triangles: Int32Array;
  readonly triangleOfTetrahedron: Int32Array;
  /** For each point of the mesh, the one of `points` that it stands over. */
  private readonly feet: Int32Array;
  private readonly triangleNumbers = new Map<string, number>();

  private constructor(
    private readonly mesh: Mesh,
    readonly axis: number,
    private readonly planes: [number, number],
  ) {
    const { points, tetrahedra } = mesh;
    const [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
    const feet = (this.feet = new Int32Array(points.length / 3).fill(-1));
    const flat: number[] = [];
    for (const point of new Set(tetrahedra))
      if (!this.isUpper(point)) feet[point] = flat.push(points[3 * point + i], points[3 * point + j], 0) / 3 - 1;
    this.points = Float64Array.from(flat);
    const solids = { width: 4, corners: tetrahedra };
    const count = tetrahedra.length / 4;
    for (let t = 0; t < count; t++) {
      const upper = tetrahedra[4 * t + upperEndOfUpright(mesh, t, axis)];
      const lean = (point: number): number =>
        Math.hypot(points[3 * point + i] - points[3 * upper + i], points[3 * point + j] - points[3 * upper + j]);
      const lower = cornersOf(solids, t).filter((point) => !this.isUpper(point));
      feet[upper] = feet[lower.sort((a, b) => lean(a) - lean(b))[0]];
    }
    const triangles: number[] = [];
    this.triangleOfTetrahedron = new Int32Array(count).map((_, t) => {
      const [a, b, c] = new Set(cornersOf(solids, t).map((point) => feet[point]));
      const key = keyOf([a, b, c]);
      if (!this.triangleNumbers.has(key)) {
        this.triangleNumbers.set(key, triangles.length / 3);
        triangles.push(...(triangleQuality(this.points, a, b, c) > 0 ? [a, b, c] : [a, c, b]));
      }
      return this.triangleNumbers.get(key)!;
    });
    this.triangles = Int32Array.from(triangles);
  }

  /** Nothing, unless the mesh is such a layer across this axis. */
  static of(mesh: Mesh, axis: number): Slab | undefined {
    const { points, tetrahedra } = mesh;
    const { min, max } = boundingBox(points);
    const [low, high] = [min[axis], max[axis]];
    const isOff = (point: number): boolean =>
      Math.min(points[3 * point + axis] - low, high - points[3 * point + axis]) > ROUGHNESS * (high - low);
    if (tetrahedra.some(isOff)) return undefined;
    for (let t = 0; t < tetrahedra.length / 4; t++) if (upperEndOfUpright(mesh, t, axis) < 0) return undefined;
    const slab = new Slab(mesh, axis, [low, high]);
    return slab.triangles.length === tetrahedra.length / 4 ? slab : undefined;
  }

  get depth(): number {
    return this.planes[1] - this.planes[0];
  }

  /** What a face of the mesh is in the plane: a triangle of the lower or upper plane, or the first half of a segment. */
  flatten(corners: number[]): { triangle: number; upper: boolean } | { segment: number[] } | undefined {
    const feet = corners.map((point) => this.feet[point]);
    const uppers = corners.map((point) => this.isUpper(point));
    const count = uppers.filter(Boolean).length;
    if (count % 3 === 0) return { triangle: this.triangleNumbers.get(keyOf(feet))!, upper: count === 3 };
    const top = uppers.indexOf(true);
    return count === 1 ? { segment: [feet[(top + 1) % 3], feet[(top + 2) % 3]] } : undefined;
  }

  /** Points in the plane, on the lower plane and then on the upper. */
  raise(flat: Float64Array): Float64Array {
    const { axis, planes } = this;
    const points = new Float64Array(2 * flat.length);
    for (let at = 0; at < points.length; at += 3) {
      points[at + axis] = planes[at < flat.length ? 0 : 1];
      for (let k = 0; k < 2; k++) points[at + ((axis + 1 + k) % 3)] = flat[(at % flat.length) + k];
    }
    return points;
  }

  /** Cuts prisms and their sides as a 2D file's are when it is read. Triangle n becomes tetrahedra 3 n to 3 n + 2. */
  extrude(
    { points, elements }: SimplexMesh,
    pattern: SplitPattern,
  ): { tetrahedra: Int32Array; sideOver(segment: number[]): number[] } {
    const ranking = new Ranking(points, pattern);
    const up = points.length / 3;
    const tetrahedra = new Int32Array(4 * elements.corners.length);
    for (let n = 0; n < elements.origins.length; n++) {
      const [a, b, c] = cornersOf(elements, n).sort((p, q) => ranking.compare(p, q));
      tetrahedra.set([a, b, c, c + up, a, b, b + up, c + up, a, a + up, b + up, c + up], 12 * n);
    }
    const sideOver = ([a, b]: number[]): number[] =>
      ranking.compare(a, b) < 0 ? [a, b, b + up, a, b + up, a + up] : [a, b, a + up, b, b + up, a + up];
    return { tetrahedra, sideOver };
  }

  private isUpper(point: number): boolean {
    return 2 * this.mesh.points[3 * point + this.axis] > this.planes[0] + this.planes[1];
  }
}

function keyOf(corners: number[]): string {
  return corners.toSorted((a, b) => a - b).join();
}
