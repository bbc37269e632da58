import type { Float64s } from '../../kernels/arrays.js';
import type { UnsteadyTime } from '../../problem/problem.js';
import type { Flow } from '../flow.js';
import type { Inertia, MomentumState } from '../momentum/term.js';
import { ExplicitScalars } from '../scalars/explicit.js';
import { SLOPES } from '../schemes.js';
import type { Forcing } from './forcing.js';
import type { TimeMode } from './mode.js';
import { anticipatePressure } from './seepage.js';
import { explicitStepRule, tick } from './step-size.js';

const PRESSURE_TOLERANCE = 1e-4;
/** A flow at rest sets no limit of its own on the step. */
const FEWEST_STEPS = 20;
/** The half step of a shortened step is that of at most so many. */
const LONGEST_NOMINAL = 4;

/** The paper's scheme: transport, projection, correction. */
export class ExplicitMode implements TimeMode {
  private readonly halfway: Float64s;
  private readonly extrapolated: Float64s;
  private readonly stableStep: (reactionRate: number) => Promise<number>;
  private readonly scalars?: ExplicitScalars;

  constructor(
    private readonly flow: Flow,
    private readonly settings: UnsteadyTime,
    private readonly forcing: Forcing,
  ) {
    const { space, cells, vertices, scheme } = flow.context;
    this.halfway = scheme.halfStep ? space.float64(4 * cells.count) : flow.momentum.velocity;
    flow.context.state.field('previousVelocity', 'cell', 4, flow.momentum.previous);
    this.extrapolated = space.float64(vertices.count);
    this.stableStep = explicitStepRule(flow, settings.cfl);
    this.scalars = flow.scalars && new ExplicitScalars(flow.context, flow.scalars);
  }

  async advance(stop: number): Promise<void> {
    const { context, boundaries, momentum, projection, clock } = this.flow;
    const { velocity } = momentum;
    const { pressure } = projection;
    const { step, nominal, lag } = await this.tick(stop);
    const fluxTime = clock.time - (context.scheme.halfStep ? step / 2 : step);

    projection.keepPrevious();
    await boundaries.advance(1 / step, momentum.viscosity, clock.time);
    await momentum.refresh(fluxTime);
    if (projection.open.dependsOnTime) await projection.setOpenPressure(fluxTime);
    if (clock.step === 0 && momentum.drag) await anticipatePressure(this.flow, 1 / step);
    this.scalars?.begin(lag);
    if (context.scheme.halfStep) {
      // W̄ = W + (Δt/2) ∂W/∂t, with the derivative from the equation itself.
      await this.move(
        { velocity, pressure, slopes: SLOPES.own },
        this.lagged(lag),
        nominal / 2,
        fluxTime,
        this.halfway,
      );
      await this.scalars?.halfStep(nominal, fluxTime, velocity);
      await momentum.refresh(fluxTime, this.halfway);
    }
    context.space.copy(velocity, momentum.previous);
    await this.move({ velocity: this.halfway, pressure }, velocity, step, clock.time, velocity);
    await projection.prepare(velocity, 1 / step);
    await projection.project(
      velocity,
      { relative: context.problem.pressureTolerance ?? PRESSURE_TOLERANCE },
      clock.step > 0,
    );
    projection.addIncrement(1 / step);
    await this.scalars?.fullStep(step, fluxTime, clock.time, this.halfway, velocity);
  }

  /**
   * Moves the clock. The state that a half step settles on depends on its length, so a step that is shortened to land
   * on a time keeps the `nominal` half step, and starts it earlier by `lag` of the last step.
   */
  private async tick(stop: number): Promise<{ step: number; nominal: number; lag: number }> {
    const { flow, settings } = this;
    const { time, stepSize: last, step: count } = flow.clock;
    flow.context.stopwatch.enter('stepSize');
    const wanted =
      settings.step ??
      Math.min(await this.stableStep(this.scalars?.reactionRate(time) ?? 0), settings.end / FEWEST_STEPS);
    const allowed = settings.step || settings.cfl ? wanted : this.forcing.allow(time, wanted).step;
    const step = tick(flow, allowed, stop);
    const keeps = flow.context.scheme.halfStep && count > 1 && step < (1 - 1e-6) * wanted;
    const nominal = keeps ? Math.min(wanted, LONGEST_NOMINAL * Math.min(step, last)) : step;
    return { step, nominal: Math.max(nominal, step), lag: Math.max(0, nominal - step) / (2 * last) || 0 };
  }

  private lagged(lag: number): Float64s {
    const { velocity, previous } = this.flow.momentum;
    if (lag === 0) return velocity;
    this.flow.context.kernels.combine(velocity.length, 1 - lag, velocity, lag, previous, this.halfway);
    return this.halfway;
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

  /** out = from + Δt R / |C|, with the boundary values of that time. */
  private async move(state: MomentumState, from: Float64s, step: number, time: number, out: Float64s): Promise<void> {
    const { context, momentum, boundaries } = this.flow;
    await boundaries.follow(state.velocity, true);
    await momentum.prepare(state);
    context.scratch.lend('the explicit step', (residual) => {
      momentum.findResidual(state, residual);
      context.stopwatch.enter('update');
      const { mobility } = boundaries;
      if (!momentum.drag) return context.kernels.advanceVelocity(from, step, residual, mobility, out);
      momentum.drag.update(state.velocity);
      context.kernels.advanceAgainstDrag({
        from,
        step,
        residual,
        mobility,
        rates: momentum.drag.rates,
        velocity: state.velocity,
        out,
      });
    });
    await boundaries.setTime(time, out === momentum.velocity);
    boundaries.impose(out);
    await context.cells.update(out, 4);
  }
}
