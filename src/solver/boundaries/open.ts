import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Scalar } from '../../problem/problem.js';
import type { MomentumState } from '../momentum/term.js';
import { BoundaryCondition, type ScalarRule, type ScalarTransfers } from './condition.js';

/** A boundary with a given pressure, through which fluid may pass either way. */
export abstract class OpenBoundary<Settings = object> extends BoundaryCondition<Settings> {
  readonly motion = 'free';
  /** Per side, along the inward normal, when it last followed the velocity. */
  protected readonly speeds = this.context.space.float64(this.sides.length);

  /** What enters has `share` × these speeds before it does. */
  protected abstract outside(velocity: Float64s): { outside: Float64s; share: number };

  override follow(velocity: Float64s, _sums: number[]): void {
    this.context.kernels.findInwardSpeeds(this.sides.length, this.sides, velocity, this.speeds);
  }

  override inflowSpeedSquare(n: number): number {
    return this.speeds[n] ** 2;
  }

  override addResidual({ velocity }: MomentumState, residual: Float64s): void {
    const { kernels, scheme } = this.context;
    const { owned: count, sides } = this;
    kernels.addOpenFluxes({ count, sides, relative: scheme.relative, ...this.outside(velocity), velocity, residual });
    kernels.completeOpenCells(count, sides, velocity, residual);
  }

  override addDiagonal(velocity: Float64s, excess: Float32s): void {
    this.context.kernels.addInflowDiagonal(this.owned, this.sides, velocity, excess);
  }

  /** Turbulence that enters always has a value: left to itself, it would feed on its own production. */
  override scalarRule(scalar: Scalar, hasValue: boolean): ScalarRule {
    return hasValue || scalar.modelled ? 'drawn' : 'free';
  }

  override setScalarTransfers({ outflows, drawn, transfers }: ScalarTransfers): void {
    this.context.kernels.setBackflowTransfers(this.owned, this.sides, outflows, drawn, transfers);
  }
}
