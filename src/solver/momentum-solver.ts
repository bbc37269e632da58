import type { Boundary } from './boundary.js';
import type { Context } from './context.js';
import type { Momentum } from './momentum.js';

/** Solves (|C| × rate + A) ΔW = R roughly, where A is first-order advection plus diffusion. */
export class MomentumSolver {
  private readonly rows: Float32Array;
  private readonly rhs: Float32Array;
  private readonly correction: Float32Array;
  private readonly slips?: Int32Array;
  private readonly normals: Float32Array;

  constructor(
    private readonly context: Context,
    private readonly boundary: Boundary,
    private readonly momentum: Momentum,
  ) {
    const { space, cells, geometry } = context;
    this.rows = space.float32(8 * cells.count);
    this.rhs = space.float32(4 * cells.owned);
    this.correction = space.float32(4 * cells.count);
    const sliding = boundary.slipping.flatMap(({ sides, owned }) => [...sides.subarray(0, owned)]);
    this.normals = space.float32(4 * sliding.length);
    if (sliding.length > 0) this.slips = space.int32(cells.owned).fill(-1);
    sliding.forEach((side, place) => {
      const area = geometry.areaOf(side);
      this.normals.set(
        area.map((component) => component / Math.hypot(...area)),
        4 * place,
      );
      this.slips![geometry.cellOfSide[side]] = place;
    });
  }

  assemble(rate: number): void {
    const { kernels, viscosity, stopwatch } = this.context;
    const { velocity, turbulence, upwinding } = this.momentum;
    stopwatch.enter('momentumMatrix');
    kernels.assembleMomentum(velocity, viscosity, turbulence?.eddyViscosity, upwinding, rate, this.rows);
    for (const { owned, sides } of this.boundary.ofType('outlet'))
      kernels.addBackflowDiagonal(owned, sides, velocity, this.rows);
    turbulence?.addWallDiagonal(this.rows);
    kernels.invertMomentumDiagonal(this.boundary.mobility, this.rows);
  }

  /** Adds ΔW, for the residual as it stands, after that many symmetric Gauss-Seidel sweeps. */
  async improveVelocity(sweeps: number): Promise<void> {
    const { kernels, cells, stopwatch } = this.context;
    const { rows, rhs, slips, normals, correction } = this;
    stopwatch.enter('momentumSweeps');
    kernels.narrowResidual(this.momentum.residual, rhs);
    correction.fill(0);
    for (let sweep = 0; sweep < sweeps; sweep++) {
      kernels.sweepMomentum(true, rows, rhs, slips, normals, correction);
      kernels.sweepMomentum(false, rows, rhs, slips, normals, correction);
      await cells.update(correction, 4);
    }
    kernels.addCorrection(cells.count, correction, this.momentum.velocity);
  }
}
