import type { Context } from '../context.js';
import type { Scalars } from './scalars.js';

/** An instability widens a scalar's range at both ends, by this factor a step or more. */
const UNSTABLE_GROWTH = 1.1;

/** Measures how far the scalars have run away, on the scale on which a speed of 10 is suspect and 1000 diverged. */
export class ScalarBlowUp {
  /** Per scalar: its last lowest and highest value, and its growth since it last behaved. */
  private readonly records: Float64Array[];

  constructor(
    context: Context,
    private readonly scalars: Scalars,
  ) {
    this.records = scalars.all.map(({ name }) => context.state.list(`growth.${name}`, 3));
  }

  /** Call once a step, after the ranges were measured. Returns the worst scalar. */
  measure(): Scalars['all'][number] & { ratio: number } {
    const ratios = this.scalars.all.map(({ pair, lane }, n) => {
      const record = this.records[n];
      const [low, high] = [pair.range[lane], pair.range[2 + lane]];
      const growth = (high - low) / (record[1] - record[0]);
      const unstable = low < record[0] && high > record[1] && growth > UNSTABLE_GROWTH && growth < Infinity;
      record.set([low, high, unstable ? (record[2] || 1) * growth : 1]);
      // Sources of both signs can widen a range too, though not a millionfold.
      return Number.isFinite(pair.latest[lane].content)
        ? Math.max(20 * pair.overshoot(lane), Math.sqrt(record[2]))
        : Infinity;
    });
    const ratio = Math.max(...ratios);
    return { ...this.scalars.all[ratios.indexOf(ratio)], ratio };
  }
}
