// The results on a 2D mesh are plane: they lie on the triangles at z = 0, and have no part along z.
import { upperEndOfUpright } from '../mesh/layer.js';
import { outwardCorners } from '../mesh/mesh.js';
import type { Topology } from '../mesh/topology.js';
import type { Field } from '../solver/reports.js';

type Layered = Pick<Topology, 'points' | 'tetrahedra' | 'vertexOfPoint'>;

/** Vorticity is the one vector that stands across the plane. */
export function inPlaneResults({ name, width }: Pick<Field, 'name' | 'width'>, component: number): boolean {
  return width !== 3 || name.endsWith('vorticity') === (component === 2);
}

export class PlaneView {
  readonly points: Float64Array;
  /** Anticlockwise. */
  readonly triangles: Int32Array;
  /** The side that each triangle is. */
  readonly sides: Int32Array;
  /** For each point, its vertices at the front and at the back. */
  private readonly columns: number[][] = [];

  constructor({ points, tetrahedra, vertexOfPoint }: Layered) {
    const numbers = new Int32Array(vertexOfPoint.length).fill(-1);
    const kept = [...numbers.keys()].filter((point) => points[3 * point + 2] === 0);
    kept.forEach((point, n) => {
      numbers[point] = n;
      this.columns.push([vertexOfPoint[point], vertexOfPoint[point]]);
    });
    this.points = new Float64Array(3 * kept.length).map((_, k) => points[3 * kept[Math.floor(k / 3)] + (k % 3)]);
    const sides: number[] = [];
    for (let t = 0; t < tetrahedra.length / 4; t++) {
      const corners = tetrahedra.subarray(4 * t, 4 * t + 4);
      const low = corners.filter((point) => numbers[point] >= 0);
      if (low.length === 3) sides.push(4 * t + corners.findIndex((point) => numbers[point] < 0));
      const upper = corners[upperEndOfUpright({ points, tetrahedra }, t, 2)];
      const foot = low.find(
        (point) => points[3 * point] === points[3 * upper] && points[3 * point + 1] === points[3 * upper + 1],
      );
      if (foot !== undefined) this.columns[numbers[foot]][1] = vertexOfPoint[upper];
    }
    this.sides = Int32Array.from(sides);
    this.triangles = Int32Array.from(
      sides.flatMap((side) => outwardCorners(tetrahedra, side).reverse()),
      (point) => numbers[point],
    );
  }

  /** The mean of the front and the back. */
  atPoints(field: Field): Float64Array {
    const { width, values } = field;
    return this.tabulate(
      field,
      this.columns.length,
      (n, k) => (values[width * this.columns[n][0] + k] + values[width * this.columns[n][1] + k]) / 2,
    );
  }

  /** A field on vertices goes to the points, and one on cells to the triangles. */
  convert(field: Field, cellOfSide: Int32Array): Float64Array {
    if (field.location === 'vertex') return this.atPoints(field);
    return this.tabulate(field, this.sides.length, (n, k) => field.values[field.width * cellOfSide[this.sides[n]] + k]);
  }

  private tabulate(field: Field, count: number, valueAt: (n: number, component: number) => number): Float64Array {
    const out = new Float64Array(field.width * count);
    for (let k = 0; k < field.width; k++)
      if (inPlaneResults(field, k)) for (let n = 0; n < count; n++) out[field.width * n + k] = valueAt(n, k);
    return out;
  }
}
