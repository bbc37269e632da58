import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Slips } from '../../linalg/cell-multigrid.js';
import type { CellSystem } from '../cell-system.js';
import type { Context } from '../context.js';
import { KeptMatrix } from './kept-matrix.js';
import { FACTORED, LEAN, type MatrixForm, WHOLE } from './matrix-forms.js';
import type { Momentum } from './momentum.js';
import type { Inertia } from './term.js';

/** What the boundaries leave free. */
export interface Constraints {
  /** 1/|C| where a cell evolves, and 0 where its velocity is prescribed. */
  mobility: Float64s;
  /** Their cells move along the surface only. */
  slippingSides: Int32Array;
}

/** Solves (|C| × rate + A) ΔW = R roughly, where A is first-order advection plus diffusion. */
export class MomentumSolver {
  readonly kept?: KeptMatrix;
  /** The form that converges soonest, where all goes well. */
  readonly quickest: MatrixForm;
  /** Per owned vertex, ∫ of one over the whole matrix's numerical viscosity. */
  private readonly fluidities: Float64s;
  /** Per tetrahedron, the dissipation that is left out of the matrix and smooths its solution instead. */
  private readonly filter?: Float32s;
  private readonly system: CellSystem;
  private form = WHOLE;
  /** Whether the system holds the kept matrix with its levels, which after a restored state it does not. */
  private prepared = false;
  private readonly slips: Slips;

  constructor(
    private readonly context: Context,
    private readonly constraints: Constraints,
    private readonly momentum: Momentum,
    system: CellSystem,
  ) {
    const { space, cells, vertices, geometry, problem, scheme } = context;
    this.fluidities = space.float64(vertices.count);
    const sliding = constraints.slippingSides;
    const normals = space.float32(4 * sliding.length);
    const places = sliding.length > 0 ? space.int32(cells.count).fill(-1) : undefined;
    if (places)
      space.temporarily((pool) => pool.kernels.findNormals(sliding.length, pool.adopt(sliding), normals, places));
    this.slips = { places, normals };
    const [steady, shared] = [problem.time.mode === 'steady', problem.scalars.length > 0];
    // The published schemes' switches can fall back to first order, and so to all of the dissipation.
    const unfiltered = momentum.viscosity.crosswind || !scheme.relative ? WHOLE : LEAN;
    this.quickest = steady && problem.turbulence ? FACTORED : unfiltered;
    if (this.quickest.filtered) this.filter = space.float32(geometry.volumes.length);
    // A drag changes with the velocity far faster. Beside the rounds of a step's scalars, a matrix costs little.
    const keeps = !momentum.drag && (steady || !shared);
    this.system = keeps && shared ? system.twin() : system;
    const parts = { ...this.system.matrix, fluidities: this.fluidities, filter: this.filter };
    if (keeps) this.kept = new KeptMatrix(context, momentum.viscosity.varying, parts);
  }

  /** For the rotational update. */
  get numericalViscosity(): { fluidities: Float64s; numericalGain: number } {
    return { fluidities: this.fluidities, numericalGain: this.form.numericalGain };
  }

  /** A kept matrix serves if it suits. Forget it if the shortenings have changed. */
  async assemble(rate: number, form: MatrixForm, shortenings?: Float64s): Promise<void> {
    const { kernels, space, geometry, scheme, stopwatch } = this.context;
    this.form = form;
    const { velocity, viscosity } = this.momentum;
    stopwatch.enter('momentumMatrix');
    const { kept, prepared } = this;
    const suits = await kept?.suits(rate, form);
    if (suits && prepared) return;
    this.prepared = true;
    await this.system.lend('the momentum matrix', (system) => {
      const { couplings, excess } = system;
      if (suits) return system.prepare(this.slips);
      kernels.assembleMomentum({
        areas: geometry.singleAreas,
        orthogonal: scheme.orthogonal,
        velocity,
        viscosity: viscosity.uniform,
        varyingViscosity: viscosity.varying?.tetrahedra,
        rate,
        shortenings,
        crosswind: viscosity.crosswind,
        mobility: this.constraints.mobility,
        couplings,
        excess,
        leftOut: form.leftOut,
        filter: form.filtered ? this.filter : undefined,
        fluidities: space.clear(this.fluidities),
      });
      this.momentum.addToMatrix(couplings, excess, !form.filtered);
      kept?.keep(rate, form);
      return system.prepare(this.slips);
    });
  }

  /** Adds ΔW, for the residual at this pressure. Returns this rank's Σ |ΔW|². */
  improveVelocity(pressure: Float64s, inertia: Inertia | undefined, cycles: number): Promise<number> {
    const { kernels, cells, geometry, stopwatch } = this.context;
    const { velocity, rough } = this.momentum;
    return this.system.lend('the momentum solver', async (system, residual) => {
      const state = { velocity, pressure, inertia, rough };
      await this.momentum.prepare(state);
      this.momentum.findResidual(state, residual);
      stopwatch.enter('momentumSweeps');
      kernels.narrowVectors(cells.owned, residual, system.rhs);
      await system.solve(cycles);
      if (this.form.filtered) await system.filter(this.filter!, geometry.sidesOfCell);
      return kernels.addCorrection(cells.count, system.correction, velocity);
    });
  }
}
