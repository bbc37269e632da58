import { CellMultigrid, type Slips } from '../linalg/cell-multigrid.js';
import type { Boundary } from './boundary.js';
import type { Context } from './context.js';
import type { Momentum } from './momentum.js';

/** The one system that momentum and the scalars take turns to use. */
export function createCellSystem({ space, cells, geometry, kernels }: Context): CellMultigrid {
  return new CellMultigrid(space, cells, geometry.neighbours, (couplings) =>
    kernels.assembleScalarCouplings(undefined, 1, undefined, 0, couplings),
  );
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
    const sliding = boundary.slipping.flatMap(({ sides, owned }) => [...sides.subarray(0, owned)]);
    const normals = space.float32(4 * sliding.length);
    const places = sliding.length > 0 ? space.int32(cells.owned).fill(-1) : undefined;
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

  assemble(rate: number): void {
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
    this.system.prepare({ slips: this.slips });
  }

  /** Adds ΔW, for the residual as it stands. */
  async improveVelocity(cycles: number): Promise<void> {
    const { kernels, cells, stopwatch } = this.context;
    stopwatch.enter('momentumSweeps');
    kernels.narrowResidual(this.momentum.residual, this.system.rhs);
    await this.system.solve(cycles);
    kernels.addCorrection(cells.count, this.system.correction, this.momentum.velocity);
  }
}
