import { reduce } from '../comm/collectives.js';
import { cornersOfSide } from '../mesh/mesh.js';
import type { Flow } from './flow.js';

/**
 * The isotropic Reynolds stress ⅔ k is a gradient, so the projection's pressure absorbs it. This takes it out again,
 * at a level that gives the outlets their stated pressure on average, or leaves a closed domain's mean as it is.
 */
export class StaticPressure {
  /** ⅔ of the mean k: what the solver's pressure lacks of the normal stress on a wall. */
  offset = 0;
  private readonly vertexPairs: Float64Array;
  private readonly vertexEnergy: Float64Array;
  private readonly weights: Float64Array;
  private readonly result: Float64Array;

  constructor(private readonly flow: Flow) {
    const { space, vertices, geometry, problem } = flow.context;
    const count = problem.turbulent ? vertices.count : 0;
    [this.vertexPairs, this.vertexEnergy, this.weights, this.result] = [2, 1, 1, 1].map((width) =>
      space.float64(width * count),
    );
    const outlets = flow.boundary.ofType('outlet');
    if (!problem.turbulent) return;
    if (outlets.length === 0) this.weights.set(geometry.vertexVolumes);
    for (const side of outlets.flatMap(({ sides }) => [...sides])) {
      for (const vertex of cornersOfSide(geometry.vertexOfSide, side)) this.weights[vertex] += geometry.sizeOf(side);
    }
  }

  /** pressure − ⅔ (k − mean k). A sign of −1 goes the other way. */
  async from(pressure: Float64Array, sign = 1): Promise<Float64Array> {
    const { context, scalars } = this.flow;
    const { kernels, vertices, geometry, comm } = context;
    if (!scalars?.turbulence) return pressure;
    const { vertexPairs, vertexEnergy, weights, result } = this;
    kernels.addToVertices(scalars.turbulence.pair.values, 16, vertexPairs.fill(0));
    kernels.scaleComponent(vertices.owned, vertexPairs, 2, geometry.inverseVertexVolumes, vertexEnergy);
    await vertices.update(vertexEnergy);
    const { sums } = await reduce(
      comm,
      [vertexEnergy, result.fill(1)].map((values) => kernels.dotProduct(vertices.owned, values, weights)),
    );
    this.offset = ((2 / 3) * sums[0]) / sums[1];
    kernels.combine(vertices.count, sign * this.offset, result, (-2 / 3) * sign, vertexEnergy, result);
    kernels.combine(vertices.count, 1, result, 1, pressure, result);
    return result;
  }
}
