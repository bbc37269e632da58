import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import { cornersOfSide } from '../../mesh/mesh.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import { sidesOf } from '../boundaries/condition.js';
import type { Context } from '../context.js';

/**
 * The isotropic Reynolds stress ⅔ k is a gradient, so the projection's pressure absorbs it. This takes it out again,
 * at a level that gives the outlets their stated pressure on average, or leaves a closed domain's mean as it is.
 */
export class StaticPressure {
  /** ⅔ of the mean k: what the solver's pressure lacks of the normal stress on a wall. */
  offset = 0;
  private readonly vertexPairs: Float64s;
  private readonly vertexEnergy: Float64s;
  private readonly weights: Float64s;
  private readonly result: Float64s;

  /** `energy` has k in the first of two lanes. */
  constructor(
    private readonly context: Context,
    { open: outlets }: Boundaries,
    private readonly energy?: Float64s,
  ) {
    const { space, vertices, geometry } = context;
    const count = energy ? vertices.count : 0;
    [this.vertexPairs, this.vertexEnergy, this.weights, this.result] = [2, 1, 1, 1].map((width) =>
      space.float64(width * count),
    );
    if (!energy) return;
    if (outlets.length === 0) this.weights.set(geometry.vertexVolumes);
    for (const side of sidesOf(outlets)) {
      for (const vertex of cornersOfSide(geometry.vertexOfSide, side)) this.weights[vertex] += geometry.sizeOf(side);
    }
  }

  /** pressure − ⅔ (k − mean k). A sign of −1 goes the other way. */
  async from(pressure: Float64s, sign = 1): Promise<Float64s> {
    const { kernels, space, vertices, geometry, comm } = this.context;
    if (!this.energy) return pressure;
    const { vertexPairs, vertexEnergy, weights, result } = this;
    kernels.addToVertices(this.energy, 16, space.clear(vertexPairs));
    kernels.scaleComponent(vertices.owned, vertexPairs, 2, geometry.inverseVertexVolumes, vertexEnergy, 1);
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
