import type { Float64s, Int32s } from '../../kernels/arrays.js';
import { quotient } from '../../problem/expression.js';
import type { Scalar } from '../../problem/problem.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import type { BoundaryCondition } from '../boundaries/condition.js';
import type { Context } from '../context.js';
import { Sampler, onSides } from '../sampler.js';
import { GivenTransfer } from './given-transfer.js';
import type { ScalarModel } from './model.js';

/** Where a case says nothing of an inflow's turbulence: 5%, and 0.07 diameters, each of four hydraulic lengths. */
const INFLOW = { intensity: 0.05, lengthScale: 0.28 };

/** A pair of scalars on one part of the boundary, as kernels/assembly/scalar-boundary.ts describes it. */
interface PairPart {
  part: BoundaryCondition;
  /** Per scalar, 1 or 0: whether the cells hold its given value, and whether they are only drawn toward it. */
  holds: Float64s;
  drawn: Float64s;
  given: Float64s;
  supplies: Float64s;
  transfers: Float64s;
  leaving: Float64s;
  samplers: { sampler: Sampler; target: Float64s; lane: number }[];
  givenTransfers: GivenTransfer[];
}

/** The boundary conditions of one or two scalars. */
export class ScalarConditions {
  /** Per scalar, of the values given on this rank: minus the lowest, and then the highest. */
  readonly extremes = new Float64Array(4).fill(-Infinity);
  private readonly parts: PairPart[];
  private readonly scalars: Scalar[];
  private time?: number;

  constructor(
    private readonly context: Context,
    private readonly boundaries: Boundaries,
    members: number[],
    mobility: Float64s,
    private readonly model?: ScalarModel,
  ) {
    const { space, problem, geometry } = context;
    this.scalars = members.map((member) => problem.scalars[member]);
    this.parts = boundaries.all.map((part) => {
      const { name, scalars } = part.condition;
      const [holds, drawn] = [0, 1].map(() => space.float64(2));
      const [given, supplies, transfers, leaving] = [0, 1, 2, 3].map(() => space.float64(2 * part.sides.length));
      const givenTransfers: GivenTransfer[] = [];
      const samplers = members.flatMap((member, lane) => {
        const { value, flux, transfer } = scalars[member];
        const key = `boundaries.${name}.${problem.scalars[member].name}`;
        const rule = part.scalarRule(problem.scalars[member], value !== undefined);
        if (rule !== 'free') (rule === 'held' && transfer === undefined ? holds : drawn)[lane] = 1;
        if (transfer !== undefined)
          givenTransfers.push(new GivenTransfer(context, part, `${key}.transfer`, transfer, lane, rule === 'drawn'));
        if (holds[lane]) for (const side of part.sides) mobility[2 * geometry.cellOfSide[side] + lane] = 0;
        const expression = flux === undefined ? value : quotient(flux, problem.density);
        if (expression === undefined) return [];
        const sampler = new Sampler(context, key, [expression], onSides(context, part.sides));
        return { sampler, target: flux === undefined ? given : supplies, lane };
      });
      return { part, holds, drawn, given, supplies, transfers, leaving, samplers, givenTransfers };
    });
  }

  /** The velocity conditions must be at this time already. */
  setTime(time: number): void {
    if (time === this.time) return;
    for (const entry of this.parts) {
      for (const transfer of entry.givenTransfers) transfer.setTime(time);
      for (const { sampler, target, lane } of entry.samplers) {
        if (this.time !== undefined && !sampler.dependsOnTime) continue;
        sampler.evaluate(time, target, 2, lane);
        for (let k = lane; target === entry.given && k < target.length; k += 2) {
          this.extremes[lane] = Math.max(this.extremes[lane], -target[k]);
          this.extremes[2 + lane] = Math.max(this.extremes[2 + lane], target[k]);
        }
      }
    }
    this.time = time;
    this.follow();
  }

  /** The model's values where fluid enters follow its speed. */
  follow(): void {
    for (const { part, given } of this.model ? this.parts : []) {
      const {
        passage,
        viscosityRatio,
        intensity = INFLOW.intensity,
        lengthScale = INFLOW.lengthScale * this.boundaries.hydraulicLength,
      } = part.condition;
      if (passage !== 'none') this.model!.completeInflow(part, { intensity, lengthScale, viscosityRatio }, given);
    }
  }

  /** On this rank, the largest rate at which a transfer coefficient acts. */
  get transferRate(): number {
    return Math.max(0, ...this.parts.flatMap(({ givenTransfers }) => givenTransfers.map(({ rate }) => rate)));
  }

  impose(values: Float64s): void {
    for (const { part, holds, given } of this.parts) {
      if (holds[0] || holds[1]) this.context.kernels.prescribeScalars(part.owned, part.sides, holds, given, values);
    }
  }

  unguardFedCells(ranges: Float64s): void {
    for (const { part, supplies, samplers } of this.parts) {
      if (samplers.some(({ target }) => target === supplies))
        this.context.kernels.unguardFedCells(part.sides.length, part.sides, supplies, ranges);
    }
  }

  addGains(outflows: Float64s, { values, residual, sinks }: Record<'values' | 'residual' | 'sinks', Float64s>): void {
    const { kernels } = this.context;
    for (const { part, drawn, given, supplies, transfers, samplers, givenTransfers } of this.parts) {
      if (samplers.length === 0 && !drawn.includes(1)) continue;
      part.setScalarTransfers?.({ scalars: this.scalars, drawn, outflows, transfers });
      for (const transfer of givenTransfers) transfer.apply(transfers);
      kernels.addScalarBoundary({
        count: part.owned,
        sides: part.sides,
        given,
        supplies,
        transfers,
        values,
        residual,
        sinks,
      });
    }
  }

  /** From the residual as it stands. Adds two pairs to `totals`: what leaves, and what enters. */
  findOutflows(
    outflows: Float64s,
    { values, mobility, residual }: Record<'values' | 'mobility' | 'residual', Float64s>,
    totals: Float64s,
  ): void {
    for (const { part, given, supplies, transfers, leaving } of this.parts) {
      this.context.kernels.findScalarOutflows({
        count: part.owned,
        sides: part.sides,
        given,
        supplies,
        transfers,
        outflows,
        values,
        mobility,
        residual,
        leaving,
        totals,
      });
    }
  }

  /** What findOutflows found for one scalar at these places among a part's sides, times density. */
  outflowAt(part: BoundaryCondition, places: Int32s, lane: number): number {
    const { kernels, problem } = this.context;
    const { leaving } = this.parts.find((entry) => entry.part === part)!;
    return problem.density * kernels.sumAt(places.length, places, leaving.subarray(lane), 2);
  }

  /** This rank's ∫ y dA over the inlets for both scalars, and then the area. */
  inletIntegrals(): number[] {
    const sums = [0, 0, 0];
    for (const { part, given } of this.parts.filter((entry) => entry.part.moments ?? entry.part.condition.stream)) {
      for (let n = 0; n < part.owned; n++) {
        const area = this.context.geometry.sizeOf(part.sides[n]);
        [given[2 * n], given[2 * n + 1], 1].forEach((value, k) => (sums[k] += area * value));
      }
    }
    return sums;
  }
}
