import { allReduce, reduce } from '../../comm/collectives.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import { ConjugateGradients, type SolveResult, type StopRule } from '../../linalg/conjugate-gradients.js';
import { buildMultigrid } from '../../linalg/multigrid.js';
import { variablesOf } from '../../problem/expression.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import type { Context } from '../context.js';
import type { ViscosityModel } from '../momentum/viscosity.js';
import { Sampler } from '../sampler.js';
import { assemblePressureMatrix } from './matrix.js';
import { rotationalWeights } from './rotational-weights.js';

const UNSOLVED = {
  'iteration-limit': 'The pressure solver did not reach its tolerance in some steps.',
  breakdown: 'The pressure solver broke down in some steps, which then did not conserve mass. Check the mesh quality.',
};

/** The pressure, and the projection that makes a velocity weakly divergence-free. */
export class Projection {
  /** (p − level + ⅔ ρ k) / ρ */
  readonly pressure: Float64s;
  /** The pressure a step or an iteration ago. */
  readonly previous: Float64s;
  /** φ of the last projection, which took ∇φ from the velocity. */
  readonly potential: Float64s;
  /** The middle outlet pressure at the start. Leaving it out keeps the digits of small differences. */
  level = 0;
  /** The spread of the outlets' pressures, per unit density. */
  drivingPressure = 0;
  /** CG iterations since the caller last reset it. */
  iterations = 0;
  private readonly inflow: Float64s;
  private readonly outletVertices: Int32s;
  private readonly outlets: { vertices: Int32Array; sampler: Sampler }[];
  private readonly lift: Float64s;
  private readonly closedParts: Int32s;
  private readonly partSums: Float64s;
  private readonly partVolumes: Float64s;

  private constructor(
    private readonly context: Context,
    private readonly boundaries: Boundaries,
    private readonly solver: ConjugateGradients,
    private readonly divergenceWeights: Float64s,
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

  static async create(context: Context, boundaries: Boundaries): Promise<Projection> {
    const { comm, space, vertices, geometry, kernels } = context;
    const { matrix, precondition } = await buildMultigrid(
      { comm, halo: vertices, ...assemblePressureMatrix(geometry) },
      space,
    );
    const weights = await context.scratch.lend('the rotational weights', (memory) =>
      rotationalWeights(context, boundaries.mobility, memory),
    );
    const projection = new Projection(
      context,
      boundaries,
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
  async project(velocity: Float64s, stop: StopRule, warm = false): Promise<SolveResult> {
    const { kernels, cells, stopwatch, geometry } = this.context;
    stopwatch.enter('projection');
    this.weakInflow(velocity, undefined, this.inflow);
    kernels.fillAt(this.outletVertices.length, this.outletVertices, 0, this.inflow);
    await this.removeMeans(this.inflow, undefined, geometry.vertexVolumes);
    stopwatch.enter('pressureSolve');
    const result = await this.solve(this.potential, stop, !warm);
    this.iterations += result.iterations;
    stopwatch.enter('projection');
    await this.removeMeans(this.potential, geometry.vertexVolumes, undefined);
    kernels.addGradient(this.potential, -1, this.boundaries.mobility, velocity);
    this.boundaries.removeNormal(velocity);
    await cells.update(velocity, 4);
    return result;
  }

  /** p += φ / Δt */
  addIncrement(rate: number): void {
    this.context.kernels.combine(this.pressure.length, 1, this.pressure, rate, this.potential, this.pressure);
  }

  /** The rotational form: p −= ν div W̃, with the divergence that the last projection removed, lumped to vertices. */
  async addViscousIncrement(gain: number, { uniform, varying }: ViscosityModel): Promise<void> {
    const { kernels, vertices, geometry } = this.context;
    const { inflow: increment, lift: convergence } = this;
    kernels.addProducts(vertices.owned, gain, this.inflow, this.divergenceWeights, convergence.fill(0));
    kernels.combine(vertices.owned, uniform, convergence, 0, convergence, increment);
    if (varying) kernels.addProducts(vertices.owned, 1, convergence, varying.vertices, increment);
    await this.removeMeans(increment, geometry.vertexVolumes, undefined);
    kernels.combine(vertices.owned, 1, this.pressure, 1, increment, this.pressure);
    await vertices.update(this.pressure);
  }

  /** out_v = ∫ (W − ∇φ)·∇z_v − ∫ G z_v. At an outlet vertex, that is what leaves there. */
  weakInflow(velocity: Float64s, potential: Float64s | undefined, out: Float64s): void {
    const { kernels } = this.context;
    kernels.addWeakInflow(velocity, potential, out.fill(0));
    for (const { sides, moments } of this.boundaries.inflows)
      kernels.subtractBoundaryOutflow(sides.length, sides, moments, out);
  }

  /** W̃ = W + ∇φ: the velocity before the last projection. */
  async undo(velocity: Float64s, out: Float64s): Promise<void> {
    out.set(velocity);
    this.context.kernels.addGradient(this.potential, 1, this.boundaries.mobility, out);
    this.boundaries.removeNormal(out);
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
  async addHydrostaticPressure(force: Float64s): Promise<void> {
    await this.context.cells.update(force, 4);
    await this.addBalancingPressure(force, undefined);
  }

  /** Adds the p that is 0 on the outlets and whose gradient is closest to force − ∇potential. */
  private async addBalancingPressure(force?: Float64s, potential?: Float64s): Promise<void> {
    const { kernels, geometry } = this.context;
    const { lift, inflow, pressure } = this;
    kernels.addWeakInflow(force, potential, inflow.fill(0));
    kernels.fillAt(this.outletVertices.length, this.outletVertices, 0, inflow);
    await this.removeMeans(inflow, undefined, geometry.vertexVolumes);
    await this.solve(lift, { relative: 1e-9 }, true);
    await this.removeMeans(lift, geometry.vertexVolumes, undefined);
    kernels.combine(pressure.length, 1, pressure, 1, lift, pressure);
  }

  /** L x = inflow. */
  private async solve(x: Float64s, stop: StopRule, startFromZero: boolean): Promise<SolveResult> {
    const result = await this.solver.solveOrRestart(this.inflow, x, stop, startFromZero);
    // A right-hand side that is not a number is reported as a divergence.
    if (result.reason !== 'converged' && Number.isFinite(result.rhsNorm))
      this.context.warnings.add(UNSOLVED[result.reason]);
    return result;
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
  private async removeMeans(x: Float64s, summed?: Float64s, spread?: Float64s): Promise<void> {
    const { kernels, vertices, comm } = this.context;
    if (this.partSums.length === 0) return;
    kernels.sumByPart(vertices.owned, this.closedParts, summed, x, this.partSums.fill(0));
    await allReduce(comm, this.partSums);
    this.partVolumes.forEach((volume, part) => (this.partSums[part] /= volume));
    kernels.subtractByPart(vertices.count, this.closedParts, spread, this.partSums, x);
  }
}
