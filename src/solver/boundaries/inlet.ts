import type { Float64s } from '../../kernels/arrays.js';
import { EDGE_MIDPOINTS } from '../../mesh/mesh.js';
import type { Sampler } from '../sampler.js';
import { BoundaryCondition, type BoundarySite, type ScalarRule, boundaryType } from './condition.js';

class Inlet extends BoundaryCondition {
  readonly motion = 'held';
  override readonly moments: Float64s;
  private readonly atCentres: Sampler;
  private readonly atEdges: Sampler[];
  private readonly edgeValues: Float64s;

  constructor(site: BoundarySite) {
    super(site);
    const { velocity, flowRate } = this.condition;
    this.moments = this.context.space.float64(3 * this.sides.length);
    this.edgeValues = this.context.space.float64(4 * this.sides.length);
    this.atCentres = this.sampler(velocity ? 'velocity' : 'flowRate', velocity ?? [flowRate!]);
    this.atEdges = velocity ? EDGE_MIDPOINTS.map((weights) => this.sampler('velocity', velocity, weights)) : [];
  }

  override setTime(time: number, withMoments: boolean): void {
    this.atCentres.evaluate(time, this.velocities, 4);
    if (!this.condition.velocity) this.spreadFlowRate();
    else if (withMoments) this.integrateFlux(time);
  }

  override scalarRule(): ScalarRule {
    return 'held';
  }

  /** A uniform speed along the inward normal. */
  private spreadFlowRate(): void {
    const { sides, velocities, moments, area } = this;
    const speed = velocities[0] / area;
    sides.forEach((side, n) => {
      const outward = this.context.geometry.areaOf(side);
      const size = Math.hypot(...outward);
      velocities.set(
        outward.map((component) => (-speed * component) / size),
        4 * n,
      );
      moments.fill((-speed * size) / 3, 3 * n, 3 * n + 3);
    });
  }

  private integrateFlux(time: number): void {
    const { sides, moments, edgeValues } = this;
    moments.fill(0);
    this.atEdges.forEach((sampler, edge) => {
      sampler.evaluate(time, edgeValues, 4);
      this.context.kernels.addEdgeMoments(sides.length, sides, edge, edgeValues, moments);
    });
  }
}

export const inlet = boundaryType({
  name: 'inlet',
  keys: ({ z, value, vector, inflow, scalarValue }) =>
    z
      .object({
        type: z.literal('inlet').describe('A prescribed velocity or flow rate, with a value for each scalar.'),
        velocity: vector.optional().describe('m/s.'),
        flowRate: value.optional().describe('m³/s into the domain, uniform along the normal. May depend on t.'),
        ...inflow,
      })
      .catchall(scalarValue),
  read({ velocity, flowRate }, reader) {
    if ((velocity === undefined) === (flowRate === undefined))
      reader.complain([], `an inlet needs velocity or flowRate${velocity ? ', not both' : ''}`);
    return {
      passage: 'given',
      ...reader.inflow(),
      velocity: reader.vector(['velocity'], velocity),
      flowRate: flowRate === undefined ? undefined : reader.expression(['flowRate'], flowRate, ['t']),
    };
  },
  create: (site) => new Inlet(site),
});
