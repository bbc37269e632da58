import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Scalar } from '../../problem/problem.js';
import type { MomentumState } from '../momentum/term.js';
import { BoundaryCondition, type ScalarRule, type ScalarTransfers, boundaryType } from './condition.js';

class Outlet extends BoundaryCondition {
  readonly motion = 'free';
  /** An outlet through which the flow mainly enters is a pressure inlet, and must not resist it. */
  private normalStabilisation = 1;
  private readonly alone = this.context.problem.conditions.filter(({ passage }) => passage === 'free').length === 1;
  private readonly fluxes = this.context.space.float64(2);

  override ownSums(velocity: Float64s): number[] {
    if (this.alone) return [];
    this.context.kernels.sumVolumeFluxes(this.owned, this.sides, velocity, this.fluxes);
    return [...this.fluxes];
  }

  override update([leaving = 0, entering = 0]: number[]): void {
    this.normalStabilisation = leaving >= entering ? 1 : leaving / entering;
  }

  override addResidual({ velocity }: MomentumState, residual: Float64s): void {
    const { kernels, scheme } = this.context;
    kernels.addOutletFluxes(this.owned, this.sides, scheme.relative, this.normalStabilisation, velocity, residual);
  }

  override addDiagonal(velocity: Float64s, excess: Float32s): void {
    this.context.kernels.addBackflowDiagonal(this.owned, this.sides, velocity, excess);
  }

  override scalarRule(_scalar: Scalar, hasValue: boolean): ScalarRule {
    return hasValue ? 'drawn' : 'free';
  }

  override setScalarTransfers({ outflows, drawn, transfers }: ScalarTransfers): void {
    this.context.kernels.setBackflowTransfers(this.owned, this.sides, outflows, drawn, transfers);
  }
}

export const outlet = boundaryType({
  name: 'outlet',
  keys: ({ z, value }) =>
    z
      .object({
        type: z.literal('outlet').describe('A prescribed static pressure.'),
        pressure: value.default(0).describe('Pa.'),
      })
      .catchall(value.describe('The value of a scalar in what flows back in.')),
  read: (given, reader) => ({
    passage: 'free',
    scalars: reader.scalarConditions(),
    pressure: reader.expression(['pressure'], given.pressure),
  }),
  create: (site) => new Outlet(site),
});
