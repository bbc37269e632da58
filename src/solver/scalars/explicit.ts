import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import { SLOPES } from '../schemes.js';
import type { Scalars } from './scalars.js';

/** The largest Δt times the rate of a sink. The midpoint rule then follows a decay to about 0.5%. */
const RESOLVED_DECAY = 0.04;
/** Likewise for a transfer coefficient, which adds to diffusion at that one's own limit. */
const STABLE_TRANSFER = 0.2;

/** The scalars' part of an explicit step. */
export class ExplicitScalars {
  private readonly startFluxes: Float64s;
  private readonly endFluxes: Float64s;

  constructor(
    private readonly context: Context,
    private readonly scalars: Scalars,
  ) {
    [this.startFluxes, this.endFluxes] = [0, 1].map(() => context.space.float64(scalars.fluxes.values.length));
  }

  /** On this rank, 1/Δt for the fastest source, and for a stable transfer at the walls. */
  reactionRate(time: number): number {
    const transfer = Math.max(...this.scalars.pairs.map(({ conditions }) => conditions.transferRate));
    return Math.max(this.scalars.sourceRates(time).fastest / RESOLVED_DECAY, transfer / STABLE_TRANSFER);
  }

  /** `lag` takes the values back along their last change, for a half step that starts earlier. */
  begin(lag: number): void {
    for (const { values, previous } of this.scalars.pairs)
      this.context.kernels.extrapolate(values.length, -lag, 0, values, previous, previous);
    this.context.space.copy(this.scalars.fluxes.values, this.startFluxes);
  }

  /** ȳ = y + (Δt/2) ∂y/∂t, left in the values, where the momentum equation reads it. */
  async halfStep(step: number, time: number, velocity: Float64s): Promise<void> {
    const { groups, model } = this.scalars;
    model?.prepareSources(velocity, time);
    for (const group of groups) await group.computeResiduals(time, SLOPES.own, false);
    for (const group of groups) await group.advance('values', step / 2, time);
    model?.update?.();
  }

  /** After the projection. The mean of the fluxes before and after the step is balanced too. */
  async fullStep(step: number, fluxTime: number, end: number, velocity: Float64s, projected: Float64s): Promise<void> {
    const { kernels, space, scheme } = this.context;
    const { groups, model, fluxes, ledger } = this.scalars;
    await fluxes.update(projected);
    space.copy(fluxes.values, this.endFluxes);
    kernels.combine(fluxes.values.length, 0.5, this.startFluxes, 0.5, this.endFluxes, fluxes.values);
    model?.prepareSources(velocity, fluxTime);
    for (const group of groups) await group.computeResiduals(fluxTime, scheme.slopes);
    for (const group of groups) {
      const during = await group.measure('previous');
      await group.advance('previous', step, end);
      const after = await group.measure('previous');
      // Where a boundary value changes, what its cells store has crossed the boundary too.
      const booked = during.map((flows, n) => ({
        ...flows,
        content: after[n].content,
        inflow: flows.inflow + after[n].held / step,
      }));
      ledger.book(group, booked, 1 / step, 0);
    }
    space.copy(this.endFluxes, fluxes.values);
    model?.update?.();
  }
}
