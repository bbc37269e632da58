import type { Float64s } from '../../kernels/arrays.js';
import type { CellSystem } from '../cell-system.js';
import type { Context } from '../context.js';

/** A matrix serves until the velocity's changes add up to this share, the step changes by this share, or it is this old. */
const STALE = { drift: 0.05, rate: 0.02, age: 12 };

/** A momentum matrix that serves several steps or iterations. It is part of the state, since it cannot be derived again. */
export class KeptMatrix {
  /** A rate of 0 means that there is none. */
  private readonly state: { rate: number; drift: number; age: number };

  constructor({ state }: Context, { couplings, excess }: CellSystem['matrix'], fluidities: Float64s) {
    const needed = (): boolean => this.state.rate > 0;
    this.state = state.record('keptMatrix', { rate: 0, drift: 0, age: 0 }, needed);
    state.field('keptMatrix.excess', 'cell', 4, excess, needed);
    state.field('keptMatrix.couplings', 'cell', 6, couplings, needed);
    state.field('keptMatrix.fluidities', 'vertex', 1, fluidities, needed);
  }

  suits(rate: number): boolean {
    return Math.abs(rate / this.state.rate - 1) <= STALE.rate;
  }

  keep(rate: number): void {
    Object.assign(this.state, { rate, drift: 0, age: 0 });
  }

  /** After a step or an iteration that changed the velocity by this share. */
  age(change: number): void {
    const { state } = this;
    state.drift += change;
    if (!(state.drift <= STALE.drift) || ++state.age >= STALE.age) this.forget();
  }

  forget(): void {
    this.state.rate = 0;
  }
}
