import { reduce } from '../../comm/collectives.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import { cornersOfSide } from '../../mesh/mesh.js';
import type { Flow } from '../flow.js';
import { regionOfSides } from '../momentum/momentum.js';
import type { Region } from '../momentum/term.js';
import type { Field, WallSummary } from '../reports.js';

/** The friction on the walls, and the y⁺ of the nodes next to them. */
export class WallShear {
  private readonly sides: Int32s;
  private readonly region: Region;
  private readonly vertexSums: Float64s[];

  constructor(private readonly flow: Flow) {
    const { space, vertices } = flow.context;
    const walls = flow.boundaries.solid;
    this.sides = space.adopt(Int32Array.from(walls.flatMap(({ sides, owned }) => [...sides.subarray(0, owned)])));
    this.region = regionOfSides(flow.context, this.sides);
    this.vertexSums = walls.length > 0 ? Array.from({ length: 5 }, () => space.float64(vertices.count)) : [];
  }

  /** Means over the wall faces around each vertex, and 0 away from the walls. */
  async fields(): Promise<Field[]> {
    const { geometry, vertices } = this.flow.context;
    if (this.vertexSums.length === 0) return [];
    const values = this.perSide();
    for (const [k, sums] of this.vertexSums.entries()) {
      sums.fill(0);
      this.sides.forEach((side, n) => {
        for (const vertex of cornersOfSide(geometry.vertexOfSide, side))
          sums[vertex] += values[5 * n + 4] * (k < 4 ? values[5 * n + k] : 1);
      });
      await vertices.addToOwners(sums);
    }
    const means = (first: number, width: number): Float64Array =>
      new Float64Array(width * vertices.owned).map((_, k) => {
        const vertex = Math.floor(k / width);
        return this.vertexSums[first + (k % width)][vertex] / (this.vertexSums[4][vertex] || 1);
      });
    return [
      { name: 'wallShear', location: 'vertex', width: 3, values: means(0, 3) },
      { name: 'yPlus', location: 'vertex', width: 1, values: means(3, 1) },
    ];
  }

  /** Per patch; null for one that is not a wall. */
  async summaries(): Promise<(WallSummary | null)[]> {
    const { subdomain, comm } = this.flow.context;
    const values = this.perSide();
    const placeOf = new Map(Array.from(this.sides, (side, n) => [side, 5 * n]));
    const own = subdomain.patchSides.map((sides) => {
      const [sums, maxima] = [
        [0, 0, 0],
        [-Infinity, -Infinity],
      ];
      for (const side of sides) {
        const at = placeOf.get(side);
        if (at === undefined) continue;
        const [yPlus, area] = [values[at + 3], values[at + 4]];
        sums[0] += area;
        sums[1] += area * yPlus;
        sums[2] += area * Math.hypot(values[at], values[at + 1], values[at + 2]);
        maxima[0] = Math.max(maxima[0], -yPlus);
        maxima[1] = Math.max(maxima[1], yPlus);
      }
      return { sums, maxima };
    });
    const { sums, maxima } = await reduce(
      comm,
      own.flatMap((patch) => patch.sums),
      own.flatMap((patch) => patch.maxima),
    );
    return own.map((_, n) => {
      const [area, yPlus, shear] = sums.slice(3 * n);
      return area > 0
        ? { meanShear: shear / area, yPlus: { min: -maxima[2 * n], mean: yPlus / area, max: maxima[2 * n + 1] } }
        : null;
    });
  }

  /** Five numbers a side: the shear in pascals, y⁺ and the area. */
  private perSide(): Float64Array {
    return this.flow.context.scratch.lend('the wall shear', (residual) => this.perSideWith(residual));
  }

  private perSideWith(residual: Float64s): Float64Array {
    const { context, momentum, projection, surfaceStress } = this.flow;
    const { geometry, problem } = context;
    const { velocity } = momentum;
    const viscosity = momentum.viscosity.typical;
    momentum.findResidual({ velocity, pressure: projection.pressure }, residual, this.region);
    surfaceStress.findLoads(this.sides, velocity, residual);
    const values = new Float64Array(5 * this.sides.length);
    this.sides.forEach((side, n) => {
      const [x, y, z] = geometry.areaOf(side);
      const area = geometry.sizeOf(side);
      const at = 4 * geometry.cellOfSide[side];
      const normal = (residual[at] * x + residual[at + 1] * y + residual[at + 2] * z) / area ** 2;
      let square = 0;
      for (let axis = 0; axis < 3; axis++) {
        const stress = (normal * geometry.areas[3 * side + axis] - residual[at + axis]) / area;
        values[5 * n + axis] = problem.density * stress;
        square += stress * stress;
      }
      values[5 * n + 3] =
        viscosity > 0 ? ((geometry.volumes[side >> 2] / area) * Math.sqrt(Math.sqrt(square))) / viscosity : 0;
      values[5 * n + 4] = area;
    });
    return values;
  }
}
