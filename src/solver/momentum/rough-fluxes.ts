import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { MomentumState, MomentumTerm, Region } from './term.js';
import type { ThinCellDamping } from './thin-cell-damping.js';
import type { ViscosityModel } from './viscosity.js';

/** A velocity that changes by more than this share in a step or an iteration does not feel its rounding to singles. */
export const ROUGH_FROM = 2e-5;

/** InterfaceFluxes and TransposedStress of the default scheme, in single precision and in under half the time. */
export class RoughFluxes implements MomentumTerm {
  private readonly velocity: Float32s;

  constructor(
    private readonly context: Context,
    private readonly viscosity: ViscosityModel,
    private readonly thinCells: ThinCellDamping,
  ) {
    this.velocity = context.space.float32(4 * context.cells.count);
  }

  addResidual({ velocity, pressure }: MomentumState, residual: Float64s, region?: Region): void {
    const { kernels, scheme, subdomain, geometry, cells } = this.context;
    kernels.narrowVectors(cells.count, velocity, this.velocity);
    kernels.addRoughMomentumFluxes({
      count: region?.tetrahedra.length ?? subdomain.activeTetrahedra,
      list: region?.tetrahedra,
      areas: geometry.singleAreas,
      sidesOfCell: geometry.sidesOfCell,
      velocity: this.velocity,
      pressure,
      viscosity: this.viscosity.uniform,
      varyingViscosity: this.viscosity.varying?.tetrahedra,
      upwinding: scheme.upwinding,
      crosswind: this.viscosity.crosswind,
      ...this.thinCells.lookup,
      residual,
    });
  }
}
