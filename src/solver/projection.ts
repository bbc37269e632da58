import { variablesOf } from '../problem/expression.js';
import { allReduce, reduce } from '../comm/collectives.js';
import { ConjugateGradients, type SolveResult, type StopRule } from '../linalg/conjugate-gradients.js';
import { buildMultigrid } from '../linalg/multigrid.js';
import type { Boundary } from './boundary.js';
import type { Context } from './context.js';
import { assemblePressureMatrix } from './pressure-matrix.js';
import { rotationalWeights } from './rotational-weights.js';
import { Sampler } from './sampler.js';

/** The pressure, and the projection that makes a velocity weakly divergence-free. */
export class Projection {
  /** (p − level + ⅔ ρ k) / ρ */
  readonly pressure: Float64Array;
  /** The pressure a step or an iteration ago. */
  readonly previous: Float64Array;
  /** φ of the last projection, which took ∇φ from the velocity. */
  readonly potential: Float64Array;
  /** The middle outlet pressure at the start. Leaving it out keeps the digits of small differences. */
  level = 0;
  /** The spread of the outlets' pressures, per unit density. */
  drivingPressure = 0;
  /** CG iterations since the caller last reset it. */
  iterations = 0;
  private readonly inflow: Float64Array;
  private readonly outletVertices: Int32Array;
  private readonly outlets: { vertices: Int32Array; sampler: Sampler }[];
  private readonly lift: Float64Array;
  private readonly closedParts: Int32Array;
  private readonly partSums: Float64Array;
  private readonly partVolumes: Float64Array;

  private constructor(
    private readonly context: Context,
    private readonly boundary: Boundary,
    private readonly solver: ConjugateGradients,
    private readonly divergenceWeights: Float64Array,
  ) {
    const { space, vertices, state, geometry, subdomain, problem } = context;
    this.pressure = state.field('pressure', 'vertex', 1, space.float64(vertices.count));
    this.potential = state.field('potential', 'vertex', 1, space.float64(vertices.count));
    this.inflow = space.float64(vertices.count);
    this.lift = space.float64(vertices.count);
    this.previous = state.field('previousPressure', 'vertex', 1, space.float64(vertices.count));
    const owned = new Int32Array(vertices.owned).map((_, vertex) => vertex);
    this.outletVertices = space.adopt(owned.filter((vertex) => subdomain.vertexOutlets[vertex] >= 0));
    this.outlets = problem.conditions.flatMap(({ name, pressure }, index) => {
      if (pressure === undefined) return [];
      const members = this.outletVertices.filter((vertex) => subdomain.vertexOutlets[vertex] === index);
      const points = (): Float64Array => {
        const positions = geometry.vertexPositions();
        return Float64Array.from([...members].flatMap((vertex) => [...positions.subarray(3 * vertex, 3 * vertex + 3)]));
      };
      return {
        vertices: members,
        sampler: new Sampler(context, `boundaries.${name}.pressure`, [pressure], { count: members.length, points }),
      };
    });
    this.closedParts = space.adopt(subdomain.closedParts);
    this.partSums = space.float64(subdomain.closedPartCount);
    this.partVolumes = space.float64(subdomain.closedPartCount);
  }

  /** `scratch` has room for a number a cell. */
  static async create(context: Context, boundary: Boundary, scratch: Float64Array): Promise<Projection> {
    const { comm, space, vertices, geometry, kernels } = context;
    const { matrix, precondition } = await buildMultigrid(
      { comm, halo: vertices, ...assemblePressureMatrix(geometry) },
      space,
    );
    const weights = await rotationalWeights(context, boundary.mobility, scratch);
    const projection = new Projection(
      context,
      boundary,
      new ConjugateGradients(comm, space, matrix, precondition),
      weights,
    );
    kernels.sumByPart(
      vertices.owned,
      projection.closedParts,
      undefined,
      geometry.vertexVolumes,
      projection.partVolumes,
    );
    await allReduce(comm, projection.partVolumes);
    projection.level = await projection.measureOutlets(projection.outletPressures(0));
    return projection;
  }

  /** W −= ∇φ, with L φ = b. With `warm`, CG starts from the potential as it stands. */
  async project(velocity: Float64Array, stop: StopRule, warm = false): Promise<SolveResult> {
    const { kernels, cells, stopwatch, geometry } = this.context;
    stopwatch.enter('projection');
    this.weakInflow(velocity, undefined, this.inflow);
    kernels.fillAt(this.outletVertices.length, this.outletVertices, 0, this.inflow);
    await this.removeMeans(this.inflow, undefined, geometry.vertexVolumes);
    stopwatch.enter('pressureSolve');
    const result = await this.solver.solve(this.inflow, this.potential, stop, !warm);
    this.iterations += result.iterations;
    if (result.reason === 'iteration-limit')
      this.context.warnings.add('The pressure solver did not reach its tolerance in some steps.');
    stopwatch.enter('projection');
    await this.removeMeans(this.potential, geometry.vertexVolumes, undefined);
    kernels.addGradient(this.potential, -1, this.boundary.mobility, velocity);
    this.boundary.removeNormal(velocity);
    await cells.update(velocity, 4);
    return result;
  }

  /** p += φ / Δt */
  addIncrement(rate: number): void {
    this.context.kernels.combine(this.pressure.length, 1, this.pressure, rate, this.potential, this.pressure);
  }

  /** The rotational form: p −= ν div W̃, with the divergence that the last projection removed, lumped to vertices. */
  async addViscousIncrement(gain: number, vertexEddyViscosity?: Float64Array): Promise<void> {
    const { kernels, vertices, viscosity, geometry } = this.context;
    const { inflow: increment, lift: convergence } = this;
    kernels.addProducts(vertices.owned, gain, this.inflow, this.divergenceWeights, convergence.fill(0));
    kernels.combine(vertices.owned, viscosity, convergence, 0, convergence, increment);
    if (vertexEddyViscosity) kernels.addProducts(vertices.owned, 1, convergence, vertexEddyViscosity, increment);
    await this.removeMeans(increment, geometry.vertexVolumes, undefined);
    kernels.combine(vertices.owned, 1, this.pressure, 1, increment, this.pressure);
    await vertices.update(this.pressure);
  }

  /** out_v = ∫ (W − ∇φ)·∇z_v − ∫ G z_v. At an outlet vertex, that is what leaves there. */
  weakInflow(velocity: Float64Array, potential: Float64Array | undefined, out: Float64Array): void {
    const { kernels } = this.context;
    kernels.addWeakInflow(velocity, potential, out.fill(0));
    for (const { sides, moments } of this.boundary.ofType('inlet'))
      kernels.subtractBoundaryOutflow(sides.length, sides, moments, out);
  }

  /** W̃ = W + ∇φ: the velocity before the last projection. */
  async undo(velocity: Float64Array, out: Float64Array): Promise<void> {
    out.set(velocity);
    this.context.kernels.addGradient(this.potential, 1, this.boundary.mobility, out);
    this.boundary.removeNormal(out);
    await this.context.cells.update(out, 4);
  }

  /** Brings the outlets to their pressure at this time, and spreads the change harmonically. */
  async setOutletPressure(time: number, atStart = false): Promise<void> {
    const { kernels, vertices, problem } = this.context;
    if (
      !problem.conditions.some(({ pressure }) => pressure !== undefined && (atStart || variablesOf(pressure).has('t')))
    )
      return;
    const { lift, pressure } = this;
    const targets = this.outletPressures(time);
    await this.measureOutlets(targets);
    lift.fill(0);
    for (const [vertex, value] of targets) lift[vertex] = (value - this.level) / problem.density - pressure[vertex];
    await vertices.update(lift);
    kernels.combine(pressure.length, 1, pressure, 1, lift, pressure);
    await this.addBalancingPressure(undefined, lift);
  }

  /** Adds the pressure that carries as much of a body force as a pressure can. */
  async addHydrostaticPressure(force: Float64Array): Promise<void> {
    await this.context.cells.update(force, 4);
    await this.addBalancingPressure(force, undefined);
  }

  /** Adds the p that is 0 on the outlets and whose gradient is closest to force − ∇potential. */
  private async addBalancingPressure(force?: Float64Array, potential?: Float64Array): Promise<void> {
    const { kernels, geometry } = this.context;
    const { lift, inflow, pressure } = this;
    kernels.addWeakInflow(force, potential, inflow.fill(0));
    kernels.fillAt(this.outletVertices.length, this.outletVertices, 0, inflow);
    await this.removeMeans(inflow, undefined, geometry.vertexVolumes);
    await this.solver.solve(inflow, lift, { relative: 1e-9 }, true);
    await this.removeMeans(lift, geometry.vertexVolumes, undefined);
    kernels.combine(pressure.length, 1, pressure, 1, lift, pressure);
  }

  /** Sets the driving pressure, and returns the middle one. */
  private async measureOutlets(targets: [number, number][]): Promise<number> {
    const extremes = [1, -1].map((sign) =>
      targets.reduce((largest, [, value]) => Math.max(largest, sign * value), -Infinity),
    );
    const [highest, negatedLowest] = (await reduce(this.context.comm, [], extremes)).maxima;
    if (!Number.isFinite(highest)) return 0;
    this.drivingPressure = (highest + negatedLowest) / this.context.problem.density;
    return (highest - negatedLowest) / 2;
  }

  private outletPressures(time: number): [number, number][] {
    return this.outlets.flatMap(({ vertices, sampler }) => {
      sampler.evaluate(time, this.lift);
      return Array.from(vertices, (vertex, n): [number, number] => [vertex, this.lift[n]]);
    });
  }

  /** In each closed part, subtracts (Σ `summed` x / volume) × `spread`: the mean of a field, or of an integral. */
  private async removeMeans(x: Float64Array, summed?: Float64Array, spread?: Float64Array): Promise<void> {
    const { kernels, vertices, comm } = this.context;
    if (this.partSums.length === 0) return;
    kernels.sumByPart(vertices.owned, this.closedParts, summed, x, this.partSums.fill(0));
    await allReduce(comm, this.partSums);
    this.partVolumes.forEach((volume, part) => (this.partSums[part] /= volume));
    kernels.subtractByPart(vertices.count, this.closedParts, spread, this.partSums, x);
  }
}
