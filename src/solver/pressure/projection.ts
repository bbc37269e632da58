import { allReduce } from '../../comm/collectives.js';
import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Stretch } from '../../kernels/workspace.js';
import { ConjugateGradients, type SolveResult, type StopRule } from '../../linalg/conjugate-gradients.js';
import { buildMultigrid } from '../../linalg/multigrid.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import type { Context } from '../context.js';
import type { Drag } from '../momentum/drag.js';
import type { ViscosityModel } from '../momentum/viscosity.js';
import { DragWeights } from './drag-weights.js';
import { UNWEIGHTED, type Weighting, assemblePressureMatrix } from './matrix.js';
import { OpenPressure } from './open-pressure.js';
import { OutletCoupling, type Projector } from './outlet-coupling.js';
import { type RotationalWeights, rotationalWeights } from './rotational-weights.js';

const UNSOLVED = {
  'iteration-limit': 'The pressure solver did not reach its tolerance in some steps.',
  breakdown: 'The pressure solver broke down in some steps, which then did not conserve mass. Check the mesh quality.',
};

function buildSolver(
  context: Context,
  open: OpenPressure,
  memory: Stretch[],
  weighting: Weighting,
): Promise<ConjugateGradients> {
  const { comm, space, vertices } = context;
  return space.rebuild(memory, async () => {
    const { matrix, precondition } = await space.temporarily((pool) =>
      buildMultigrid(
        { comm, halo: vertices, rows: assemblePressureMatrix(context, pool, open.faces, weighting) },
        space,
      ),
    );
    return new ConjugateGradients(comm, space, matrix, precondition);
  });
}

/** The pressure, and the projection that makes a velocity weakly divergence-free. */
export class Projection implements Projector {
  /** (p − level + ⅔ ρ k) / ρ */
  readonly pressure: Float64s;
  /** The pressure a step or an iteration ago. */
  readonly previous: Float64s;
  /** φ of the last projection, which took ∇φ from the velocity. */
  readonly potential: Float64s;
  /** CG iterations since the caller last reset it. */
  iterations = 0;
  weighting: Weighting = UNWEIGHTED;
  /** If any outlet's pressure depends on its flow. */
  readonly outlets?: OutletCoupling;
  private stepWeights?: Float64s;
  private dragWeights?: DragWeights;
  private readonly inflow: Float64s;
  private readonly lift: Float64s;
  private readonly closedParts: Int32s;
  private readonly partSums: Float64s;
  private readonly partVolumes: Float64s;

  private constructor(
    private readonly context: Context,
    private readonly boundaries: Boundaries,
    readonly open: OpenPressure,
    private solver: ConjugateGradients,
    private readonly solverMemory: Stretch[],
    private readonly divergenceWeights: RotationalWeights,
  ) {
    const { space, vertices, state, subdomain } = context;
    this.pressure = state.field('pressure', 'vertex', 1, space.float64(vertices.count));
    this.potential = state.field('potential', 'vertex', 1, space.float64(vertices.count));
    this.inflow = space.float64(vertices.count);
    this.lift = space.float64(vertices.count);
    this.previous = state.field('previousPressure', 'vertex', 1, space.float64(vertices.count));
    this.closedParts = space.adopt(subdomain.closedParts);
    this.partSums = space.float64(subdomain.closedPartCount);
    this.partVolumes = space.float64(subdomain.closedPartCount);
    if (boundaries.open.some(({ windkessel }) => windkessel)) this.outlets = new OutletCoupling(context, this);
  }

  static async create(context: Context, boundaries: Boundaries): Promise<Projection> {
    const { comm, vertices, geometry, kernels } = context;
    const open = await OpenPressure.create(context, boundaries);
    const memory: Stretch[] = [];
    const weights = await rotationalWeights(context, boundaries);
    const projection = new Projection(
      context,
      boundaries,
      open,
      await buildSolver(context, open, memory, UNWEIGHTED),
      memory,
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
    return projection;
  }

  /** Call once, before a state is restored. */
  allowFor(drag: Drag): void {
    this.dragWeights = new DragWeights(this.context, drag);
  }

  /** Follows a restored state. */
  async resume(): Promise<void> {
    if (this.dragWeights?.active) await this.reweigh();
  }

  /** At the start of a step. */
  keepPrevious(): void {
    this.previous.set(this.pressure);
    this.outlets?.previous.set(this.open.given);
  }

  /** Before a projection whose potential will be added to the pressure at this rate. */
  async prepare(velocity: Float64s, rate: number): Promise<void> {
    this.context.stopwatch.enter('projection');
    if (await this.dragWeights?.review(rate)) await this.reweigh();
    await this.outlets?.couple(velocity, rate);
  }

  /** W −= ∇φ, with L φ = b. With `warm`, CG starts from the potential as it stands. */
  async project(velocity: Float64s, stop: StopRule, warm = false): Promise<SolveResult> {
    const result = await this.findPotential(velocity, stop, warm);
    await this.correct(velocity);
    return result;
  }

  /** The first half of a projection. */
  async findPotential(velocity: Float64s, stop: StopRule, warm = false): Promise<SolveResult> {
    const { stopwatch, geometry } = this.context;
    stopwatch.enter('projection');
    await this.removeMeans(this.findImbalance(velocity), undefined, geometry.vertexVolumes);
    stopwatch.enter('pressureSolve');
    const result = await this.solve(this.potential, stop, !warm);
    this.iterations += result.iterations;
    stopwatch.enter('projection');
    await this.removeMeans(this.potential, geometry.vertexVolumes, undefined);
    return result;
  }

  /** Its second half. */
  correct(velocity: Float64s): Promise<void> {
    this.context.stopwatch.enter('projection');
    return this.subtractGradient(this.potential, undefined, 1, velocity);
  }

  /** Adds the pressure's force on each cell. */
  addForces(residual: Float64s): void {
    this.context.kernels.addPressureForces(this.pressure, residual);
    this.open.addResidual({ pressure: this.pressure }, residual);
  }

  /** p += φ / Δt */
  addIncrement(rate: number): void {
    this.context.kernels.combine(this.pressure.length, 1, this.pressure, rate, this.potential, this.pressure);
  }

  /**
   * The rotational form: p −= ν div W̃, with the divergence that the last projection removed, lumped to vertices.
   * The `shift` is added too, except in closed parts.
   */
  async addViscousIncrement(
    gain: number,
    { uniform, varying }: ViscosityModel,
    numerical: { fluidities: Float64s; numericalGain: number },
    shift = 0,
  ): Promise<void> {
    const { kernels, vertices, geometry } = this.context;
    const { inflow: increment, divergenceWeights: weights } = this;
    const volumes = geometry.vertexVolumes;
    kernels.findViscousIncrement({
      count: vertices.owned,
      gain,
      viscosity: uniform,
      viscositySums: varying?.vertexSums,
      ...numerical,
      volumes,
      ...weights,
      shift,
      inflow: increment,
    });
    await this.removeMeans(increment, geometry.vertexVolumes, undefined);
    kernels.combine(vertices.owned, 1, this.pressure, 1, increment, this.pressure);
    await vertices.update(this.pressure);
  }

  findImbalance(velocity: Float64s, withGivenFlows = true): Float64s {
    this.findInflow(velocity, undefined);
    for (const { sides, moments } of withGivenFlows ? this.boundaries.displacing : [])
      this.context.kernels.subtractBoundaryOutflow(sides.length, sides, moments, this.inflow);
    return this.inflow;
  }

  /** inflow_v = ∫ (W − ∇φ)·∇z_v, less what leaves through the open faces. */
  private findInflow(velocity: Float64s | undefined, potential: Float64s | undefined): void {
    const { kernels, space } = this.context;
    const { inflow, open, weighting } = this;
    kernels.addWeakInflow(velocity, potential, weighting.weights, weighting.axial, space.clear(inflow));
    kernels.subtractOpenOutflow({
      count: open.sides.length,
      sides: open.sides,
      velocity,
      potential,
      ...weighting,
      inflow,
    });
  }

  /** W −= factor × ∇φ, on every rank's cells. On the open boundaries φ is to be `given`, or else 0. */
  async subtractGradient(
    potential: Float64s,
    given: Float64s | undefined,
    factor: number,
    velocity: Float64s,
  ): Promise<void> {
    const { kernels, cells } = this.context;
    const { weighting, boundaries } = this;
    const { sides } = this.open;
    const { mobility } = boundaries;
    kernels.addGradient(potential, -factor, weighting.weights, weighting.axial, mobility, velocity);
    kernels.addOpenForces({
      count: sides.length,
      sides,
      pressure: potential,
      given,
      factor,
      ...weighting,
      mobility,
      out: velocity,
    });
    boundaries.removeNormal(velocity);
    await cells.update(velocity, 4);
  }

  /** Gives each tetrahedron its own share of the step, which the Laplacian and the gradient are then weighted with. */
  async setWeights(weights: Float64s): Promise<void> {
    this.stepWeights = weights;
    await this.reweigh();
  }

  private async reweigh(): Promise<void> {
    const { stepWeights, dragWeights } = this;
    this.weighting = dragWeights?.active ? dragWeights.weighting(stepWeights) : { weights: stepWeights, axial: false };
    this.solver = await buildSolver(this.context, this.open, this.solverMemory, this.weighting);
    this.outlets?.forget();
  }

  /** W̃ = W + ∇φ: the velocity before the last projection. */
  async undo(velocity: Float64s, out: Float64s): Promise<void> {
    this.context.space.copy(velocity, out);
    await this.subtractGradient(this.potential, undefined, -1, out);
  }

  /** Brings the open boundaries to their pressure at this time, and spreads the change harmonically. */
  async setOpenPressure(time: number): Promise<void> {
    const { lift, pressure, open } = this;
    if (this.boundaries.open.length === 0) return;
    await open.setTime(time, lift);
    this.context.kernels.combine(pressure.length, 1, pressure, 1, lift, pressure);
    await this.addBalancingPressure(undefined, lift);
  }

  /** Adds the pressure that carries as much of a body force as a pressure can. */
  async addHydrostaticPressure(force: Float64s): Promise<void> {
    await this.context.cells.update(force, 4);
    await this.addBalancingPressure(force, undefined);
  }

  /** The potential that would remove this net inflow of the vertices. It lasts until the next call of any method. */
  async potentialOf(imbalance: Float64Array): Promise<Float64s> {
    this.inflow.set(imbalance);
    await this.removeMeans(this.inflow, undefined, this.context.geometry.vertexVolumes);
    await this.solve(this.lift, { relative: 1e-10 }, true);
    return this.lift;
  }

  async extend(given: Float64s, out: Float64s): Promise<void> {
    this.findInflow(undefined, given);
    await this.solve(out, { relative: 1e-10 }, true);
    this.context.kernels.combine(out.length, 1, out, 1, given, out);
  }

  /** Adds the p that is near 0 on the open boundaries, and whose gradient is closest to force − ∇potential. */
  private async addBalancingPressure(force?: Float64s, potential?: Float64s): Promise<void> {
    const { kernels, geometry } = this.context;
    const { lift, inflow, pressure } = this;
    this.findInflow(force, potential);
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
