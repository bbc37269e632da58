import type { Float32s, Float64s, Int32s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import { type Geometry, INTERFACE_FACES } from '../geometry.js';
import type { MomentumState, MomentumTerm, Region } from './term.js';
import type { ViscosityModel } from './viscosity.js';

/** A face is small from this fraction of another's area down. */
const SMALL = 1 / 3;

interface ThinCells {
  count: number;
  list: Int32s;
  ties: Float32s;
}

function isThin(geometry: Geometry, t: number): boolean {
  let [least, most] = [Infinity, 0];
  for (let side = 4 * t; side < 4 * t + 4; side++) {
    least = Math.min(least, geometry.areaProduct(side, side));
    most = Math.max(most, geometry.areaProduct(side, side));
  }
  return least < SMALL ** 2 * most;
}

/** |S_a| |S_b| / |T| for the six interfaces, where one face is small, and 0 elsewhere. */
function tiesOf(geometry: Geometry, t: number): number[] {
  return [0, 2, 4, 6, 8, 10].map((k) => {
    const [a, b] = [k, k + 1].map((end) => geometry.sizeOf(4 * t + INTERFACE_FACES[end]));
    const fade = Math.max(0, 1 - (Math.min(a, b) / (SMALL * Math.max(a, b))) ** 2);
    return (fade * a * b) / geometry.volumes[t];
  });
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
    this.thin = this.select(new Int32Array(context.subdomain.activeTetrahedra).map((_, t) => t));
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

  private select(tetrahedra: Int32Array): ThinCells {
    const { space, geometry } = this.context;
    const list = space.adopt(tetrahedra.filter((t) => isThin(geometry, t)));
    const ties = space.float32(6 * list.length);
    list.forEach((t, n) => ties.set(tiesOf(geometry, t), 6 * n));
    return { count: list.length, list, ties };
  }
}
