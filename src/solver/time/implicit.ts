import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { UnsteadyTime } from '../../problem/problem.js';
import type { CellSystem } from '../cell-system.js';
import type { Flow } from '../flow.js';
import { MomentumSolver } from '../momentum/solver.js';
import type { Inertia } from '../momentum/term.js';
import { ImplicitScalars } from '../scalars/implicit.js';
import type { TimeMode } from './mode.js';
import { tick } from './step-size.js';

/** Of the first round's divergence, which is small already. What is left goes into the next step, but scalars would feel it. */
const PRESSURE_TOLERANCE = { flowAlone: 1e-2, withScalars: 1e-4 };
const FIRST_ROUND_TOLERANCE = 0.1;
const SWEEPS = 2;
const DEFAULT_COURANT = 5;
/** Variable-step BDF2 stays accurate, and is stable, only while the step grows slowly. */
const LARGEST_GROWTH = 1.25;
/** A flow at rest has no Courant number: the first step and the longest one, as shares of the run. */
const FIRST_STEP = 1e-3;
const LONGEST_STEP = 1e-2;
/** The step also keeps the change of the turbulence to this share, but for that is never cut below the shortest step. */
const TURBULENCE_CHANGE = 0.03;
const SHORTEST_STEP = 1e-4;

/** BDF2: from the extrapolated state, two rounds of a momentum correction and a projection. */
export class ImplicitMode implements TimeMode {
  private readonly solver: MomentumSolver;
  private readonly derivative: Inertia;
  private readonly pace: { turbulenceChange: number };
  private readonly scalars?: ImplicitScalars;

  constructor(
    private readonly flow: Flow,
    private readonly settings: UnsteadyTime,
    system: CellSystem,
  ) {
    this.solver = new MomentumSolver(flow.context, flow.boundaries, flow.momentum, system);
    this.scalars = flow.scalars && new ImplicitScalars(flow.context, flow.scalars, system);
    flow.context.state.field('previousVelocity', 'cell', 4, flow.momentum.previous);
    this.pace = flow.context.state.record('pace', { turbulenceChange: 0 });
    this.derivative = { rate: 0, base: flow.context.space.float64(4 * flow.context.cells.count) };
  }

  async advance(stop: number): Promise<void> {
    const { context, boundaries, momentum, projection, clock } = this.flow;
    const lastStep = clock.stepSize;
    const step = tick(this.flow, this.settings.step ?? (await this.courantStep()), stop);
    const ratio = clock.step > 0 ? step / lastStep : 0;
    this.extrapolate(step, ratio);
    await boundaries.setTime(clock.time);
    boundaries.impose(momentum.velocity);
    await projection.setOutletPressure(clock.time);
    await this.scalars?.extrapolate(step, ratio, clock.time);

    await this.linearise();
    const tolerance =
      context.problem.pressureTolerance ?? PRESSURE_TOLERANCE[this.scalars ? 'withScalars' : 'flowAlone'];
    const firstDivergence = await this.round(Math.max(tolerance, FIRST_ROUND_TOLERANCE), 0);
    if (this.scalars?.coupled) {
      await this.scalars.improve(clock.time, momentum.velocity);
      await this.linearise();
    }
    await this.round(tolerance, tolerance * firstDivergence);
    await this.scalars?.finish(clock.time, momentum.velocity);
  }

  pressure(): Float64s {
    return this.flow.projection.pressure;
  }

  inertia(): Inertia {
    return this.derivative;
  }

  review(changes: Record<string, number>): Record<string, number> {
    const modelled = this.flow.context.problem.scalars.filter((scalar) => scalar.modelled);
    this.pace.turbulenceChange = Math.max(0, ...modelled.map(({ name }) => changes[name]));
    return changes;
  }

  private async linearise(): Promise<void> {
    await this.flow.momentum.refresh(this.flow.clock.time);
    await this.solver.assemble(this.derivative.rate);
  }

  /** Returns the size of the divergence that it removed. */
  private async round(relative: number, absolute: number): Promise<number> {
    const { momentum, projection } = this.flow;
    await this.solver.improveVelocity(projection.pressure, this.derivative, SWEEPS);
    const { rhsNorm } = await projection.project(momentum.velocity, { relative, absolute });
    projection.addIncrement(this.derivative.rate);
    await projection.addViscousIncrement(1, momentum.viscosity);
    return rhsNorm;
  }

  /**
   * With ω the ratio of this step to the last, BDF2 is (1 + 2ω)/((1 + ω) Δt) × (W − base), where
   * base = Wⁿ + ω²/(1 + 2ω) (Wⁿ − Wⁿ⁻¹). The first step has ω = 0, which is backward Euler.
   */
  private extrapolate(step: number, ratio: number): void {
    const { context, momentum, projection } = this.flow;
    context.stopwatch.enter('update');
    projection.previous.set(projection.pressure);
    this.derivative.rate = (1 + 2 * ratio) / ((1 + ratio) * step);
    const { velocity, previous } = momentum;
    context.kernels.extrapolate(
      velocity.length,
      ratio,
      ratio ** 2 / (1 + 2 * ratio),
      velocity,
      previous,
      this.derivative.base,
    );
  }

  private async courantStep(): Promise<number> {
    const { context, momentum, clock } = this.flow;
    context.stopwatch.enter('stepSize');
    const [rate] = (
      await reduce(context.comm, [], [context.kernels.largestCourantRate(momentum.velocity, context.geometry.volumes)])
    ).maxima;
    const { end, courant = DEFAULT_COURANT } = this.settings;
    const first = this.flow.turbulence ? SHORTEST_STEP : FIRST_STEP;
    if (clock.step === 0) return Math.min(courant / rate, first * end);
    const resolved = Math.max(SHORTEST_STEP * end, (clock.stepSize * TURBULENCE_CHANGE) / this.pace.turbulenceChange);
    return Math.min(courant / rate, LONGEST_STEP * end, LARGEST_GROWTH * clock.stepSize, resolved);
  }
}
