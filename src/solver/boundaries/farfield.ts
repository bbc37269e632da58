import type { Float32s, Float64s } from '../../kernels/arrays.js';
import { differentiate } from '../../problem/differentiate.js';
import { type Expression, type VectorExpression, product, sum, variablesOf } from '../../problem/expression.js';
import type { MomentumState } from '../momentum/term.js';
import { BoundaryCondition, type ScalarRule, type ScalarTransfers, boundaryType } from './condition.js';

/** Where a case says nothing, the stream is as calm as a good wind tunnel's, yet turbulent enough to trip a boundary layer. */
const CALM = { intensity: 0.001, viscosityRatio: 0.2 };

/**
 * The edge of a free stream U at the pressure p̂. Where the stream leaves, it is an outlet. Where it enters, it brings
 * its momentum, so p − p̂ = ρ |U·n| (U − u)·n: Bernoulli's equation for a small disturbance, which may then pass.
 */
class Farfield extends BoundaryCondition {
  readonly motion = 'free';
  private readonly stream = this.sampler('velocity', this.condition.velocity!);

  override setTime(time: number): void {
    this.stream.evaluate(time, this.velocities, 4);
  }

  override addResidual({ velocity }: MomentumState, residual: Float64s): void {
    const { kernels, scheme } = this.context;
    const { owned, sides, velocities } = this;
    kernels.addStreamFluxes(owned, sides, scheme.relative, velocities, velocity, residual);
    kernels.completeOpenCells(owned, sides, velocity, residual);
  }

  override addDiagonal(velocity: Float64s, excess: Float32s): void {
    this.context.kernels.addStreamDiagonal(this.owned, this.sides, this.velocities, velocity, excess);
  }

  override scalarRule(): ScalarRule {
    return 'drawn';
  }

  override setScalarTransfers({ outflows, drawn, transfers }: ScalarTransfers): void {
    this.context.kernels.setBackflowTransfers(this.owned, this.sides, outflows, drawn, transfers);
  }
}

/** −ρ x·dU/dt, which speeds up a uniform stream as a whole. */
function acceleratingPressure(velocity: VectorExpression, density: number): Expression {
  const uniform = velocity.every((part) => [...variablesOf(part)].every((name) => name === 't'));
  return uniform ? sum(...velocity.map((part, axis) => product(-density, differentiate(part, 't'), 'xyz'[axis]))) : 0;
}

export const farfield = boundaryType({
  name: 'farfield',
  keys: ({ z, value, vector, inflow, scalarValue }) =>
    z
      .object({
        type: z.literal('farfield').describe('A free stream, which enters or leaves face by face.'),
        velocity: vector.describe('Of the stream, in m/s.'),
        pressure: value.default(0).describe('Of the stream, in Pa.'),
        ...inflow,
      })
      .catchall(scalarValue),
  read(given, reader) {
    const scalars = reader.scalarConditions();
    reader.scalars.forEach(({ name, modelled }, n) => {
      if (!modelled && scalars[n].value === undefined) reader.complain([], `a far field needs a value for ${name}`);
    });
    const velocity = reader.vector(['velocity'], given.velocity)!;
    const { intensity = CALM.intensity, lengthScale, viscosityRatio } = reader.turbulence();
    return {
      passage: 'free',
      stream: true,
      velocity,
      pressure: sum(reader.expression(['pressure'], given.pressure), acceleratingPressure(velocity, reader.density)),
      scalars,
      intensity,
      lengthScale,
      viscosityRatio: viscosityRatio ?? (lengthScale ? undefined : CALM.viscosityRatio),
    };
  },
  create: (site) => new Farfield(site),
});
