import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { UnsteadyTime } from '../../problem/problem.js';
import type { CaseChanges } from '../case-changes.js';
import type { CellSystem } from '../cell-system.js';
import type { Flow } from '../flow.js';
import { LEAN, WHOLE } from '../momentum/matrix-forms.js';
import { MomentumSolver } from '../momentum/solver.js';
import type { Inertia } from '../momentum/term.js';
import { ImplicitScalars, type Surprise } from '../scalars/implicit.js';
import type { Forcing } from './forcing.js';
import type { TimeMode } from './mode.js';
import { Predictor } from './predictor.js';
import { ERROR_CONSTANT, StepControl, TOLERANCE } from './step-control.js';

/** Of the first round's divergence, which is small already. What is left goes into the next step, but scalars would feel it. */
const PRESSURE_TOLERANCE = { flowAlone: 1e-2, withScalars: 1e-4 };
const FIRST_ROUND_TOLERANCE = 0.1;
const CYCLES = 2;
const MOST_ROUNDS = 30;
/** After so many, the matrix is assembled anew and with all its dissipation. */
const ROUNDS_ON_KEPT_MATRIX = 9;
/** A correction by this share of the velocity outdates the matrix. */
const LARGEST_MOVE = 0.05;
/** Rounds that gain less have reached the pressure's tolerance, and more of them would not add up. */
const STAGNANT = 0.9;
/** On a lean matrix the first rounds gain more than later ones would, so more is left than their ratio tells. */
const LEAN_MARGIN = 1.5;
/** What the rounds leave may be this share of BDF2's own error, or of a first step's, and need not be below round-off. */
const UNSOLVED = { ofError: 0.25, unpredicted: 0.025, roundOff: 1e-7 };
/**
 * Nor need it be below both a share of the speed and one of the step's change. A given step may be part of a study of
 * the order. The default step only has to keep its tolerance, and settles for that where rounds are slow.
 */
const NEGLIGIBLE = { givenStep: 1e-6, defaultStep: 2e-5, ofChange: 3e-3, slowFrom: 5 };

interface Progress {
  /** This rank's Σ |ΔW|² in the last round. */
  correction: number;
  /** That of all ranks, as a share of the velocity. */
  moved: number;
  solved: boolean;
  round: number;
  /** Whether the rounds were getting nowhere when they had to end. */
  diverging: boolean;
  velocity: Surprise;
}

/** BDF2: from the extrapolated state, rounds of a momentum correction and a projection, until the step is solved. */
export class ImplicitMode implements TimeMode {
  private readonly solver: MomentumSolver;
  private readonly control: StepControl;
  private readonly predictor: Predictor;
  /** The velocity's change in the last step, over its size. */
  private readonly last: { change: number };
  private readonly derivative: Inertia;
  private readonly scalars?: ImplicitScalars;
  private readonly sums: Float64s;
  /** The straight line through the last two steps ends at previous + reach × (base − previous). */
  private reach = 0;

  constructor(
    private readonly flow: Flow,
    private readonly settings: UnsteadyTime,
    system: CellSystem,
    forcing: Forcing,
  ) {
    const { context, boundaries, momentum, scalars } = flow;
    this.solver = new MomentumSolver(context, boundaries, momentum, system);
    this.control = new StepControl(flow, settings, forcing);
    this.predictor = new Predictor(flow);
    this.last = context.state.record('implicit', { change: 0 });
    this.scalars = scalars && new ImplicitScalars(context, scalars, system);
    context.state.field('previousVelocity', 'cell', 4, momentum.previous);
    this.derivative = { rate: 0, base: context.space.float64(4 * context.cells.count) };
    this.sums = context.space.float64(6);
  }

  resume({ equations }: CaseChanges): Promise<void> {
    if (equations) this.solver.kept?.forget();
    return Promise.resolve();
  }

  async advance(stop: number): Promise<void> {
    const { context, boundaries, momentum, projection, clock } = this.flow;
    const ratio = await this.control.tick(stop);
    this.extrapolate(clock.stepSize, ratio);
    await boundaries.setTime(clock.time);
    await boundaries.advance(1 / clock.stepSize, momentum.viscosity, clock.time);
    await boundaries.setTime(clock.time);
    boundaries.impose(momentum.velocity);
    if (projection.open.dependsOnTime) await projection.setOpenPressure(clock.time);
    this.predictor.predictPressure();
    await this.scalars?.extrapolate(clock.stepSize, ratio, clock.time);

    // Only then is what the rounds may leave well above the rounding.
    momentum.rough = ratio > 0 && NEGLIGIBLE.ofChange * this.last.change > NEGLIGIBLE.givenStep;
    await this.linearise(1);
    const tolerance =
      context.problem.pressureTolerance ?? PRESSURE_TOLERANCE[this.scalars ? 'withScalars' : 'flowAlone'];
    const first = await this.round(Math.max(tolerance, FIRST_ROUND_TOLERANCE), 0);
    let progress = { correction: first.correction, solved: false } as Progress;
    for (let round = 2; !progress.solved; round++) {
      if (this.scalars?.coupled) await this.scalars.improve(clock.time, momentum.velocity);
      // Without a prediction, the first round may leave the state of the matrix far behind.
      const outdated = round === 2 ? ratio === 0 : progress.moved > LARGEST_MOVE;
      if (outdated || round % ROUNDS_ON_KEPT_MATRIX === 0) this.solver.kept?.forget();
      if (outdated || this.scalars?.coupled || round % 3 === 0) await this.linearise(round);
      else if (momentum.viscosity.follow) await momentum.refresh(clock.time);
      const { correction } = await this.round(tolerance, tolerance * first.divergence);
      progress = await this.judge(progress.correction, correction, round);
    }
    this.predictor.learn();
    this.last.change = progress.velocity.change / progress.velocity.size || 0;
    this.solver.kept?.age(this.last.change);
    await this.scalars?.finish(clock.time, momentum.velocity);
    if (!this.settings.step)
      this.control.review([progress.velocity, ...((await this.scalars?.surprises()) ?? [])], ratio, progress);
  }

  pressure(): Float64s {
    return this.flow.projection.pressure;
  }

  inertia(): Inertia {
    return this.derivative;
  }

  private async linearise(round: number): Promise<void> {
    await this.flow.momentum.refresh(this.flow.clock.time);
    await this.solver.assemble(this.derivative.rate, round < ROUNDS_ON_KEPT_MATRIX ? this.solver.quickest : WHOLE);
  }

  /** Returns this rank's Σ |ΔW|², and the size of the divergence that it removed. */
  private async round(relative: number, absolute: number): Promise<{ correction: number; divergence: number }> {
    const { boundaries, momentum, projection } = this.flow;
    await boundaries.follow(momentum.velocity, true);
    const correction = await this.solver.improveVelocity(projection.pressure, this.derivative, CYCLES);
    await projection.prepare(momentum.velocity, this.derivative.rate);
    const { rhsNorm } = await projection.project(momentum.velocity, { relative, absolute });
    projection.addIncrement(this.derivative.rate);
    await projection.addViscousIncrement(1, momentum.viscosity, this.solver.numericalViscosity);
    return { correction, divergence: rhsNorm };
  }

  /** From this rank's last two corrections: with their ratio ρ, what is left is about ρ/(1 − ρ) of the last. */
  private async judge(earlier: number, correction: number, round: number): Promise<Progress> {
    const { kernels, cells, comm, warnings } = this.flow.context;
    const { velocity, previous } = this.flow.momentum;
    const { sums: own } = this;
    kernels.measureSurprise(2 * cells.owned, velocity, previous, this.derivative.base, this.reach, own);
    const { sums } = await reduce(comm, [own[0] + own[1], own[2] + own[3], own[4] + own[5], earlier, correction]);
    const [surprise, change, size, before, last] = sums.map(Math.sqrt);
    const contraction = Math.min(STAGNANT, last / before);
    const margin = this.solver.quickest === LEAN ? LEAN_MARGIN : 1;
    const left = round > 3 && contraction === STAGNANT ? last : (margin * last * contraction) / (1 - contraction);
    const error = ERROR_CONSTANT * surprise * Math.min(1, surprise / change);
    const { step } = this.settings;
    const negligible =
      !step && round >= NEGLIGIBLE.slowFrom
        ? TOLERANCE * size
        : Math.min(NEGLIGIBLE[step ? 'givenStep' : 'defaultStep'] * size, NEGLIGIBLE.ofChange * change);
    // Written so that a value that is not a number ends the rounds.
    const solved = !(
      left >
      Math.max(UNSOLVED[this.reach > 0 ? 'ofError' : 'unpredicted'] * error, negligible, UNSOLVED.roundOff * size)
    );
    const diverging = !solved && round >= NEGLIGIBLE.slowFrom && last > before;
    const final = round === MOST_ROUNDS || (diverging && !step);
    if (!solved && final && step && this.flow.clock.step > 1)
      warnings.add('Some steps were too long to be solved fully, and are less accurate than BDF2. Lower time.step.');
    return {
      correction,
      moved: last / size,
      round,
      diverging,
      solved: solved || final,
      velocity: { surprise, change, size },
    };
  }

  /**
   * With ω the ratio of this step to the last, BDF2 is (1 + 2ω)/((1 + ω) Δt) × (W − base), where
   * base = Wⁿ + ω²/(1 + 2ω) (Wⁿ − Wⁿ⁻¹). The first step has ω = 0, which is backward Euler.
   */
  private extrapolate(step: number, ratio: number): void {
    const { context, projection } = this.flow;
    const beta = ratio ** 2 / (1 + 2 * ratio);
    context.stopwatch.enter('update');
    projection.keepPrevious();
    this.derivative.rate = (1 + 2 * ratio) / ((1 + ratio) * step);
    this.reach = ratio / beta || 0;
    this.predictor.predictVelocity(ratio, beta, this.derivative.base);
  }
}
