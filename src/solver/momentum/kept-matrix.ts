import { reduce } from '../../comm/collectives.js';
import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { MatrixForm } from './matrix-forms.js';
import type { ViscosityField } from './viscosity.js';

/**
 * A matrix serves until the velocity's changes add up to this share, the step changes by this share, the viscosity of
 * any cell changes by this factor, or it is this many steps old.
 */
const STALE = { drift: 0.05, rate: 0.02, viscosity: 1.3, age: 12 };

/** What assembling gives. */
interface Parts {
  couplings: Float32s;
  excess: Float32s;
  fluidities: Float64s;
  filter?: Float32s;
}

/** A momentum matrix that serves several steps or iterations. It is part of the state, since it cannot be derived again. */
export class KeptMatrix {
  /** A rate of 0 means that there is none. `factored` is the code of its form. */
  private readonly state: { rate: number; factored: number; drift: number; age: number };
  /** Per cell, as the matrix has it. */
  private readonly viscosities?: Float32s;

  constructor(
    private readonly context: Context,
    private readonly viscosity: ViscosityField | undefined,
    { couplings, excess, fluidities, filter }: Parts,
  ) {
    const { state, space, cells } = context;
    const needed = (): boolean => this.state.rate > 0;
    this.state = state.record('keptMatrix', { rate: 0, factored: 0, drift: 0, age: 0 }, needed);
    state.field('keptMatrix.excess', 'cell', 4, excess, needed);
    state.field('keptMatrix.couplings', 'cell', 6, couplings, needed);
    state.field('keptMatrix.fluidities', 'vertex', 1, fluidities, needed);
    if (filter) state.field('keptMatrix.filter', 'tetrahedron', 1, filter, needed);
    if (viscosity)
      this.viscosities = state.field('keptMatrix.viscosity', 'cell', 1, space.float32(cells.count), needed);
  }

  async suits(rate: number, { code }: MatrixForm): Promise<boolean> {
    const { state, viscosity, viscosities } = this;
    const { kernels, comm } = this.context;
    if (!(Math.abs(rate / state.rate - 1) <= STALE.rate) || state.factored !== code) return false;
    if (!viscosity) return true;
    const factor = kernels.largestViscosityChange(viscosity.uniform, viscosity.cells, viscosities!);
    return (await reduce(comm, [], [factor])).maxima[0] <= STALE.viscosity;
  }

  keep(rate: number, { code }: MatrixForm): void {
    Object.assign(this.state, { rate, factored: code, drift: 0, age: 0 });
    this.viscosities?.set(this.viscosity!.cells);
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
