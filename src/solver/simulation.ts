import { reduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import type { Float64s } from '../kernels/arrays.js';
import type { Subdomain } from '../mesh/subdomain.js';
import type { Expression } from '../problem/expression.js';
import type { Problem } from '../problem/problem.js';
import { flowVariable } from '../problem/reader.js';
import { dividedByCondition } from './boundaries/pieces.js';
import { type CaseChanges, noteCase } from './case-changes.js';
import { CellSystem } from './cell-system.js';
import { type Context, createContext } from './context.js';
import { type Flow, createFlow } from './flow.js';
import type { Inertia } from './momentum/term.js';
import { patchSums } from './monitors/measured-surface.js';
import type { Moment } from './monitors/monitor.js';
import { Monitors } from './monitors/monitors.js';
import { ExactErrors } from './output/exact-errors.js';
import { OutputFields } from './output/fields.js';
import { GradientFields } from './output/gradient-fields.js';
import { patchFluxes } from './output/patch-fluxes.js';
import { TimeAverages } from './output/time-averages.js';
import { WallShear } from './output/wall-shear.js';
import type { Field, Outcome, SolverState, Status, StepReport } from './reports.js';
import { initialise, projectInitialVelocity } from './start.js';
import { Changes } from './time/changes.js';
import { DivergenceWatch } from './time/divergence-watch.js';
import { ExplicitMode } from './time/explicit.js';
import { Forcing } from './time/forcing.js';
import { ImplicitMode } from './time/implicit.js';
import type { TimeMode } from './time/mode.js';
import { LONGEST_CYCLE } from './time/steady-controls.js';
import { SteadyMode } from './time/steady.js';
import { nextOutputTime } from './time/step-size.js';

/** One rank's part of a run. Every rank must call the asynchronous methods in the same order. */
export class Simulation {
  readonly context: Context;
  /** Whether the last step ended on an output time. */
  outputDue = false;
  private readonly mode: TimeMode;
  private readonly monitors: Monitors;
  private readonly changes: Changes;
  private readonly output: OutputFields;
  private readonly gradients: GradientFields;
  private readonly wallShear: WallShear;
  private readonly watch: DivergenceWatch;
  private readonly errors?: ExactErrors;
  private readonly averages?: TimeAverages;
  private readonly tally: { iterations: number; mostIterations: number };
  /** Of the last step. They are saved, since a run may be resumed with nothing left to do. */
  private readonly readings: Float64Array;
  private readonly residuals: Record<string, number>;
  /** Of a steady run's last iterations, in a ring. */
  private readonly recent?: Float64Array;
  private last!: StepReport;
  private divergence?: string;
  /** Whether the run starts from the case alone. */
  private readonly start: { cold: number };
  /** Only after a step is there a time derivative. */
  private inertia?: Inertia;

  /** Explicit mode alone has no system to solve. */
  private constructor(
    private readonly flow: Flow,
    signals: Expression[],
    system?: CellSystem,
  ) {
    const { context } = flow;
    const { time, exact, averageFrom, scalars } = context.problem;
    this.context = context;
    if (time.mode === 'steady') this.mode = new SteadyMode(flow, time, system!, () => this.status === 'converged');
    else
      this.mode = system
        ? new ImplicitMode(flow, time, system, new Forcing(context, signals))
        : new ExplicitMode(flow, time, new Forcing(context, signals));
    this.monitors = new Monitors(flow);
    this.changes = new Changes(flow);
    this.output = new OutputFields(flow);
    this.gradients = new GradientFields(flow);
    const averaged = averageFrom !== undefined && time.mode !== 'steady';
    this.wallShear = new WallShear(flow, averaged);
    this.watch = new DivergenceWatch(flow);
    this.errors = exact && new ExactErrors(flow, exact);
    if (averaged) this.averages = new TimeAverages(flow, averageFrom, this.monitors.count, this.wallShear);
    this.start = context.state.record('start', { cold: 0 }, () => flow.clock.step === 0);
    this.tally = context.state.record('tally', { iterations: 0, mostIterations: 0 });
    this.readings = context.state.list('readings', this.monitors.count);
    if (time.mode === 'steady') this.recent = context.state.list('recentReadings', LONGEST_CYCLE * this.monitors.count);
    this.residuals = context.state.record(
      'residuals',
      Object.fromEntries(['velocity', 'pressure', ...scalars.map(({ name }) => name)].map((name) => [name, 1])),
    );
  }

  /** With a saved state, which has values for the ghosts too, it continues from there. */
  static async create(
    problem: Problem,
    subdomain: Subdomain,
    comm: Communicator,
    saved?: SolverState,
  ): Promise<Simulation> {
    const context = await createContext(problem, subdomain, comm);
    const flow = await createFlow(context);
    const simulation = new Simulation(
      flow,
      problem.time.mode === 'steady' || problem.time.step ? [] : await Forcing.findSignals(flow),
      problem.time.mode === 'explicit' ? undefined : await CellSystem.create(context, flow.momentum.thinCells),
    );
    await initialise(flow, saved);
    await simulation.begin(noteCase(context, saved), saved);
    return simulation;
  }

  private async begin(changes: CaseChanges, saved?: SolverState): Promise<void> {
    const { context, readings, residuals, flow } = this;
    const { time } = context.problem;
    if (!saved) this.start.cold = 1;
    if (flow.clock.step > 0) await this.mode.resume?.(changes);
    if (changes.equations && time.mode === 'steady') for (const name of Object.keys(residuals)) residuals[name] = 1;
    if (changes.equations && time.mode !== 'steady') await flow.projection.setOpenPressure(flow.clock.time);
    // A state from before there were fingerprints has none to differ from.
    const compared = saved?.numbers['case.equations'] !== undefined;
    if (changes.equations && compared && this.status)
      context.warnings.add(
        `The case has changed, but the run is at its end already. Raise time.${time.mode === 'steady' ? 'maxIterations' : 'end'} to go on with it.`,
      );
    if (changes.monitors && compared) this.averages?.startAgain();
    if ((changes.monitors && compared) || saved?.numbers.readings?.length !== readings.length)
      readings.set((await reduce(context.comm, this.monitors.ownSums(await this.moment()))).sums);
    this.last = this.report([...readings]);
  }

  /** Why the run is over, if it is. */
  get status(): Status | undefined {
    const { time } = this.context.problem;
    const { clock } = this.flow;
    if (this.divergence) return 'diverged';
    if (time.mode !== 'steady') return clock.time >= time.end ? 'finished' : undefined;
    if (clock.step > 0 && this.largestResidual <= time.tolerance) return 'converged';
    return clock.step >= time.maxIterations || this.mode.cycle ? 'not-converged' : undefined;
  }

  get clock(): Readonly<Flow['clock']> {
    return this.flow.clock;
  }

  /**
   * Takes a step, and returns its report unless it diverged. The `votes` travel with the step's own reduction, and
   * come back as their maxima over the ranks: that is how ranks agree to stop or to save.
   */
  async step(votes: number[] = []): Promise<{ report?: StepReport; votes: number[] }> {
    const { flow, context, tally } = this;
    this.output.release();
    await this.advance();
    context.stopwatch.enter('monitors');
    const scalarChanges = await this.changes.ofScalars();
    await flow.scalars?.countFloored();
    this.inertia = this.mode.inertia();
    const moment = await this.moment();
    const pressure = moment.staticPressure;
    const sizes = this.changes.ownSums();
    const own = this.monitors.ownSums(moment);
    const passing = flow.boundaries.ownSums(moment.velocity);
    const { sums, maxima } = await reduce(
      context.comm,
      [...own, ...sizes, ...passing],
      [...votes, ...this.watch.ownMaxima()],
    );
    flow.boundaries.hear(moment.velocity, sums.splice(own.length + sizes.length));
    flow.scalars?.pairs[0].conditions.follow();
    const changes = { ...this.changes.ofFlow(sums.splice(own.length)), ...scalarChanges };
    Object.assign(this.residuals, this.mode.review?.(changes) ?? changes);
    const report = this.report(sums);
    const blowUp = await this.watch.judge(maxima.splice(votes.length), report, this.last);
    this.last = blowUp?.last ?? report;
    this.divergence = blowUp?.message;
    if (blowUp) return { votes: maxima };

    tally.iterations += report.pressureIterations;
    tally.mostIterations = Math.max(tally.mostIterations, report.pressureIterations);
    this.averages?.add(moment, pressure, sums, this.readings);
    this.readings.set(sums);
    this.recent?.set(sums, (report.step % LONGEST_CYCLE) * sums.length);
    if (context.problem.time.mode !== 'steady') await this.errors?.accumulate(flow.clock.stepSize, pressure);
    return { report, votes: maxima };
  }

  /** This rank's owned share. The fields are views, valid until the next step. */
  saveState(): SolverState {
    return { step: this.clock.step, time: this.clock.time, ...this.context.state.save() };
  }

  /** This rank's owned share of the fields that users see, valid until the next call of any method but saveState. */
  async outputFields(): Promise<Field[]> {
    this.context.stopwatch.enter('output');
    this.output.release();
    const moment = await this.moment();
    const derived = [...this.gradients.collect(), ...(await this.wallShear.fields(moment))];
    const solved = this.output.collect(moment.staticPressure, this.averages);
    // A species keeps its name.
    const isTaken = (name: string): boolean => solved.some((field) => field.name === name);
    return [
      ...solved,
      ...derived.map((field) => (isTaken(field.name) ? { ...field, name: flowVariable(field.name) } : field)),
    ];
  }

  /** Sums up the run. One that is not over counts as interrupted. */
  async outcome(): Promise<Outcome> {
    const { context, tally, last, averages } = this;
    const { scalars } = this.flow;
    this.output.release();
    const steady = context.problem.time.mode === 'steady';
    const moment = await this.moment();
    if (steady) {
      this.errors?.reset();
      await this.errors?.accumulate(1, moment.staticPressure);
    }
    const patches = dividedByCondition(context, this.flow.boundaries.all, context.subdomain.patchSides);
    const status = this.status ?? 'interrupted';
    const cycle = status === 'not-converged' ? this.cycleReadings() : undefined;
    const advice = cycle
      ? 'The flow is in a limit cycle, and seems to have no stable steady state. The summary has the mean and the band of each monitor; to follow the flow in time, set time.end.'
      : 'Raise time.maxIterations.';
    const unconverged = `The residual is ${this.largestResidual.toPrecision(2)} after ${last.step} iterations. ${advice}`;
    return {
      status,
      message: status === 'not-converged' ? unconverged : this.divergence,
      last,
      cycle,
      pressureIterations: { mean: tally.iterations / Math.max(1, last.step), max: tally.mostIterations },
      patches: await patchSums(this.flow, moment.staticPressure),
      fluxes: await patchFluxes(this.flow, patches),
      walls: await this.wallShear.summaries(moment, patches),
      ranges: scalars?.all.map(({ pair, lane }) => [pair.range[lane], pair.range[2 + lane]]) ?? [],
      errors: this.errors?.norms(),
      floored: await scalars?.countFloored(),
      balances: steady || status === 'diverged' ? undefined : scalars?.ledger.balances(),
      averages: averages?.duration
        ? { duration: averages.duration, monitors: this.monitors.split(averages.monitorMeans()) }
        : undefined,
      warnings: [...context.warnings],
    };
  }

  private cycleReadings(): Outcome['cycle'] {
    const { mode, monitors, recent, clock } = this;
    if (!mode.cycle) return undefined;
    return Array.from({ length: mode.cycle }, (_, back) => {
      const at = ((clock.step - back) % LONGEST_CYCLE) * monitors.count;
      return monitors.split([...recent!.subarray(at, at + monitors.count)]);
    });
  }

  private get largestResidual(): number {
    return Math.max(...Object.values(this.residuals));
  }

  private async advance(): Promise<void> {
    const { flow } = this;
    const { time } = flow.context.problem;
    if (flow.clock.step === 0) {
      await projectInitialVelocity(flow, this.start.cold > 0);
      await this.watch.takeInitialSpeed();
    }
    flow.projection.iterations = 0;
    const nextOutput = nextOutputTime(flow);
    await this.mode.advance(Math.min(nextOutput, 'end' in time ? time.end : Infinity));
    // A model's scalars come last in a step.
    await flow.momentum.viscosity.follow?.(flow.momentum.velocity, flow.clock.time, true);
    flow.clock.step++;
    this.outputDue = flow.clock.time === nextOutput;
  }

  private pressure(): Promise<Float64s> {
    return this.flow.staticPressure.from(this.mode.pressure());
  }

  private async moment(): Promise<Moment> {
    const inertia = this.divergence ? undefined : this.inertia;
    const staticPressure = await this.pressure();
    return { velocity: this.flow.momentum.velocity, pressure: this.mode.pressure(), staticPressure, inertia };
  }

  private report(readings: number[]): StepReport {
    const { clock, projection } = this.flow;
    return {
      ...clock,
      residuals: { ...this.residuals },
      pressureIterations: projection.iterations,
      monitors: this.monitors.split(readings),
    };
  }
}
