import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import { quotient } from '../../problem/expression.js';
import type { Context } from '../context.js';
import { Sampler, ownedCells } from '../sampler.js';

/** The case's momentum source, per unit mass. */
export class BodyForce {
  /** Four doubles a cell. */
  readonly values: Float64s;
  /** Its largest size on this rank. */
  largest = 0;
  private readonly sampler: Sampler;
  private readonly measures: Float64s;
  private time?: number;

  /** It may read these fields. */
  constructor(
    private readonly context: Context,
    fields: [string, Strided][],
  ) {
    const { space, cells, problem } = context;
    const perMass = problem.sources.momentum.map((component) => quotient(component, problem.density));
    this.values = space.float64(4 * cells.count);
    this.measures = space.float64(4);
    this.sampler = new Sampler(context, 'sources.momentum', perMass, ownedCells(context), fields);
  }

  get readsFields(): boolean {
    return this.sampler.dependsOnFields;
  }

  update(time: number): void {
    const { kernels, cells, stopwatch } = this.context;
    if (!this.sampler.isStale(this.time, time)) return;
    stopwatch.enter('expressions');
    this.time = time;
    this.sampler.evaluate(time, this.values, 4);
    kernels.measureVelocity(cells.owned, this.values, undefined, this.measures);
    this.largest = this.measures[0];
  }
}
