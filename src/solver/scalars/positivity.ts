import { reduce } from '../../comm/collectives.js';
import { InputError } from '../../errors.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { ScalarPair } from './pair.js';

/** One update may leave no less than this share of a value. */
const DEEPEST_FALL = 0.01;

/** The last resort that keeps a pair of scalars above zero, and the count of how often it was needed. */
export class Positivity {
  private readonly least: Float64s;
  private readonly raisedHere: Float64s;
  private readonly raised: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly pair: ScalarPair,
    least: number[],
  ) {
    this.least = context.space.adopt(Float64Array.from(least));
    this.raisedHere = context.space.float64(4);
    this.raised = context.state.list('floored', 2);
  }

  checkInitialValues(): void {
    const { values, names } = this.pair;
    const { kernels, cells } = this.context;
    if (names.some((_, lane) => kernels.leastComponent(cells.count, values.subarray(lane), 2) <= 0))
      throw new InputError(
        `${this.context.problem.source}: initial: ${names.join(' and ')} must be above zero everywhere.`,
      );
  }

  keepAbove(before: Float64s): void {
    this.context.kernels.raiseToFloor(DEEPEST_FALL, before, this.least, this.pair.values, this.raisedHere);
  }

  /** An extrapolation in time may at most halve a value. */
  limitExtrapolation(): void {
    const { values, previous, base } = this.pair;
    for (const guess of [values, base])
      this.context.kernels.raiseToFloor(0.5, previous, this.least, guess, this.raisedHere.subarray(2));
  }

  /** Adds what every rank has floored since the last call to the run's count, and returns that by name. */
  async count(): Promise<Record<string, number>> {
    const { sums } = await reduce(this.context.comm, [this.raisedHere[0], this.raisedHere[1]]);
    this.raisedHere.fill(0);
    return Object.fromEntries(this.pair.names.map((name, lane) => [name, (this.raised[lane] += sums[lane])]));
  }
}
