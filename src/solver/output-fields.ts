import { cornersOfSide } from '../mesh/mesh.js';
import type { Flow } from './flow.js';
import type { Field } from './reports.js';

/** The fields that a user sees, in SI units: each on the cells, where it lives, and on the vertices. */
export class OutputFields {
  private readonly atVertices: Float64Array;

  constructor(private readonly flow: Flow) {
    this.atVertices = flow.context.space.float64(4 * flow.context.vertices.count);
  }

  collect(pressure: Float64Array): Field[] {
    const { context, momentum, projection } = this.flow;
    const { vertices, cells, problem } = context;
    const pascals = pressure.slice(0, vertices.owned).map((value) => projection.level + problem.density * value);
    return [
      { name: 'pressure', location: 'vertex', width: 1, values: pascals },
      { name: 'velocity', location: 'vertex', width: 3, values: this.vertexVelocity(momentum.velocity) },
      { name: 'velocity', location: 'cell', width: 3, values: firstComponents(momentum.velocity, cells.owned, 4, 3) },
    ];
  }

  /** The volume-weighted mean of each tetrahedron's linear field; on a wall, the wall's own velocity. */
  private vertexVelocity(velocity: Float64Array): Float64Array {
    const { kernels, geometry, vertices } = this.flow.context;
    const sums = this.atVertices.fill(0);
    kernels.addToVertices(velocity, 32, sums);
    kernels.addToVertices(velocity.subarray(2), 32, sums.subarray(2));
    const weights = geometry.vertexVolumes.slice();
    const onWall = new Set<number>();
    for (const { sides, velocities } of this.flow.boundary.ofType('wall')) {
      sides.forEach((side, n) => {
        for (const vertex of cornersOfSide(geometry.vertexOfSide, side)) {
          if (!onWall.has(vertex)) sums.fill((weights[vertex] = 0), 4 * vertex, 4 * vertex + 4);
          onWall.add(vertex);
          weights[vertex]++;
          for (let axis = 0; axis < 3; axis++) sums[4 * vertex + axis] += velocities[4 * n + axis];
        }
      });
    }
    return firstComponents(sums, vertices.owned, 4, 3).map((sum, k) => sum / weights[Math.floor(k / 3)]);
  }
}

function firstComponents(values: Float64Array, count: number, stride: number, width: number): Float64Array {
  const out = new Float64Array(width * count);
  for (let i = 0; i < count; i++) for (let k = 0; k < width; k++) out[width * i + k] = values[stride * i + k];
  return out;
}
