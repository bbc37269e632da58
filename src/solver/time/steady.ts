import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { SteadyTime } from '../../problem/problem.js';
import type { CaseChanges } from '../case-changes.js';
import type { CellSystem } from '../cell-system.js';
import { type Flow, unknownsOf } from '../flow.js';
import { WHOLE } from '../momentum/matrix-forms.js';
import { MomentumSolver } from '../momentum/solver.js';
import { findLevelShift } from '../pressure/open-level.js';
import { LARGEST_OVERSHOOT, type ScalarPair } from '../scalars/pair.js';
import { adoptBoundaryValues } from '../start.js';
import { Acceleration } from './acceleration.js';
import { measureScales } from './flow-scales.js';
import { Lead } from './lead.js';
import { LocalSteps } from './local-steps.js';
import type { TimeMode } from './mode.js';
import { SpinUp } from './spin-up.js';
import {
  type Controls,
  EFFORT,
  LONGEST_CYCLE,
  SPECIES_WEIGHTS,
  SPIN_UP,
  type Speeds,
  chooseRate,
  firstControls,
  freezesLimiter,
  keepsMatrix,
  leads,
  lightensMatrix,
  momentumCycles,
  needsCalming,
  retry,
  review,
  reviewsLocalSteps,
  roundsFluxes,
  shortening,
  stride,
} from './steady-controls.js';

/** Implicit steps in pseudo-time, with local steps and acceleration. steady-controls.ts takes the decisions. */
export class SteadyMode implements TimeMode {
  private readonly solver: MomentumSolver;
  private readonly localSteps: LocalSteps;
  private readonly acceleration: Acceleration;
  private readonly lead?: Lead;
  private readonly scaling?: SpinUp;
  private readonly controls: Controls;
  private readonly speeds: Speeds;
  private readonly turbulent: boolean;

  constructor(
    private readonly flow: Flow,
    private readonly settings: SteadyTime,
    private readonly system: CellSystem,
    converged: () => boolean,
  ) {
    const { context, boundaries, momentum, turbulence } = flow;
    this.turbulent = turbulence !== undefined;
    this.solver = new MomentumSolver(context, boundaries, momentum, system);
    this.localSteps = new LocalSteps(flow);
    this.acceleration = new Acceleration(flow, converged);
    this.scaling = SpinUp.create(flow);
    // Scaling takes all of a step's change for inertia.
    if (this.turbulent && !this.scaling) this.lead = new Lead(flow, converged);
    this.controls = context.state.record('controls', firstControls(this.turbulent));
    this.speeds = context.state.record('speeds', { mean: NaN, peak: 0 });
  }

  async resume({ equations, limits }: CaseChanges): Promise<void> {
    await this.localSteps.weighPressure();
    if (equations) {
      this.solver.kept?.forget();
      await adoptBoundaryValues(this.flow);
    }
    if (equations || (limits && this.controls.cycle)) {
      Object.assign(this.controls, firstControls(this.turbulent));
      this.speeds.mean = NaN;
      this.acceleration.restart();
      this.lead?.stop();
    }
    this.setLimiters();
  }

  async advance(): Promise<void> {
    await this.chooseSteps();
    const mixed = await this.acceleration.start(stride(this.controls, this.flow.clock.step, this.turbulent));
    if (mixed) this.lead?.restart();
    if (mixed) await this.followState();
    do await this.iterate(shortening(this.controls) * this.controls.rate);
    while (await this.takeBackIfWrong());
    await this.spinUp();
  }

  private async iterate(rate: number): Promise<void> {
    const { context, boundaries, momentum, projection, scalars, clock } = this.flow;
    clock.stepSize = 1 / rate;
    momentum.rough = roundsFluxes(this.controls, clock.step);
    await boundaries.advanceSteady(momentum.velocity, momentum.viscosity);
    const form = lightensMatrix(this.controls, this.turbulent) ? this.solver.quickest : WHOLE;
    await this.solver.assemble(rate, form, this.localSteps.shortenings);
    await this.solver.improveVelocity(projection.pressure, undefined, momentumCycles(this.controls));
    await projection.prepare(momentum.velocity, rate);
    const stop = { relative: context.problem.pressureTolerance ?? EFFORT.pressureTolerance };
    await projection.findPotential(momentum.velocity, stop);
    scalars?.fluxes.updateFrom(momentum.velocity);
    await projection.correct(momentum.velocity);
    projection.addIncrement(rate);
    await projection.addViscousIncrement(
      EFFORT.rotationalGain[this.turbulent ? 'turbulent' : 'laminar'],
      momentum.viscosity,
      this.solver.numericalViscosity,
      this.turbulent ? await findLevelShift(context, boundaries, projection, momentum.velocity) : 0,
    );

    const lead = leads(this.controls) ? this.lead : undefined;
    if (!lead) this.lead?.stop();
    await lead?.addToFlow();
    for (const group of scalars?.groups ?? []) {
      const { model } = group;
      const steps = EFFORT.stepsAtOnce[model ? 'modelled' : scalars!.speciesDriveFlow ? 'driving' : 'passive'];
      model?.prepareSources(momentum.velocity, 0);
      await group.computeResiduals(0, context.scheme.slopes);
      await group.correct(this.system, rate / steps, EFFORT.cycles, 0, model?.relaxations ?? EFFORT.scalarRelaxations);
      if (model) lead?.addToModel();
      model?.update?.();
    }
  }

  pressure(): Float64s {
    return this.flow.projection.pressure;
  }

  inertia(): undefined {
    return undefined;
  }

  /** For how many iterations the run has oscillated, if it has ended that way. */
  get cycle(): number | undefined {
    return this.controls.cycle ? Math.min(this.controls.sinceBest, LONGEST_CYCLE) : undefined;
  }

  /** A shortened step makes smaller changes, which must not pass for convergence. */
  review(changes: Record<string, number>): Record<string, number> {
    const { controls, settings } = this;
    const { scalars, clock } = this.flow;
    const residuals = Object.fromEntries(
      Object.entries(changes).map(([name, change]) => [name, change * shortening(controls)]),
    );
    for (const { name, pair, lane } of scalars?.all ?? [])
      if (!pair.model) residuals[name] = Math.max(residuals[name], this.speciesResidual(pair, lane));
    const sizes = [this.speeds.mean, ...(scalars?.pairs ?? []).flatMap(({ latest }) => latest.map(({ size }) => size))];
    const observation = {
      residual: Math.max(...Object.values(residuals)),
      change: changes.velocity,
      signal: sizes.reduce((sum, size) => sum + (size > 0 ? Math.log(size) : 0), 0),
      last: clock.step >= settings.maxIterations,
      turning: this.acceleration.mixing.turning,
    };
    Object.assign(controls, review(controls, observation));
    this.setLimiters();
    this.solver.kept?.age(changes.velocity);
    // A finished run saves no matrix.
    if (!keepsMatrix(controls, this.turbulent) || observation.residual <= settings.tolerance)
      this.solver.kept?.forget();
    return residuals;
  }

  private setLimiters(): void {
    for (const group of this.flow.scalars?.groups ?? []) group.frozen = freezesLimiter(this.controls);
  }

  /** A species has not converged while it is out of bounds or out of balance, or a front still moves. */
  private speciesResidual(pair: ScalarPair, lane: number): number {
    const { imbalance, inflow, outflow, made, largestChange } = pair.latest[lane];
    const { slack } = this.flow.scalars!.groups.find(({ pairs }) => pairs.includes(pair))!;
    const stored = 1e-3 * this.controls.rate * this.flow.context.volume * pair.givenScale(lane);
    return Math.max(
      pair.overshoot(lane) > LARGEST_OVERSHOOT + 2 * slack ? pair.overshoot(lane) : 0,
      (SPECIES_WEIGHTS.imbalance * Math.abs(imbalance)) / (inflow + outflow + Math.abs(made) + stored) || 0,
      (SPECIES_WEIGHTS.largestChange * largestChange) / Math.max(pair.scale(lane), 1e-3 * pair.latest[lane].size),
    );
  }

  private async chooseSteps(): Promise<void> {
    const { controls, speeds, flow } = this;
    if (Number.isNaN(speeds.mean)) Object.assign(speeds, (await this.measure()).speeds);
    flow.momentum.force?.update(0);
    const earlier = controls.rate;
    controls.rate = chooseRate(earlier, await measureScales(flow, speeds.mean));
    const kind = reviewsLocalSteps(controls, flow.clock.step, this.turbulent);
    const local = kind && (await this.localSteps.review(controls.rate, kind));
    if (local) this.solver.kept?.forget();
    const calms = needsCalming(controls, this.acceleration.mixing, this.turbulent);
    if (calms) controls.calmed = 1;
    if (local || calms || controls.rate !== earlier) this.acceleration.restart();
  }

  private async spinUp(): Promise<void> {
    const { flow, speeds } = this;
    if (!this.scaling || flow.clock.step < SPIN_UP.from) return;
    await this.scaling.scale(1 / flow.clock.stepSize, this.localSteps.shortenings);
    await this.followState();
    Object.assign(speeds, (await this.measure()).speeds);
  }

  private async takeBackIfWrong(): Promise<boolean> {
    const { speeds, change } = await this.measure();
    const cautious = retry(this.controls, this.speeds, speeds, change);
    if (!cautious) {
      Object.assign(this.speeds, speeds);
      return false;
    }
    Object.assign(this.controls, cautious);
    this.acceleration.restart();
    for (const { values, previous } of unknownsOf(this.flow)) values.set(previous);
    await this.followState();
    return true;
  }

  /** Brings what is derived from the unknowns up to date, after they were replaced. */
  private async followState(): Promise<void> {
    const { boundaries, momentum, scalars } = this.flow;
    scalars?.model?.update?.();
    await momentum.refresh(0);
    await boundaries.follow(momentum.velocity, true);
  }

  /** The change is that of the velocity, over its size; not a number if any scalar is not. */
  private async measure(): Promise<{ speeds: Speeds; change: number }> {
    const { context, momentum, scalars } = this.flow;
    const { kernels, cells, comm } = context;
    momentum.measure();
    const [peak, , size, change] = momentum.measures;
    const contents = (scalars?.pairs ?? []).reduce(
      (sum, { values }) => sum + kernels.sumOf(2 * cells.owned, values),
      0,
    );
    const { sums, maxima } = await reduce(comm, [size, change + 0 * contents, cells.owned], [peak]);
    const mean = Math.sqrt(sums[0] / sums[2]);
    // Against the earlier speed too, so that a flow that comes to rest is no alarm.
    const scale = Math.max(
      mean,
      this.speeds.mean || 0,
      this.flow.momentum.viscosity.typical / this.flow.boundaries.hydraulicLength,
    );
    return { speeds: { mean, peak: maxima[0] }, change: Math.sqrt(sums[1] / sums[2]) / (scale || 1) };
  }
}
