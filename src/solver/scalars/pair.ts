import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import { differentiate, whereFinite } from '../../problem/differentiate.js';
import { type Expression, quotient } from '../../problem/expression.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import type { Context } from '../context.js';
import { Sampler, ownedCells } from '../sampler.js';
import { ScalarConditions } from './conditions.js';
import type { ScalarModel } from './model.js';

/** One scalar over the whole mesh, against a reference field. Integrals are per unit density. */
export interface Measures {
  low: number;
  high: number;
  /** Root mean squares over the cells: of y, and of y − reference. */
  size: number;
  rootMeanSquare: number;
  largestChange: number;
  /** ∫ y, ∫ |y − reference| and ∫ source */
  content: number;
  moved: number;
  made: number;
  /** ∫ (y − reference) over the cells whose value is held. */
  held: number;
  /** Σ R and Σ |R|, and what crosses the boundary, by the residual as it stands. */
  imbalance: number;
  residual: number;
  outflow: number;
  inflow: number;
}

/** A solve goes on while a scalar is out of bounds by more than this share of its scale. */
export const LARGEST_OVERSHOOT = 2e-4;

function spread(low: number, high: number): number {
  return Math.max(high - low, 1e-6 * Math.max(-low, high));
}

/** One or two scalars, side by side in the lanes of the kernels. A spare lane is held at zero. */
export class ScalarPair {
  readonly values: Float64s;
  /** The values a step or an iteration ago. */
  readonly previous: Float64s;
  /** The time derivative is rate × (y − base). */
  readonly base: Float64s;
  readonly residual: Float64s;
  /** −∂R/∂y of the sources and the boundary. */
  readonly sinks: Float64s;
  readonly mobility: Float64s;
  /** The molecular diffusivities, then the factors on ν_t. */
  readonly diffusion: Float64s;
  readonly conditions: ScalarConditions;
  /** The lowest values and then the highest: as last measured, and of all initial and boundary values so far. */
  readonly range: Float64Array;
  readonly envelope: Float64Array;
  /** Per scalar, whether the maximum principle keeps it within the envelope. */
  readonly bounded: boolean[];
  latest: Measures[] = [];
  source?: Float64s;
  /** ∂source/∂y */
  sourceSlopes?: Float64s;
  private readonly samplers: { sampler: Sampler; target: Float64s; lane: number }[] = [];
  private readonly scratch: Float64s;
  private sourceTime?: number;

  /** `members` are places among the problem's scalars. */
  constructor(
    private readonly context: Context,
    boundaries: Boundaries,
    readonly members: number[],
    readonly model?: ScalarModel,
  ) {
    const { space, cells, problem, state, geometry } = context;
    const field = (): Float64s => space.float64(2 * cells.count);
    [this.values, this.previous, this.residual, this.sinks, this.mobility] = [
      field(),
      field(),
      field(),
      field(),
      field(),
    ];
    this.base = problem.time.mode === 'implicit' ? field() : this.previous;
    this.diffusion = space.float64(4);
    this.scratch = space.float64(26);
    members.forEach((member, lane) => {
      const { name, diffusivity, schmidt } = problem.scalars[member];
      state.component(`scalar.${name}`, this.values, lane);
      state.component(`previousScalar.${name}`, this.previous, lane);
      this.diffusion[lane] = diffusivity;
      this.diffusion[2 + lane] = 1 / schmidt;
      space.kernels.invertEach(cells.count, geometry.cellVolumes, 2, this.mobility.subarray(lane));
    });
    this.conditions = new ScalarConditions(context, boundaries, members, this.mobility, model);
    this.range = state.list(`range.${this.name}`, 4);
    this.envelope = state.list(`envelope.${this.name}`, 4);
    this.bounded = members.map(
      (member) =>
        !model &&
        problem.sources.scalars[member] === 0 &&
        problem.conditions.every(({ scalars }) => !scalars[member].flux),
    );
  }

  get names(): string[] {
    return this.members.map((member) => this.context.problem.scalars[member].name);
  }

  get name(): string {
    return this.names.join('+');
  }

  get readsScalars(): boolean {
    return this.samplers.some(({ sampler }) => sampler.dependsOnFields);
  }

  component(lane: number): Strided {
    return { values: this.values, offset: lane, stride: 2 };
  }

  /** How much a scalar varies; for a uniform one, a small part of its size. */
  scale(lane: number): number {
    const low = Math.min(this.range[lane], this.envelope[lane]);
    const high = Math.max(this.range[2 + lane], this.envelope[2 + lane]);
    return spread(low, high) || 1;
  }

  /** As scale, but from the initial and boundary values alone; 0 if they are all zero. */
  givenScale(lane: number): number {
    return spread(this.envelope[lane], this.envelope[2 + lane]);
  }

  /** How far a scalar lay outside its envelope when last measured, over its scale; 0 if nothing bounds it. */
  overshoot(lane: number): number {
    const { range, envelope } = this;
    return this.bounded[lane]
      ? Math.max(0, envelope[lane] - range[lane], range[2 + lane] - envelope[2 + lane]) / (this.givenScale(lane) || 1)
      : 0;
  }

  /** Compiles the sources, which may read these fields. */
  bindSources(fields: [string, Strided][]): void {
    const { context } = this;
    const { problem, space, cells } = context;
    this.members.forEach((member, lane) => {
      const { name } = problem.scalars[member];
      const add = (expression: Expression, target: Float64s): number =>
        this.samplers.push({
          sampler: new Sampler(context, `sources.${name}`, [expression], ownedCells(context), fields),
          target,
          lane,
        });
      const source = quotient(problem.sources.scalars[member], problem.density);
      const slope = [...'xyzt'].includes(name) ? 0 : differentiate(source, name);
      if (source !== 0) add(source, (this.source ??= space.float64(2 * cells.owned)));
      if (slope !== 0) add(whereFinite(slope), (this.sourceSlopes ??= space.float64(2 * cells.owned)));
    });
  }

  updateSources(time: number): void {
    this.context.stopwatch.enter('expressions');
    for (const { sampler, target, lane } of this.samplers) {
      if (sampler.isStale(this.sourceTime, time)) sampler.evaluate(time, target, 2, lane);
    }
    this.sourceTime = time;
  }

  /** Takes the pair's measures over all ranks, and brings its range and envelope up to date. */
  async measure(reference: Float64s, outflows: Float64s): Promise<Measures[]> {
    const { kernels, comm, cells } = this.context;
    const { scratch } = this;
    kernels.measureScalars(this.values, reference, this.source, this.mobility, scratch.fill(0));
    kernels.measureScalarResidual(this.residual, this.mobility, scratch.subarray(18));
    this.conditions.findOutflows(outflows, this, scratch.subarray(22));
    const { sums, maxima } = await reduce(
      comm,
      [...scratch.subarray(6), cells.owned],
      [...scratch.subarray(0, 4), ...this.conditions.extremes, ...scratch.subarray(4, 6)],
    );
    this.latest = this.members.map((_, lane) => {
      const [size, square, content, moved, made, held, imbalance, residual, outflow, inflow] = sums.filter(
        (__, k) => k % 2 === lane,
      );
      const [low, high] = [(this.range[lane] = -maxima[lane]), (this.range[2 + lane] = maxima[2 + lane])];
      this.envelope[lane] = Math.min(this.envelope[lane], -maxima[4 + lane]);
      this.envelope[2 + lane] = Math.max(this.envelope[2 + lane], maxima[6 + lane]);
      return {
        low,
        high,
        size: Math.sqrt(size / sums[20]),
        rootMeanSquare: Math.sqrt(square / sums[20]),
        largestChange: maxima[8 + lane],
        content,
        moved,
        made,
        held,
        imbalance,
        residual,
        outflow,
        inflow,
      };
    });
    return this.latest;
  }
}
