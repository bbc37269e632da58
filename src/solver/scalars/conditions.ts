import { quotient } from '../../problem/expression.js';
import { K_EPSILON } from '../../problem/problem.js';
import { InputError } from '../../errors.js';
import type { Boundary, BoundaryPart } from '../boundary.js';
import type { Context } from '../context.js';
import { Sampler, onSides } from '../sampler.js';
import { LEAST_TURBULENCE, type Turbulence } from '../turbulence/turbulence.js';

/** A pair of scalars on one part of the boundary, as kernels/assembly/scalar-boundary.ts describes it. */
interface PairPart {
  part: BoundaryPart;
  /** Per scalar, 1 or 0: whether the cells hold its given value, and whether they are only drawn toward it. */
  holds: Float64Array;
  drawn: Float64Array;
  given: Float64Array;
  supplies: Float64Array;
  transfers: Float64Array;
  leaving: Float64Array;
  samplers: { sampler: Sampler; target: Float64Array; lane: number }[];
}

/** The boundary conditions of one or two scalars. */
export class ScalarConditions {
  /** Per scalar, of the values given on this rank: minus the lowest, and then the highest. */
  readonly extremes = new Float64Array(4).fill(-Infinity);
  private readonly parts: PairPart[];
  private readonly forTurbulence: boolean;
  private time?: number;

  constructor(
    private readonly context: Context,
    boundary: Boundary,
    private readonly members: number[],
    mobility: Float64Array,
  ) {
    const { space, problem, geometry } = context;
    this.forTurbulence = problem.turbulent && members[0] === 0;
    this.parts = boundary.parts.map((part) => {
      const { name, type, scalars } = part.condition;
      const [holds, drawn] = [0, 1].map(() => space.float64(2));
      const [given, supplies, transfers, leaving] = [0, 1, 2, 3].map(() => space.float64(2 * part.sides.length));
      const samplers = members.flatMap((member, lane) => {
        const { value, flux } = scalars[member];
        const weak = type === 'outlet' || (type === 'wall' && problem.turbulent && !this.forTurbulence);
        if (value !== undefined || type === 'inlet') (weak ? drawn : holds)[lane] = 1;
        if (holds[lane]) for (const side of part.sides) mobility[2 * geometry.cellOfSide[side] + lane] = 0;
        const expression = flux === undefined ? value : quotient(flux, problem.density);
        if (expression === undefined) return [];
        const sampler = new Sampler(
          context,
          `boundaries.${name}.${problem.scalars[member].name}`,
          [expression],
          onSides(context, part.sides),
        );
        return { sampler, target: flux === undefined ? given : supplies, lane };
      });
      return { part, holds, drawn, given, supplies, transfers, leaving, samplers };
    });
  }

  /** The velocity conditions must be at this time already. */
  setTime(time: number): void {
    if (time === this.time) return;
    for (const entry of this.parts) {
      for (const { sampler, target, lane } of entry.samplers) {
        if (this.time !== undefined && !sampler.dependsOnTime) continue;
        sampler.evaluate(time, target, 2, lane);
        for (let k = lane; target === entry.given && k < target.length; k += 2) {
          this.extremes[lane] = Math.max(this.extremes[lane], -target[k]);
          this.extremes[2 + lane] = Math.max(this.extremes[2 + lane], target[k]);
        }
      }
      if (this.forTurbulence && entry.part.condition.type === 'inlet') this.completeInletTurbulence(entry);
    }
    this.time = time;
  }

  impose(values: Float64Array): void {
    for (const { part, holds, given } of this.parts) {
      if (holds[0] || holds[1]) this.context.kernels.prescribeScalars(part.owned, part.sides, holds, given, values);
    }
  }

  unguardFedCells(ranges: Float64Array): void {
    for (const { part, supplies, samplers } of this.parts) {
      if (samplers.some(({ target }) => target === supplies))
        this.context.kernels.unguardFedCells(part.sides.length, part.sides, supplies, ranges);
    }
  }

  addGains(
    outflows: Float64Array,
    turbulence: Turbulence | undefined,
    { values, residual, sinks }: Record<'values' | 'residual' | 'sinks', Float64Array>,
  ): void {
    const { kernels, problem } = this.context;
    for (const { part, drawn, given, supplies, transfers, samplers } of this.parts) {
      if (samplers.length === 0) continue;
      if (part.condition.type === 'outlet')
        kernels.setBackflowTransfers(part.owned, part.sides, outflows, drawn, transfers);
      this.members.forEach((member, lane) => {
        if (drawn[lane] && part.condition.type === 'wall')
          turbulence!.walls.findTransfers(part, problem.scalars[member], transfers.subarray(lane), 2);
      });
      kernels.addScalarBoundary(part.owned, part.sides, given, supplies, transfers, values, residual, sinks);
    }
  }

  /** From the residual as it stands. Adds two pairs to `totals`: what leaves, and what enters. */
  findOutflows(
    outflows: Float64Array,
    { values, mobility, residual }: Record<'values' | 'mobility' | 'residual', Float64Array>,
    totals: Float64Array,
  ): void {
    for (const { part, given, supplies, transfers, leaving } of this.parts) {
      this.context.kernels.findScalarOutflows(
        part.owned,
        part.sides,
        given,
        supplies,
        transfers,
        outflows,
        values,
        mobility,
        residual,
        leaving,
        totals,
      );
    }
  }

  /** What findOutflows found for one scalar, by owned side, times density. */
  outflowOfSides(lane: number): Map<number, number> {
    const { density } = this.context.problem;
    return new Map(
      this.parts.flatMap(({ part, leaving }) =>
        Array.from(part.sides.subarray(0, part.owned), (side, n) => [side, density * leaving[2 * n + lane]] as const),
      ),
    );
  }

  /** This rank's ∫ y dA over the inlets for both scalars, and then the area. */
  inletIntegrals(): number[] {
    const sums = [0, 0, 0];
    for (const { part, given } of this.parts.filter((entry) => entry.part.condition.type === 'inlet')) {
      for (let n = 0; n < part.owned; n++) {
        const area = this.context.geometry.sizeOf(part.sides[n]);
        [given[2 * n], given[2 * n + 1], 1].forEach((value, k) => (sums[k] += area * value));
      }
    }
    return sums;
  }

  /** k = (3/2) (I |u|)², and ε = C_μ^¾ k^(3/2) / L. */
  private completeInletTurbulence({ part: { condition, velocities }, given }: PairPart): void {
    const [k, epsilon] = condition.scalars;
    for (let n = 0; n < given.length / 2; n++) {
      if (given[2 * n] < 0 || given[2 * n + 1] < 0 || k.value === 0 || epsilon.value === 0) {
        throw new InputError(
          `${this.context.problem.source}: boundaries.${condition.name}: k and epsilon must be above zero.`,
        );
      }
      const speedSquare = velocities[4 * n] ** 2 + velocities[4 * n + 1] ** 2 + velocities[4 * n + 2] ** 2;
      if (k.value === undefined) given[2 * n] = 1.5 * condition.intensity! ** 2 * speedSquare;
      if (epsilon.value === undefined)
        given[2 * n + 1] = (K_EPSILON.cMu ** 0.75 * given[2 * n] ** 1.5) / condition.lengthScale!;
      for (let lane = 0; lane < 2; lane++) given[2 * n + lane] = Math.max(given[2 * n + lane], LEAST_TURBULENCE[lane]);
    }
  }
}
