import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { MomentumState, MomentumTerm, Region } from './term.js';
import type { ViscosityModel } from './viscosity.js';

/** A face is small from this fraction of another's area down. */
const SMALL = 1 / 3;

interface ThinCells {
  count: number;
  list: Int32s;
  ties: Float32s;
}

/**
 * Diffusion across a thin tetrahedron misses its small faces, but the pressure pushes them like the others. Near a
 * wall, where upwinding is weak too, nothing would hold them. This damps the jump of the reconstructed velocity
 * between a small face and a large one, which is conservative, and zero for a linear field.
 */
export class ThinCellDamping implements MomentumTerm {
  private readonly thin: ThinCells;
  private readonly ofRegions = new Map<Region, ThinCells>();

  constructor(
    private readonly context: Context,
    private readonly viscosity: ViscosityModel,
  ) {
    this.thin = this.select();
  }

  addResidual({ velocity }: MomentumState, residual: Float64s, region?: Region): void {
    const { uniform, varying } = this.viscosity;
    if (region && !this.ofRegions.has(region)) this.ofRegions.set(region, this.select(region.tetrahedra));
    const thin = region ? this.ofRegions.get(region)! : this.thin;
    this.context.kernels.addThinCellDamping({
      ...thin,
      viscosity: uniform,
      varyingViscosity: varying?.tetrahedra,
      velocity,
      residual,
    });
  }

  addCouplings(couplings: Float32s): void {
    const { count, list, ties } = this.thin;
    const { uniform, varying } = this.viscosity;
    this.context.kernels.addThinCellCouplings(count, list, ties, uniform, varying?.tetrahedra, couplings);
  }

  private select(tetrahedra?: Int32s): ThinCells {
    const { space, kernels, subdomain } = this.context;
    const count = tetrahedra?.length ?? subdomain.activeTetrahedra;
    const list = space.temporarily((pool) => {
      const thin = pool.int32(count);
      return space.adopt(thin.subarray(0, kernels.findThinCells(SMALL, count, tetrahedra, thin)));
    });
    const ties = space.float32(6 * list.length);
    kernels.findThinCellTies(SMALL, list.length, list, ties);
    return { count: list.length, list, ties };
  }
}
