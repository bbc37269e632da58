import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { MomentumState, MomentumTerm } from './term.js';
import type { ViscosityModel } from './viscosity.js';

/** A face is small from this fraction of another's area down. */
export const SMALL = 1 / 3;

/**
 * Diffusion across a thin tetrahedron misses its small faces, but the pressure pushes them like the others. Near a
 * wall, where upwinding is weak too, nothing would hold them. This damps the jump of the reconstructed velocity
 * between a small face and a large one, which is conservative, and zero for a linear field.
 */
export class ThinCellDamping implements MomentumTerm {
  /** For InterfaceFluxes, which has the slopes at hand and so adds this term, except in a half step. */
  readonly lookup: { thinPlaces: Int32s; ties: Float32s };
  private readonly list: Int32s;

  constructor(
    private readonly context: Context,
    private readonly viscosity: ViscosityModel,
  ) {
    const { space, kernels, subdomain } = context;
    const list = (this.list = space.temporarily((pool) => {
      const room = pool.int32(subdomain.activeTetrahedra);
      return space.adopt(room.subarray(0, kernels.findThinCells(SMALL, room)));
    }));
    const [thinPlaces, ties] = [space.int32(subdomain.activeTetrahedra).fill(-1), space.float32(6 * list.length)];
    list.forEach((t, n) => (thinPlaces[t] = n));
    kernels.findThinCellTies(SMALL, list.length, list, ties);
    this.lookup = { thinPlaces, ties };
  }

  addResidual({ velocity, slopes }: MomentumState, residual: Float64s): void {
    if (slopes === undefined) return;
    const { uniform, varying } = this.viscosity;
    this.context.kernels.addThinCellDamping({
      count: this.list.length,
      list: this.list,
      ties: this.lookup.ties,
      viscosity: uniform,
      varyingViscosity: varying?.tetrahedra,
      velocity,
      residual,
    });
  }

  addCouplings(couplings: Float32s): void {
    this.addTies(couplings, this.viscosity.uniform, this.viscosity.varying?.tetrahedra);
  }

  addTies(couplings: Float32s, uniform = 1, varying?: Float64s): void {
    const { list, lookup } = this;
    this.context.kernels.addThinCellCouplings(list.length, list, lookup.ties, uniform, varying, couplings);
  }
}
