import { CellMultigrid, type Slips } from '../linalg/cell-multigrid.js';
import type { Boundary } from './boundary.js';
import type { Context } from './context.js';
import type { Momentum } from './momentum.js';

/** The one system that momentum and the scalars take turns to use. It works in the memory of the momentum residual. */
export async function createCellSystem(
  { comm, space, cells, geometry, kernels }: Context,
  { residual }: Momentum,
): Promise<CellMultigrid> {
  const scratch = new Float32Array(residual.buffer, residual.byteOffset, 2 * residual.length);
  const system = new CellMultigrid(comm, space, cells, geometry.neighbours, scratch);
  kernels.assembleScalarCouplings(undefined, 1, undefined, 0, system.couplings);
  await system.buildLevels();
  return system;
}

/** Solves (|C| × rate + A) ΔW = R roughly, where A is first-order advection plus diffusion. */
export class MomentumSolver {
  private readonly slips: Slips;

  constructor(
    private readonly context: Context,
    private readonly boundary: Boundary,
    private readonly momentum: Momentum,
    private readonly system: CellMultigrid,
  ) {
    const { space, cells, geometry } = context;
    const sliding = boundary.slipping.flatMap(({ sides }) => [...sides]);
    const normals = space.float32(4 * sliding.length);
    const places = sliding.length > 0 ? space.int32(cells.count).fill(-1) : undefined;
    sliding.forEach((side, place) => {
      const area = geometry.areaOf(side);
      normals.set(
        area.map((component) => component / Math.hypot(...area)),
        4 * place,
      );
      places![geometry.cellOfSide[side]] = place;
    });
    this.slips = { places, normals };
  }

  /** Overwrites the residual. */
  async assemble(rate: number): Promise<void> {
    const { kernels, viscosity, stopwatch } = this.context;
    const { velocity, turbulence } = this.momentum;
    const { couplings, excess } = this.system;
    stopwatch.enter('momentumMatrix');
    kernels.assembleMomentum(
      velocity,
      viscosity,
      turbulence?.eddyViscosity,
      rate,
      this.boundary.mobility,
      couplings,
      excess,
    );
    for (const { owned, sides } of this.boundary.ofType('outlet'))
      kernels.addBackflowDiagonal(owned, sides, velocity, excess);
    turbulence?.walls.addDiagonal(excess);
    await this.system.prepare({ slips: this.slips });
  }

  /** Adds ΔW, for the residual as it stands, which it overwrites. */
  async improveVelocity(cycles: number): Promise<void> {
    const { kernels, cells, stopwatch } = this.context;
    stopwatch.enter('momentumSweeps');
    kernels.narrowResidual(this.momentum.residual, this.system.rhs);
    await this.system.solve(cycles);
    kernels.addCorrection(cells.count, this.system.correction, this.momentum.velocity);
  }
}
