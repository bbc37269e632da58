import { reduce } from '../../comm/collectives.js';
import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Pool } from '../../kernels/pool.js';
import { sidesOf } from '../boundaries/condition.js';
import type { Piece } from '../boundaries/pieces.js';
import type { Flow } from '../flow.js';
import { regionOfSides } from '../momentum/momentum.js';
import type { MomentumState, Region } from '../momentum/term.js';
import type { Field, WallSummary } from '../reports.js';

/** Something on the walls' sides: the first `width` of every `stride` values. */
interface Quantity {
  name: string;
  width: number;
  stride: number;
  values: Float64s;
}

/** The friction on the walls, its means over time, and the y⁺ of the nodes next to the walls. */
export class WallShear {
  private readonly sides: Int32s;
  private readonly region: Region;
  /** Per side: the shear in pascals, and its magnitude. */
  private readonly shear: Float64s;
  /** The same on the sides' cells: at the last step, and integrated over time. */
  private readonly history?: { last: Float32s; integrals: Float64s; span: { duration: number } };

  constructor(
    private readonly flow: Flow,
    averaged: boolean,
  ) {
    const { space, cells, state } = flow.context;
    const walls = flow.boundaries.solid;
    this.sides = space.adopt(sidesOf(walls, 'owned'));
    this.region = regionOfSides(flow.context, this.sides);
    this.shear = space.float64(4 * this.sides.length);
    if (!averaged || walls.length === 0) return;
    const span = state.record('averages.wallShear', { duration: 0 });
    const begun = (): boolean => span.duration > 0;
    this.history = {
      span,
      last: state.field('last.wallShear', 'cell', 4, space.float32(4 * cells.count), begun),
      integrals: state.field('integral.wallShear', 'cell', 4, space.float64(4 * cells.count), begun),
    };
  }

  /** Adds a stretch of time to the means. `early` is the part of it that the last step's shear stands for. */
  integrate(state: MomentumState, weight: number, early: number): void {
    if (!this.history) return;
    const { sides, shear } = this;
    const { span, last, integrals } = this.history;
    const known = span.duration > 0 ? early : 0;
    this.measure(state);
    const weights = { late: weight - known, early: known };
    this.flow.context.kernels.integrateWallShear({ count: sides.length, sides, shear, ...weights, last, integrals });
    span.duration += weight;
  }

  startAgain(): void {
    if (!this.history) return;
    this.history.integrals.fill(0);
    this.history.span.duration = 0;
  }

  /** Means over the wall faces around each vertex, and 0 away from the walls. */
  async fields(state: MomentumState): Promise<Field[]> {
    if (this.flow.boundaries.solid.length === 0) return [];
    this.measure(state);
    const { kernels, space, vertices } = this.flow.context;
    return space.temporarily(async (pool) => {
      const [sums, inverseAreas] = [0, 1].map(() => pool.float64(vertices.count));
      await this.sumAroundVertices(pool.float64(1).fill(1), 0, sums);
      for (let vertex = 0; vertex < vertices.owned; vertex++) if (sums[vertex] === 0) sums[vertex] = 1;
      kernels.invertEach(vertices.owned, sums, 1, inverseAreas);
      const fields: Field[] = [];
      for (const { name, width, stride, values } of this.quantities(pool)) {
        const means = pool.float64(width * vertices.owned);
        for (let k = 0; k < width; k++) {
          await this.sumAroundVertices(values.subarray(k), stride, sums);
          kernels.scaleComponent(vertices.owned, sums, 1, inverseAreas, means.subarray(k), width);
        }
        fields.push({ name, location: 'vertex', width, values: new Float64Array(means) });
      }
      return fields;
    });
  }

  /** For the pieces of each patch; null for one that is not a wall. */
  async summaries(state: MomentumState, patches: Piece[][]): Promise<(WallSummary | null)[]> {
    const { space, comm } = this.flow.context;
    this.measure(state);
    const surveys = space.temporarily((pool) => {
      const scalars = this.quantities(pool).filter(({ width }) => width === 1);
      const integrands = [{ values: this.shear.subarray(3), stride: 4 }, ...scalars];
      return patches.map((pieces) => integrands.map((integrand) => this.survey(pieces, integrand, pool)));
    });
    const { sums, maxima } = await reduce(
      comm,
      surveys.flatMap((own) => [own[0].area, ...own.map(({ integral }) => integral)]),
      surveys.flatMap(([, yPlus]) => [-yPlus.least, yPlus.most]),
    );
    return surveys.map(({ length }, n) => {
      const [area, ...integrals] = sums.splice(0, 1 + length);
      if (!(area > 0)) return null;
      const [meanShear, mean, tawss, osi] = integrals.map((value) => value / area);
      const yPlus = { min: -maxima[2 * n], mean, max: maxima[2 * n + 1] };
      return { meanShear, yPlus, ...(tawss !== undefined && { tawss, osi }) };
    });
  }

  /** Over those of the pieces that are walls. */
  private survey(
    pieces: Piece[],
    { values, stride }: Pick<Quantity, 'values' | 'stride'>,
    pool: Pool,
  ): Record<'area' | 'integral' | 'least' | 'most', number> {
    const out = pool.adopt(Float64Array.of(0, 0, Infinity, -Infinity));
    let first = 0;
    for (const wall of this.flow.boundaries.solid) {
      for (const { sides, places } of pieces.filter(({ part }) => part === wall))
        pool.kernels.surveySides(sides.length, sides, places, values.subarray(stride * first), stride, out);
      first += wall.owned;
    }
    const [area, integral, least, most] = out;
    return { area, integral, least, most };
  }

  private quantities(pool: Pool): Quantity[] {
    const { sides, shear, history } = this;
    const { kernels, problem } = this.flow.context;
    const count = sides.length;
    const yPlus = pool.float64(count);
    const viscosity = this.flow.momentum.viscosity.typical;
    if (viscosity > 0) kernels.findYPlus(count, sides, shear, problem.density, viscosity, yPlus);
    const present = [
      { name: 'wallShear', width: 3, stride: 4, values: shear },
      { name: 'yPlus', width: 1, stride: 1, values: yPlus },
    ];
    if (!history?.span.duration) return present;
    const [means, oscillations] = [pool.float64(4 * count), pool.float64(count)];
    kernels.findMeanShear(count, sides, history.integrals, history.span.duration, means, oscillations);
    return [
      ...present,
      { name: 'wallShearMean', width: 3, stride: 4, values: means },
      { name: 'tawss', width: 1, stride: 4, values: means.subarray(3) },
      { name: 'osi', width: 1, stride: 1, values: oscillations },
    ];
  }

  /** For each owned vertex, the integral over the wall faces around it. */
  private async sumAroundVertices(values: Float64s, stride: number, sums: Float64s): Promise<void> {
    const { kernels, space, vertices } = this.flow.context;
    kernels.addSidesToVertices(this.sides.length, this.sides, values, stride, space.clear(sums));
    await vertices.addToOwners(sums);
  }

  private measure(state: MomentumState): void {
    const { context, momentum, surfaceStress } = this.flow;
    const { sides } = this;
    context.scratch.lend('the wall shear', (residual) => {
      momentum.findResidual(state, residual, this.region);
      surfaceStress.findLoads(sides, state.velocity, residual);
      context.kernels.findWallShear(sides.length, sides, residual, context.problem.density, this.shear);
    });
  }
}
