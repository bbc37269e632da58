import { reduce } from '../../comm/collectives.js';
import { variablesOf } from '../../problem/expression.js';
import type { UnsteadyTime } from '../../problem/problem.js';
import type { Flow } from '../flow.js';
import type { Surprise } from '../scalars/implicit.js';
import type { Forcing } from './forcing.js';
import { tick } from './step-size.js';

/** The local error of a step, as a share of each field's size. */
export const TOLERANCE = 1e-4;
/** BDF2's local error is (2/9) Δt³ y‴. */
export const ERROR_CONSTANT = 2 / 9;
/** Of the tetrahedra round a vertex together, so that a sliver does not set the step. */
const DEFAULT_COURANT = 20;
/** Shorter steps are cheaper than more rounds than these, down to this Courant number. */
const ECONOMY = { rounds: 5, courant: 5 };
/** Rounds diverge where a step is longer than a buoyant oscillation. The next ones stay well below that, for a while. */
const CEILING = { share: 0.3, recovery: 1.01 };
/** Variable-step BDF2 is stable while a step is under 2.4 times the last, and accurate while it grows slowly. */
const GROWTH = { usual: 1.25, untroubled: 2 };
/** The first step, and the first after a jump, as a share of the shortest time scale, and of what the forcing allows. */
const FIRST_STEP = { ofScale: 0.02, ofAllowed: 0.05 };
/** The step is this share of a source's time scale at most where the source grows, and at least where it decays. */
const RESOLVED_SOURCE = { growing: 0.1, decaying: 0.02 };
/** The rounds converge only while a force that lags turns the flow by less than a radian in a step. */
const LARGEST_TURN = 0.3;
/**
 * A field's pace is remembered for some steps, since that of an oscillation passes through zero. It fades faster while
 * the steps grow, or a stiff start would hide all later errors.
 */
const PACE_MEMORY = 0.9;

/** Chooses the implicit step from an estimate of its error, the Courant number, the sources and the forcing. */
export class StepControl {
  /** `wanted` is by the error alone; 0 before the first step, and after a jump. */
  private readonly state: { wanted: number; endsOnEvent: number; ceiling: number };
  /** Per field, the largest recent change per unit of time. */
  private readonly paces: Float64Array;
  /** The largest ΣS² / |T|² on this rank, which is about 54/h². */
  private readonly fineness: number;
  private leastSteps: number[] = [];
  private easyStep = 0;

  constructor(
    private readonly flow: Flow,
    private readonly settings: UnsteadyTime,
    private readonly forcing: Forcing,
  ) {
    const { state, problem, geometry, subdomain } = flow.context;
    this.state = state.record('stepControl', { wanted: 0, endsOnEvent: 0, ceiling: Infinity });
    this.paces = state.list('stepControl.paces', 1 + problem.scalars.length);
    this.fineness = 0;
    for (let t = 0; t < subdomain.activeTetrahedra; t++) {
      let squares = 0;
      for (let side = 4 * t; side < 4 * t + 4; side++) squares += geometry.areaProduct(side, side);
      this.fineness = Math.max(this.fineness, squares / geometry.volumes[t] ** 2);
    }
  }

  /** Moves the clock. Returns the ratio of this step to the last, or 0 where the past says nothing of what comes. */
  async tick(stop: number): Promise<number> {
    const { flow, state, settings } = this;
    const { time, stepSize: last, step: count } = flow.clock;
    if (settings.step) {
      const step = tick(flow, settings.step, stop);
      return count > 0 ? step / last : 0;
    }

    const afresh = state.wanted === 0 || state.endsOnEvent > 0;
    const { longest, scale } = await this.measureLimits();
    const wanted = Math.min(
      longest,
      afresh ? Math.min(scale, settings.end - time) : Math.min(state.wanted, GROWTH.untroubled * last),
    );
    // Twice as far, so that an event is reached in two equal steps.
    const ahead = this.forcing.allow(time, 2 * wanted);
    const event = ahead.event && time + ahead.step < stop ? time + ahead.step : Infinity;
    const step = afresh
      ? Math.min(FIRST_STEP.ofScale * wanted, FIRST_STEP.ofAllowed * ahead.step)
      : ahead.event
        ? wanted
        : Math.min(wanted, ahead.step);
    const ratio = tick(flow, step, Math.min(stop, event)) / last;
    const arrived = flow.clock.time === stop && ahead.event && time + ahead.step < stop + 1e-6 * step;
    Object.assign(state, { wanted: step, endsOnEvent: Number(flow.clock.time === event || arrived) });
    return afresh ? 0 : ratio;
  }

  /** Hears how the velocity and then each scalar fared, and sets the next step. `ratio` is as `tick` gave it. */
  review(fields: Surprise[], ratio: number, { round: rounds, diverging }: { round: number; diverging: boolean }): void {
    const { stepSize } = this.flow.clock;
    const steps = fields.map(({ surprise, change, size }, n) => {
      this.paces[n] = Math.max((PACE_MEMORY * this.paces[n]) / Math.max(1, ratio), change / stepSize);
      // The surprise is Δt² y″, and over the change it is about the angle that the field turns through in a step.
      const error = (ERROR_CONSTANT * surprise * Math.min(1, surprise / (this.paces[n] * stepSize))) / size;
      return ratio > 0 && error > 0 ? Math.max(this.leastSteps[n], stepSize * Math.cbrt(TOLERANCE / error)) : Infinity;
    });
    const economical = Math.max(this.easyStep, stepSize * Math.sqrt(ECONOMY.rounds / rounds));
    this.state.ceiling = diverging ? CEILING.share * stepSize : CEILING.recovery * this.state.ceiling;
    const allowed = Math.min(...steps, rounds > 2 ? economical : Infinity, this.state.ceiling);
    const { wanted } = this.state;
    this.state.wanted = Math.min(allowed, (allowed > 4 * wanted ? GROWTH.untroubled : GROWTH.usual) * wanted);
  }

  /** The longest step, and the shortest time scale. Also sets the steps below which the error in space would lead. */
  private async measureLimits(): Promise<{ longest: number; scale: number }> {
    const { context, momentum, projection, scalars, boundaries, clock } = this.flow;
    const { kernels, geometry, problem, comm, stopwatch, scratch, vertices } = context;
    stopwatch.enter('stepSize');
    const sources = scalars?.sourceRates(clock.time) ?? { growing: 0, fastest: 0 };
    momentum.drag?.update(momentum.velocity);
    const own = [
      ...scratch.lend('the step control', (sums) => {
        kernels.findCourantRates(
          vertices.owned,
          momentum.velocity,
          geometry.vertexVolumes,
          sums.fill(0, 0, vertices.count),
          sums,
        );
        return [sums[0], sums[1]];
      }),
      this.fineness,
      momentum.acceleration,
      sources.growing,
      sources.fastest,
      momentum.laggedRate,
      Math.max(momentum.drag?.fastestRate ?? 0, momentum.drag?.laggedRate ?? 0),
    ];
    const [courant, meanCourant, fineness, acceleration, growing, fastest, lagged, dragging] = (
      await reduce(comm, [], own)
    ).maxima;
    const inverseSize = Math.sqrt(fineness / 54);
    const diffusion = (diffusivity: number): number => diffusivity * inverseSize ** 2;
    const rates = [
      courant + 6 * diffusion(momentum.viscosity.typical) + dragging / RESOLVED_SOURCE.decaying,
      ...problem.scalars.map(
        ({ diffusivity }) => courant / 2 + 6 * diffusion(diffusivity) + fastest / RESOLVED_SOURCE.decaying,
      ),
    ];
    // A source that varies in time has an error of its own, which no mesh hides.
    const sourced = [problem.sources.momentum, ...problem.sources.scalars.map((source) => [source])];
    const forced = sourced.map((parts) => parts.some((part) => variablesOf(part ?? 0).has('t')));
    this.leastSteps = rates.map((rate, n) => (rate > 0 && !forced[n] ? 1 / rate : 0));
    this.easyStep = ECONOMY.courant / courant;
    const pushed = Math.sqrt((acceleration + projection.open.drive / boundaries.hydraulicLength) * inverseSize);
    return {
      longest: Math.min(
        this.settings.courant ? this.settings.courant / courant : DEFAULT_COURANT / meanCourant,
        RESOLVED_SOURCE.growing / growing,
        LARGEST_TURN / lagged,
      ),
      scale: 1 / Math.max(...rates, pushed),
    };
  }
}
