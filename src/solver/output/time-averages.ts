import type { Float64s } from '../../kernels/arrays.js';
import type { Flow } from '../flow.js';
import type { MomentumState } from '../momentum/term.js';
import type { WallShear } from './wall-shear.js';

/** Integrals over time of the fields and the monitors, from the case's `averageFrom` on. */
export class TimeAverages {
  private readonly span: { duration: number; from: number };
  private readonly integrals: Float64s[];
  /** Per scalar, the lowest and the highest value that went into its mean. */
  readonly ranges: Float64Array[];
  private readonly monitorIntegrals: Float64Array;

  constructor(
    private readonly flow: Flow,
    private readonly from: number,
    monitorCount: number,
    private readonly wallShear: WallShear,
  ) {
    const { space, state, cells, vertices } = flow.context;
    this.span = state.record('averages', { duration: 0, from });
    this.monitorIntegrals = state.list('averages.monitors', monitorCount);
    this.ranges = (flow.scalars?.all ?? []).map(({ name }) => state.list(`averages.range.${name}`, 2));
    this.integrals = [
      state.field('integral.pressure', 'vertex', 1, space.float64(vertices.count)),
      state.field('integral.velocity', 'cell', 4, space.float64(4 * cells.count)),
      ...(flow.scalars?.pairs ?? []).map((pair) =>
        state.field(`integral.scalars.${pair.name}`, 'cell', 2, space.float64(2 * cells.count)),
      ),
    ];
  }

  get duration(): number {
    return this.span.duration;
  }

  /** Adds the last step by the trapezoid rule; the pressure, whose earlier value is not kept, by its value at the end. */
  add(state: MomentumState, pressure: Float64s, monitors: number[], earlierMonitors: ArrayLike<number>): void {
    const { context, clock, momentum, scalars } = this.flow;
    if (this.span.from !== this.from) this.startAgain();
    const weight = Math.min(clock.stepSize, clock.time - this.from);
    scalars?.all.forEach(({ pair, lane }, n) => {
      const [low, high] = weight > 0 && clock.step > 1 ? this.ranges[n] : [Infinity, -Infinity];
      this.ranges[n].set([Math.min(low, pair.range[lane]), Math.max(high, pair.range[2 + lane])]);
    });
    if (weight <= 0) return;
    this.span.duration += weight;
    // The mean over the last part of a step is the value in the middle of that part.
    const early = weight ** 2 / (2 * clock.stepSize);
    const ends = [
      [pressure, pressure],
      [momentum.velocity, momentum.previous],
      ...(scalars?.pairs ?? []).map(({ values, previous }) => [values, previous]),
    ];
    ends.forEach(([now, before], n) => {
      context.kernels.combine(now.length, 1, this.integrals[n], weight - early, now, this.integrals[n]);
      context.kernels.combine(now.length, 1, this.integrals[n], early, before, this.integrals[n]);
    });
    this.wallShear.integrate(state, weight, early);
    monitors.forEach(
      (value, k) =>
        (this.monitorIntegrals[k] += (weight - early) * value + early * (clock.step > 1 ? earlierMonitors[k] : value)),
    );
  }

  /** Divide them by the duration. */
  get fields(): { pressure: Float64s; velocity: Float64s; pairs: Float64s[] } {
    const [pressure, velocity, ...pairs] = this.integrals;
    return { pressure, velocity, pairs };
  }

  /** A resumed run may move the start, to drop a transient, or have other monitors. */
  startAgain(): void {
    Object.assign(this.span, { duration: 0, from: this.from });
    for (const integral of [...this.integrals, this.monitorIntegrals]) integral.fill(0);
    this.wallShear.startAgain();
    for (const range of this.ranges) range.set([Infinity, -Infinity]);
  }

  monitorMeans(): number[] {
    return Array.from(this.monitorIntegrals, (integral) => integral / this.duration);
  }
}
