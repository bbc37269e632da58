import type { Float64s } from '../../kernels/arrays.js';
import type { Scalar } from '../../problem/problem.js';
import { type ScalarRule, boundaryType } from './condition.js';
import { OpenBoundary } from './open.js';

/**
 * Fluid enters along the normal from a reservoir at rest, so the static pressure is p₀ − ½ ρ u². That loss is what
 * upwinding from half the speed gives: |q| (½ u − u). What leaves does so at p₀.
 */
class PressureInlet extends OpenBoundary {
  private readonly present = this.context.space.float64(this.owned);

  protected outside(velocity: Float64s): { outside: Float64s; share: number } {
    this.context.kernels.findInwardSpeeds(this.owned, this.sides, velocity, this.present);
    return { outside: this.present, share: 0.5 };
  }

  override scalarRule(scalar: Scalar, hasValue: boolean): ScalarRule {
    return scalar.modelled ? super.scalarRule(scalar, hasValue) : 'held';
  }
}

export const pressureInlet = boundaryType({
  name: 'pressure-inlet',
  keys: ({ z, value, inflow, scalarValue }) =>
    z
      .object({
        type: z
          .literal('pressure-inlet')
          .describe('Inflow along the normal from a reservoir, with a value for each species.'),
        totalPressure: value.describe('Pa.'),
        ...inflow,
      })
      .catchall(scalarValue),
  read(given, reader) {
    const scalars = reader.scalarConditions();
    reader.scalars.forEach(({ name, modelled }, n) => {
      if (!modelled && scalars[n].value === undefined) reader.complain([], `an inlet needs a value for ${name}`);
    });
    const pressure = reader.expression(['totalPressure'], given.totalPressure);
    return { passage: 'free', scalars, ...reader.turbulence(), pressure, pressureKey: 'totalPressure' };
  },
  create: (site) => new PressureInlet(site),
});
