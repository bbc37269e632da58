import { allReduce, reduce } from '../../comm/collectives.js';
import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import { solveDense } from '../../linalg/dense.js';
import type { Context } from '../context.js';

/** A field of the iteration. */
export interface Mixed {
  name: string;
  location: 'cell' | 'vertex';
  width: number;
  values: Float64s;
  /** What it was after the last mix. */
  start(): Float64s;
  /** The size of each of two scalars. Without it, the root mean square serves. */
  scales?(): number[];
}

interface History extends Mixed {
  quads: number;
  kept: number;
  sketched: boolean;
  /** The addresses of the slots for Δf, and for Δg. */
  changes: Int32s;
  steps: Int32s;
  /** The sizes of the even and the odd values at the last restart, which the slots are measured in. */
  units: Float64Array;
}

/** The size of the change f that led to a mix, and how far it lies from the one before. */
export interface Mix {
  change: number;
  difference: number;
}

const DEPTH = 8;
/** Of a field's norm: small, so that the squares of the last changes stay normal in single precision. */
const UNIT = 1e-10;
const REGULARISATION = 1e-5;

/** Anderson acceleration: starts each iteration from the mix of the last few that has the least change. */
export class Anderson {
  private readonly histories: History[];
  /** How many iterations have been mixed since the last restart. */
  private readonly count: Float64Array;
  /** Δf_i·Δf_j */
  private readonly gram: Float64Array;
  private readonly dots: Float64s;
  private readonly weights: Float32s;
  private readonly units: Float64s;

  /** The history is left out of a saved state unless it is `needed`, and so are the slots not yet in use. */
  constructor(
    private readonly context: Context,
    unknowns: Mixed[],
    needed: () => boolean,
  ) {
    const { space, state } = context;
    this.histories = unknowns.map((unknown) => {
      const { name, location, width, values } = unknown;
      // The changes serve only to find the weights, and for a velocity one number a cell does that.
      // Its signs follow the local numbers, so ghosts are left out.
      const sketched = width === 4;
      const quads = Math.ceil(values.length / 4);
      const slots = (kind: string, kept: number): Int32s =>
        space.adopt(
          Int32Array.from(
            { length: DEPTH },
            (_, slot) =>
              state.field(
                `anderson.${kind}${slot}.${name}`,
                location,
                kept,
                space.float32((kept * values.length) / width),
                () => needed() && slot < this.count[0],
              ).byteOffset,
          ),
        );
      const units = state.list(`anderson.units.${name}`, 2, needed);
      return {
        ...unknown,
        quads,
        kept: sketched ? context.cells.owned >> 2 : quads,
        changes: slots('change', sketched ? 1 : width),
        steps: slots('step', width),
        sketched,
        units,
      };
    });
    this.count = state.list(`anderson.count.${unknowns[0].name}`, 1, needed);
    this.units = space.float64(2);
    this.dots = space.float64(2 * DEPTH + 1);
    this.gram = state.list(`anderson.gram.${unknowns[0].name}`, DEPTH ** 2, needed);
    this.weights = space.float32(DEPTH);
  }

  restart(): void {
    this.count[0] = 0;
  }

  /** Replaces each field by its mix, and makes that its start. The first after a restart has nothing to tell. */
  async mix(): Promise<Mix | undefined> {
    const { kernels, stopwatch } = this.context;
    stopwatch.enter('acceleration');
    const count = this.count[0]++;
    const used = Math.min(count, DEPTH);
    const newest = (count - 1) % DEPTH;
    await (used > 0 ? this.chooseWeights(used, newest) : this.chooseUnits());
    for (const history of this.histories) {
      kernels.mixIterates({ ...this.load(history), used, next: count % DEPTH, weights: this.weights });
    }
    if (used > 0) return { change: Math.sqrt(this.dots[2 * used]), difference: Math.sqrt(this.dots[2 * newest + 1]) };
  }

  /** A history as the kernels take it. */
  private load({
    values,
    start,
    units,
    ...slots
  }: History): Omit<History, 'values' | 'start' | 'units'> & Record<'g' | 'x' | 'units', Float64s> {
    this.units.set(units);
    return { ...slots, g: values, x: start(), units: this.units };
  }

  /** Each field gets the norm 1, so that they all count alike. */
  private async chooseUnits(): Promise<void> {
    const { kernels, comm } = this.context;
    for (const { values, width, units, scales } of this.histories) {
      const [square, count] = (
        await reduce(comm, [kernels.squaredDistance(values.length, values, undefined), values.length / width])
      ).sums;
      const norms = scales?.().map((scale) => scale * Math.sqrt(count)) ?? [Math.sqrt(square), Math.sqrt(square)];
      units.set([0, 1].map((lane) => UNIT * norms[lane] || 1));
    }
  }

  /** Minimises ‖f + Σ w_j Δf_j‖ by its normal equations. */
  private async chooseWeights(used: number, newest: number): Promise<void> {
    const { kernels, comm } = this.context;
    const { dots, gram } = this;
    dots.fill(0);
    for (const history of this.histories) {
      kernels.recordIteration({ ...this.load(history), used, newest, dots });
    }
    await allReduce(comm, dots);
    const slots = Array.from({ length: used }, (_, slot) => slot);
    for (const i of slots) gram[i * DEPTH + newest] = gram[newest * DEPTH + i] = dots[2 * i + 1];
    const matrix = slots.map((i) => slots.map((j) => gram[i * DEPTH + j] * (i === j ? 1 + REGULARISATION : 1)));
    const weights = solveDense(
      matrix,
      slots.map((i) => -dots[2 * i]),
    );
    this.weights.set(weights.every(Number.isFinite) ? weights : weights.fill(0));
  }
}
