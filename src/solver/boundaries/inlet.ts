import type { Float64s } from '../../kernels/arrays.js';
import { EDGE_MIDPOINTS } from '../../mesh/mesh.js';
import { compile } from '../../problem/compile.js';
import { variablesOf } from '../../problem/expression.js';
import type { Sampler } from '../sampler.js';
import { BoundaryCondition, type BoundarySite, type BoundaryStep, type ScalarRule, boundaryType } from './condition.js';
import { UpstreamDuct } from './upstream-duct.js';
import type { WallFaces } from './wall-treatment.js';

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
    if (!this.condition.velocity) this.spread(this.velocities[0]);
    else if (withMoments) this.integrateFlux(time);
  }

  override scalarRule(): ScalarRule {
    return 'held';
  }

  /** A uniform speed. */
  protected spread(flowRate: number): void {
    const speed = flowRate / this.area;
    this.sides.forEach((side, n) => {
      this.enterAt(n, speed);
      this.moments.fill((-speed * this.context.geometry.sizeOf(side)) / 3, 3 * n, 3 * n + 3);
    });
  }

  /** Along the inward normal. */
  protected enterAt(n: number, speed: number): void {
    const { geometry } = this.context;
    const factor = -speed / geometry.sizeOf(this.sides[n]);
    for (let axis = 0; axis < 3; axis++)
      this.velocities[4 * n + axis] = factor * geometry.areas[3 * this.sides[n] + axis];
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

/** The flow rate arrives through an endless duct of the patch's shape, so a pulse has Womersley's profile. */
class DevelopedInlet extends Inlet {
  private readonly duct = new UpstreamDuct(this.context, this, this.condition.name);
  private readonly flowRate = compile([this.condition.flowRate!], new Float64Array(3));
  /** The end of the last step. */
  private readonly clock = this.context.state.record(`developed.${this.condition.name}`, { time: 0 });
  private stirred = variablesOf(this.condition.flowRate!).has('t') && this.context.problem.time.mode !== 'steady';

  override async prepare(walls: WallFaces[]): Promise<void> {
    this.stirred ||= this.context.problem.conditions.some(({ solid, velocity }) => solid && velocity);
    await this.duct.develop(walls);
  }

  override async advance(step: BoundaryStep): Promise<boolean> {
    const { typical, varying } = step.viscosity;
    if (this.context.problem.turbulence || !(typical > 0) || !(this.stirred || varying)) return false;
    const earlier = new Float64Array(1);
    this.flowRate(this.clock.time, earlier);
    this.clock.time = step.time;
    await this.duct.advance(step, earlier[0], this.duct.speedsFor(earlier[0]));
    return true;
  }

  protected override spread(flowRate: number): void {
    const { moments } = this;
    this.duct.speedsFor(flowRate, moments).forEach((speed, n) => this.enterAt(n, speed));
    this.context.kernels.combine(moments.length, -1, moments, 0, moments, moments);
  }
}

export const inlet = boundaryType({
  name: 'inlet',
  keys: ({ z, value, vector, inflow, scalarValue }) =>
    z
      .object({
        type: z.literal('inlet').describe('A prescribed velocity or flow rate, with a value for each scalar.'),
        velocity: vector.optional().describe('m/s.'),
        flowRate: value.optional().describe('m³/s into the domain, along the normal. May depend on t.'),
        profile: z
          .enum(['uniform', 'developed'])
          .optional()
          .describe('Of a flow rate: uniform, the default, or as at the end of a long duct of this shape.'),
        ...inflow,
      })
      .catchall(scalarValue),
  read({ velocity, flowRate, profile }, reader) {
    if ((velocity === undefined) === (flowRate === undefined))
      reader.complain([], `an inlet needs velocity or flowRate${velocity ? ', not both' : ''}`);
    else if (velocity && profile === 'developed')
      reader.complain(
        ['profile'],
        'a developed profile needs flowRate in place of velocity: the mean speed times the area',
      );
    return {
      passage: 'given',
      ...(profile === 'developed' && { developed: true }),
      ...reader.inflow(),
      velocity: reader.vector(['velocity'], velocity),
      flowRate: flowRate === undefined ? undefined : reader.expression(['flowRate'], flowRate, ['t']),
    };
  },
  create: (site: BoundarySite<{ developed?: boolean }>) =>
    site.condition.developed ? new DevelopedInlet(site) : new Inlet(site),
});
