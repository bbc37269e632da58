import { InputError, formatPoint } from '../../errors.js';
import type { Float64s } from '../../kernels/arrays.js';
import { type Expression, quotient } from '../../problem/expression.js';
import type { BoundaryCondition } from '../boundaries/condition.js';
import type { Context } from '../context.js';
import { Sampler, onSides } from '../sampler.js';

/** A scalar's transfer coefficient on one boundary, toward an ambient value. */
export class GivenTransfer {
  /** On this rank, the largest rate at which it draws a cell toward that value. */
  rate = 0;
  private readonly coefficients: Float64s;
  private readonly sampler: Sampler;
  private time?: number;

  /** With `behindLaw`, a wall law stands between the wall and its cells, and the two resistances add. */
  constructor(
    private readonly context: Context,
    private readonly part: BoundaryCondition,
    private readonly key: string,
    coefficient: Expression,
    private readonly lane: number,
    private readonly behindLaw: boolean,
  ) {
    this.coefficients = context.space.float64(part.sides.length);
    const perMass = quotient(coefficient, context.problem.density);
    this.sampler = new Sampler(context, key, [perMass], onSides(context, part.sides));
  }

  setTime(time: number): void {
    if (!this.sampler.isStale(this.time, time)) return;
    const { geometry, problem } = this.context;
    this.time = time;
    this.sampler.evaluate(time, this.coefficients);
    this.rate = 0;
    this.part.sides.forEach((side, n) => {
      if (this.coefficients[n] < 0) {
        const where = formatPoint(geometry.pointsOnSides([side]));
        throw new InputError(`${problem.source}: ${this.key} is negative at ${where}, t = ${time}.`);
      }
      this.rate = Math.max(this.rate, (4 * this.coefficients[n] * geometry.sizeOf(side)) / geometry.volumes[side >> 2]);
    });
  }

  /** `transfers` has two numbers a side, and holds the wall law's. */
  apply(transfers: Float64s): void {
    const { part, coefficients, behindLaw, lane } = this;
    this.context.kernels.setGivenTransfers(part.owned, part.sides, coefficients, behindLaw, transfers.subarray(lane));
  }
}
