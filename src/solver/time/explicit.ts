import type { Float64s } from '../../kernels/arrays.js';
import type { UnsteadyTime } from '../../problem/problem.js';
import type { Flow } from '../flow.js';
import type { Inertia, MomentumState } from '../momentum/term.js';
import { ExplicitScalars } from '../scalars/explicit.js';
import { SLOPES } from '../schemes.js';
import type { TimeMode } from './mode.js';
import { explicitStepRule, tick } from './step-size.js';

const PRESSURE_TOLERANCE = 1e-4;
/** A flow at rest sets no limit of its own on the step. */
const FEWEST_STEPS = 20;

/** The paper's scheme: transport, projection, correction. */
export class ExplicitMode implements TimeMode {
  private readonly halfway: Float64s;
  private readonly extrapolated: Float64s;
  private readonly stableStep: (reactionRate: number) => Promise<number>;
  private readonly scalars?: ExplicitScalars;

  constructor(
    private readonly flow: Flow,
    private readonly settings: UnsteadyTime,
  ) {
    const { space, cells, vertices, scheme } = flow.context;
    this.halfway = scheme.halfStep ? space.float64(4 * cells.count) : flow.momentum.velocity;
    this.extrapolated = space.float64(vertices.count);
    this.stableStep = explicitStepRule(flow, settings.cfl);
    this.scalars = flow.scalars && new ExplicitScalars(flow.context, flow.scalars);
  }

  async advance(stop: number): Promise<void> {
    const { context, momentum, projection, clock } = this.flow;
    const { velocity } = momentum;
    const start = clock.time;
    context.stopwatch.enter('stepSize');
    const step = tick(
      this.flow,
      this.settings.step ??
        Math.min(await this.stableStep(this.scalars?.reactionRate(start) ?? 0), this.settings.end / FEWEST_STEPS),
      stop,
    );
    const fluxTime = context.scheme.halfStep ? start + step / 2 : start;

    projection.previous.set(projection.pressure);
    this.scalars?.begin();
    await momentum.refresh(fluxTime);
    await projection.setOutletPressure(fluxTime);
    if (context.scheme.halfStep) {
      // W̄ = W + (Δt/2) ∂W/∂t, with the derivative from the equation itself.
      await this.move(
        { velocity, pressure: projection.pressure, slopes: SLOPES.own },
        step / 2,
        fluxTime,
        this.halfway,
      );
      await this.scalars?.halfStep(step, fluxTime, velocity);
      await momentum.refresh(fluxTime, this.halfway);
    }
    await this.move({ velocity: this.halfway, pressure: projection.pressure }, step, clock.time, velocity);
    await projection.project(
      velocity,
      { relative: context.problem.pressureTolerance ?? PRESSURE_TOLERANCE },
      clock.step > 0,
    );
    projection.addIncrement(1 / step);
    await this.scalars?.fullStep(step, fluxTime, clock.time, this.halfway, velocity);
  }

  /** With a half step the pressure lags by Δt/2, which half of its last increment makes up. */
  pressure(): Float64s {
    const { context, projection, clock } = this.flow;
    if (!context.scheme.halfStep || clock.step === 0) return projection.pressure;
    context.kernels.combine(
      context.vertices.count,
      1,
      projection.pressure,
      0.5 / clock.stepSize,
      projection.potential,
      this.extrapolated,
    );
    return this.extrapolated;
  }

  inertia(): Inertia {
    return { rate: 1 / this.flow.clock.stepSize, base: this.flow.momentum.previous };
  }

  /** out = W + Δt R / |C|, with the boundary values of that time. */
  private async move(state: MomentumState, step: number, time: number, out: Float64s): Promise<void> {
    const { context, momentum, boundaries } = this.flow;
    context.scratch.lend('the explicit step', (residual) => {
      momentum.findResidual(state, residual);
      context.stopwatch.enter('update');
      if (out === momentum.velocity) momentum.previous.set(out);
      context.kernels.advanceVelocity(momentum.velocity, step, residual, boundaries.mobility, out);
    });
    await boundaries.setTime(time, out === momentum.velocity);
    boundaries.impose(out);
    await context.cells.update(out, 4);
  }
}
