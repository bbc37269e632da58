import type { Problem } from '../case/problem.js';
import { reduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import type { Subdomain } from '../mesh/subdomain.js';
import { type Context, createContext } from './context.js';
import { DivergenceWatch } from './divergence-watch.js';
import { ExactErrors } from './exact-errors.js';
import { ExplicitMode } from './explicit.js';
import { type Flow, type TimeMode, createFlow, projectInitialVelocity } from './flow.js';
import { ImplicitMode } from './implicit.js';
import { Monitors } from './monitors.js';
import { OutputFields } from './output-fields.js';
import { patchFluxes } from './patch-fluxes.js';
import type { Field, Outcome, SolverState, Status, StepReport } from './reports.js';
import { SteadyMode } from './steady.js';

function createMode(flow: Flow): TimeMode {
  const { time } = flow.context.problem;
  if (time.mode === 'steady') return new SteadyMode(flow);
  return time.mode === 'explicit' ? new ExplicitMode(flow, time) : new ImplicitMode(flow, time);
}

/** One rank's part of a run. Every rank must call the asynchronous methods in the same order. */
export class Simulation {
  readonly context: Context;
  /** Whether the last step ended on an output time. */
  outputDue = false;
  private readonly mode: TimeMode;
  private readonly monitors: Monitors;
  private readonly output: OutputFields;
  private readonly watch: DivergenceWatch;
  private readonly errors?: ExactErrors;
  private readonly previousPressure: Float64Array;
  private readonly tally: { iterations: number; mostIterations: number; peakSpeed: number; residual: number };
  private last!: StepReport;
  private divergence?: string;

  private constructor(private readonly flow: Flow) {
    const { context, momentum, projection } = flow;
    this.context = context;
    this.mode = createMode(flow);
    this.monitors = new Monitors(flow, this.mode);
    this.output = new OutputFields(flow);
    this.previousPressure = context.space.float64(context.vertices.count);
    this.watch = new DivergenceWatch(flow, [
      [momentum.velocity, momentum.previous],
      [projection.pressure, this.previousPressure],
    ]);
    this.errors = context.problem.exact && new ExactErrors(flow, context.problem.exact);
    this.tally = context.state.record('tally', { iterations: 0, mostIterations: 0, peakSpeed: 0, residual: 1 });
  }

  /** With a saved state, which has values for the ghosts too, it continues from there. */
  static async create(
    problem: Problem,
    subdomain: Subdomain,
    comm: Communicator,
    saved?: SolverState,
  ): Promise<Simulation> {
    const flow = await createFlow(await createContext(problem, subdomain, comm));
    const simulation = new Simulation(flow);
    if (saved) {
      flow.context.state.restore(saved);
      await flow.boundary.setTime(flow.clock.time);
      flow.momentum.updateSource(flow.clock.time);
    }
    await flow.momentum.updateOutlets();
    const { sums } = await reduce(comm, simulation.monitors.ownParts());
    simulation.last = { ...flow.clock, residuals: {}, pressureIterations: 0, ...simulation.monitors.interpret(sums) };
    return simulation;
  }

  /** Why the run is over, if it is. */
  get status(): Status | undefined {
    const { time } = this.context.problem;
    const { clock } = this.flow;
    if (this.divergence) return 'diverged';
    if (time.mode !== 'steady') return clock.time >= time.end ? 'finished' : undefined;
    if (clock.step > 0 && this.tally.residual <= time.tolerance) return 'converged';
    return clock.step >= time.maxIterations ? 'not-converged' : undefined;
  }

  get clock(): Readonly<Flow['clock']> {
    return this.flow.clock;
  }

  /**
   * Takes a step, and returns its report unless it diverged. The `votes` travel with the step's own reduction, and
   * come back as their maxima over the ranks: that is how ranks agree to stop or to save.
   */
  async step(votes: number[] = []): Promise<{ report?: StepReport; votes: number[] }> {
    const { flow, tally } = this;
    const { clock, projection, context } = flow;
    if (clock.step === 0) {
      await projectInitialVelocity(flow);
      await this.watch.takeInitialSpeed();
    }
    projection.iterations = 0;
    this.previousPressure.set(projection.pressure);
    await flow.momentum.updateOutlets();
    const nextOutput = this.nextOutputTime();
    await this.mode.advance(Math.min(nextOutput, 'end' in context.problem.time ? context.problem.time.end : Infinity));
    clock.step++;
    this.outputDue = clock.time === nextOutput;

    context.stopwatch.enter('monitors');
    const changes = this.ownChanges();
    const { sums, maxima } = await reduce(
      context.comm,
      [...changes, ...this.monitors.ownParts()],
      [...votes, ...this.watch.ownMaxima()],
    );
    const residuals = this.relativeChanges(sums);
    const report = {
      ...clock,
      residuals,
      pressureIterations: projection.iterations,
      ...this.monitors.interpret(sums.slice(changes.length)),
    };
    const blowUp = await this.watch.judge(maxima.slice(votes.length), report, this.last);
    this.last = blowUp?.last ?? report;
    this.divergence = blowUp?.message;
    if (blowUp) return { votes: maxima.slice(0, votes.length) };

    tally.iterations += projection.iterations;
    tally.mostIterations = Math.max(tally.mostIterations, projection.iterations);
    tally.residual = Math.max(...Object.values(residuals));
    if (context.problem.time.mode !== 'steady') await this.errors?.accumulate(clock.stepSize, this.mode.pressure());
    return { report, votes: maxima.slice(0, votes.length) };
  }

  /** This rank's owned share. The fields are views, valid until the next step. */
  saveState(): SolverState {
    return { step: this.clock.step, time: this.clock.time, ...this.context.state.save() };
  }

  /** This rank's owned share of the fields that users see. */
  async outputFields(): Promise<Field[]> {
    this.context.stopwatch.enter('output');
    return this.output.collect(this.mode.pressure());
  }

  /** Sums up the run. One that is not over counts as interrupted. */
  async outcome(): Promise<Outcome> {
    const { context, tally, last } = this;
    const { time } = context.problem;
    if (time.mode === 'steady') {
      this.errors?.reset();
      await this.errors?.accumulate(1, this.mode.pressure());
    }
    const status = this.status ?? 'interrupted';
    const unconverged = `The residual is ${tally.residual.toPrecision(2)} after ${last.step} iterations. Raise time.maxIterations; if the residual has stopped falling, the flow may be unsteady.`;
    return {
      status,
      message: status === 'not-converged' ? unconverged : this.divergence,
      last,
      pressureIterations: { mean: tally.iterations / Math.max(1, last.step), max: tally.mostIterations },
      fluxes: await patchFluxes(this.flow),
      ranges: [],
      errors: this.errors?.norms(),
      details: {},
      warnings: [...context.warnings],
    };
  }

  private nextOutputTime(): number {
    const { outputEvery, time } = this.context.problem;
    if (!outputEvery || time.mode === 'steady') return Infinity;
    const next = (Math.floor(this.clock.time / outputEvery + 1e-9) + 1) * outputEvery;
    return next < time.end - 1e-9 * outputEvery ? next : Infinity;
  }

  /** For velocity and pressure: the squared change, the squared size, and the number of unknowns. */
  private ownChanges(): number[] {
    const { kernels, cells, vertices } = this.context;
    const { velocity, previous } = this.flow.momentum;
    const { pressure } = this.flow.projection;
    return [
      kernels.squaredDistance(4 * cells.owned, velocity, previous),
      kernels.squaredDistance(4 * cells.owned, velocity, undefined),
      cells.owned,
      kernels.squaredDistance(vertices.owned, pressure, this.previousPressure),
      kernels.squaredDistance(vertices.owned, pressure, undefined),
      vertices.owned,
    ];
  }

  /** Root-mean-square changes over the fields' own sizes, with floors for a flow that comes to rest or has no pressure. */
  private relativeChanges(sums: number[]): Record<string, number> {
    const { viscosity, hydraulicLength } = this.context;
    const [speedChange, speed] = [0, 1].map((k) => Math.sqrt(sums[k] / sums[2]));
    const [pressureChange, pressure] = [3, 4].map((k) => Math.sqrt(sums[k] / sums[5]));
    this.tally.peakSpeed = Math.max(this.tally.peakSpeed, speed);
    const speedScale = Math.max(speed, 1e-3 * this.tally.peakSpeed);
    const pressureScale = Math.max(pressure, speedScale ** 2 + (viscosity * speedScale) / hydraulicLength);
    return { velocity: speedChange / (speedScale || 1), pressure: pressureChange / (pressureScale || 1) };
  }
}
