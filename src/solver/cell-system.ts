import type { Float64s } from '../kernels/arrays.js';
import { CellMultigrid } from '../linalg/cell-multigrid.js';
import type { Context } from './context.js';
import type { ThinCellDamping } from './momentum/thin-cell-damping.js';
import type { Scratch } from './scratch.js';

/** A linear system on the cells, which several equations may take turns to solve. Its vectors lie in the scratch memory. */
export class CellSystem {
  private constructor(
    private readonly scratch: Scratch,
    private readonly multigrid: CellMultigrid,
  ) {}

  static create(
    { comm, space, cells, geometry, kernels, scratch }: Context,
    thinCells?: ThinCellDamping,
  ): Promise<CellSystem> {
    return scratch.lend('the cell system', async ({ buffer, byteOffset, length }) => {
      const vectors = new Float32Array(buffer, byteOffset, 2 * length);
      const multigrid = CellMultigrid.create(comm, space, cells, geometry.neighbours, vectors);
      kernels.assembleScalarCouplings({
        narrowShare: 0,
        diffusivity: 1,
        stride: 1,
        eddyFactor: 0,
        couplings: multigrid.couplings,
      });
      thinCells?.addTies(multigrid.couplings);
      await multigrid.buildLevels(geometry.cellVolumes);
      return new CellSystem(scratch, multigrid);
    });
  }

  /** For a borrower that wants its matrix to stay. */
  twin(): CellSystem {
    return new CellSystem(this.scratch, this.multigrid.twin());
  }

  /** It stays until the next borrower sets its own. */
  get matrix(): Pick<CellMultigrid, 'couplings' | 'excess'> {
    const { couplings, excess } = this.multigrid;
    return { couplings, excess };
  }

  /** `memory` holds the system's right-hand side and correction. A residual there is narrowed in place. */
  lend<T>(borrower: string, use: (system: CellMultigrid, memory: Float64s) => T): T {
    return this.scratch.lend(borrower, (memory) => use(this.multigrid, memory));
  }
}
