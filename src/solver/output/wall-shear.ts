import { reduce } from '../../comm/collectives.js';
import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Flow } from '../flow.js';
import { regionOfSides } from '../momentum/momentum.js';
import type { MomentumState, Region } from '../momentum/term.js';
import type { Field, WallSummary } from '../reports.js';

/** A component of something on the wall's n-th side. */
type OnSides = (n: number, component: number) => number;

/** The friction on the walls, its means over time, and the y⁺ of the nodes next to the walls. */
export class WallShear {
  private readonly sides: Int32s;
  private readonly region: Region;
  private readonly vertexSums: Float64s;
  private readonly onEach: Float64s;
  /** Per side: the shear in pascals, and its magnitude. */
  private readonly shear: Float64s;
  /** The same on the sides' cells: at the last step, and integrated over time. */
  private readonly history?: { last: Float32s; integrals: Float64s; span: { duration: number } };

  constructor(
    private readonly flow: Flow,
    averaged: boolean,
  ) {
    const { space, vertices, cells, state } = flow.context;
    const walls = flow.boundaries.solid;
    this.sides = space.adopt(Int32Array.from(walls.flatMap(({ sides, owned }) => [...sides.subarray(0, owned)])));
    this.region = regionOfSides(flow.context, this.sides);
    this.vertexSums = space.float64(walls.length > 0 ? vertices.count : 0);
    this.onEach = space.float64(this.sides.length);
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
    const areas = await this.sumAroundVertices(() => 1, 0);
    const fields: Field[] = [];
    for (const [name, width, onSides] of this.quantities()) {
      const values = new Float64Array(width * areas.length);
      for (let k = 0; k < width; k++) {
        const sums = await this.sumAroundVertices(onSides, k);
        sums.forEach((sum, vertex) => (values[width * vertex + k] = sum / (areas[vertex] || 1)));
      }
      fields.push({ name, location: 'vertex', width, values });
    }
    return fields;
  }

  /** Per patch; null for one that is not a wall. */
  async summaries(state: MomentumState): Promise<(WallSummary | null)[]> {
    const { subdomain, comm, geometry } = this.flow.context;
    this.measure(state);
    const placeOf = new Map(Array.from(this.sides, (side, n) => [side, n]));
    const scalars = this.quantities().flatMap(([, width, onSides]) => (width === 1 ? onSides : []));
    const integrands: OnSides[] = [() => 1, (n) => this.shear[4 * n + 3], ...scalars];
    const patches = subdomain.patchSides.map((sides) => [...sides].flatMap((side) => placeOf.get(side) ?? []));
    const integral = (places: number[], value: OnSides): number =>
      places.reduce((sum, n) => sum + geometry.sizeOf(this.sides[n]) * value(n, 0), 0);
    const { sums, maxima } = await reduce(
      comm,
      patches.flatMap((places) => integrands.map((value) => integral(places, value))),
      patches.flatMap((places) =>
        [-1, 1].map((sign) => places.reduce((most, n) => Math.max(most, sign * this.yPlus(n)), -Infinity)),
      ),
    );
    return patches.map((_, n) => {
      const [area, ...integrals] = sums.slice(integrands.length * n, integrands.length * (n + 1));
      if (!(area > 0)) return null;
      const [meanShear, mean, tawss, osi] = integrals.map((value) => value / area);
      const yPlus = { min: -maxima[2 * n], mean, max: maxima[2 * n + 1] };
      return { meanShear, yPlus, ...(tawss !== undefined && { tawss, osi }) };
    });
  }

  private quantities(): [name: string, width: number, OnSides][] {
    const present: ReturnType<WallShear['quantities']> = [
      ['wallShear', 3, (n, k) => this.shear[4 * n + k]],
      ['yPlus', 1, (n) => this.yPlus(n)],
    ];
    if (!this.history?.span.duration) return present;
    const { integrals, span } = this.history;
    const { cellOfSide } = this.flow.context.geometry;
    const mean: OnSides = (n, k) => integrals[4 * cellOfSide[this.sides[n]] + k] / span.duration;
    // ½ (1 − |mean τ| / mean |τ|)
    const oscillation: OnSides = (n) =>
      Math.max(0, 0.5 - (0.5 * Math.hypot(mean(n, 0), mean(n, 1), mean(n, 2))) / mean(n, 3) || 0);
    return [...present, ['wallShearMean', 3, mean], ['tawss', 1, (n) => mean(n, 3)], ['osi', 1, oscillation]];
  }

  private yPlus(n: number): number {
    const { geometry, problem } = this.flow.context;
    const viscosity = this.flow.momentum.viscosity.typical;
    const distance = geometry.volumes[this.sides[n] >> 2] / geometry.sizeOf(this.sides[n]);
    return viscosity > 0 ? (distance * Math.sqrt(this.shear[4 * n + 3] / problem.density)) / viscosity : 0;
  }

  /** For each owned vertex, the integral over the wall faces around it. */
  private async sumAroundVertices(onSides: OnSides, component: number): Promise<Float64Array> {
    const { kernels, vertices } = this.flow.context;
    const { sides, onEach } = this;
    for (let n = 0; n < sides.length; n++) onEach[n] = onSides(n, component);
    const sums = this.vertexSums.fill(0);
    kernels.addSidesToVertices(sides.length, sides, onEach, sums);
    await vertices.addToOwners(sums);
    return sums.slice(0, vertices.owned);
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
