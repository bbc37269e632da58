import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Flow } from '../flow.js';

/**
 * The share of the last step in each trend. With all of it, what the rounds leave unsolved would grow from step to step.
 * That sets in sooner against a drag, where the projection is less exact.
 */
const NEWEST = { velocity: 0.8, pressure: 0.55, pressureWithDrag: 0.4 };
/** These steps after a start or a jump say nothing about a trend. */
const UNSETTLED = 4;

/**
 * Where an implicit step's rounds begin: on a parabola for the velocity, and on a line for the pressure. The better the
 * guess, the fewer the rounds; their result does not depend on it.
 */
export class Predictor {
  /** Running means of ∂W/∂t and ∂p/∂t over the steps so far. */
  private readonly acceleration: Float32s;
  private readonly pressureRate?: Float64s;
  /** The steps since the last start, and how long before the last step's end the mean acceleration applies. */
  private readonly state: { steps: number; lag: number };

  constructor(private readonly flow: Flow) {
    const { space, state, cells, vertices } = flow.context;
    this.state = state.record('predictor', { steps: 0, lag: 0 });
    this.acceleration = state.field('predictor.acceleration', 'cell', 4, space.float32(4 * cells.count));
    // An outlet that depends on its flow moves the pressure by a law of its own.
    if (!flow.projection.outlets)
      this.pressureRate = state.field('predictor.pressureRate', 'vertex', 1, space.float64(vertices.count));
  }

  /** Also sets the previous velocity, and base = Wⁿ + β (Wⁿ − Wⁿ⁻¹). `ratio` is of this step to the last, or 0. */
  predictVelocity(ratio: number, beta: number, base: Float64s): void {
    const { context, momentum, clock } = this.flow;
    const { state } = this;
    if (ratio === 0) state.steps = 0;
    const last = clock.stepSize / (ratio || 1);
    const settled = state.steps > UNSETTLED;
    const newest = settled ? NEWEST.velocity : 1;
    // From the time of the mean to the middle of the last step.
    const span = state.lag + last / 2;
    context.kernels.predictVelocity({
      count: context.cells.count,
      ratio,
      beta,
      lastStep: last,
      bend: settled ? (clock.stepSize * (clock.stepSize + last)) / (2 * span) : 0,
      newest,
      acceleration: this.acceleration,
      velocity: momentum.velocity,
      previous: momentum.previous,
      base,
    });
    state.lag = last / 2 + (1 - newest) * span;
  }

  /** Call once the open boundaries have their new pressure, whose change is no part of the trend. */
  predictPressure(): void {
    const { context, projection, clock } = this.flow;
    const { pressureRate: rate } = this;
    if (!rate) return;
    if (this.state.steps <= UNSETTLED) context.space.clear(rate);
    context.kernels.combine(rate.length, 1, projection.pressure, clock.stepSize, rate, projection.pressure);
    this.addToRate(-1);
  }

  /** Call when the step is solved. */
  learn(): void {
    this.addToRate(1);
    this.state.steps++;
  }

  private addToRate(sign: number): void {
    const { context, momentum, projection, clock } = this.flow;
    const { pressureRate: rate } = this;
    const factor = (sign * NEWEST[momentum.drag ? 'pressureWithDrag' : 'pressure']) / clock.stepSize;
    if (rate) context.kernels.combine(rate.length, 1, rate, factor, projection.pressure, rate);
  }
}
