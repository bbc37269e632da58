import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';

/** A force that depends on a cell's own velocity. */
export interface Resistance {
  /** Adds −∂force/∂W along each axis, per unit mass. */
  addRates(velocity: Float64s, rates: Float64s): void;
  /** On this rank, the largest rate at which the rest of it acts: the part that grows, or that turns the flow. */
  readonly laggedRate?: number;
}

/** The forces that may be too stiff to lag. Every time mode takes them implicitly, and so does the projection. */
export class Drag {
  /** Four doubles a cell. */
  readonly rates: Float64s;
  /** How often they have been updated. */
  version = 0;

  constructor(
    private readonly context: Context,
    private readonly resistances: Resistance[],
  ) {
    this.rates = context.space.float64(4 * context.cells.count);
  }

  update(velocity: Float64s): void {
    this.context.space.clear(this.rates);
    for (const resistance of this.resistances) resistance.addRates(velocity, this.rates);
    this.version++;
  }

  /** On this rank, when last updated. */
  get fastestRate(): number {
    return this.context.kernels.largestMultiple(2 * this.context.cells.owned, 1, this.rates);
  }

  get laggedRate(): number {
    return Math.max(...this.resistances.map(({ laggedRate = 0 }) => laggedRate));
  }
}
