import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { MomentumState, MomentumTerm, Region } from './term.js';
import type { ThinCellDamping } from './thin-cell-damping.js';
import type { ViscosityField, ViscosityModel } from './viscosity.js';

/** Advection, pressure and ν ∇u, across the interfaces. */
export class InterfaceFluxes implements MomentumTerm {
  constructor(
    private readonly context: Context,
    private readonly viscosity: ViscosityModel,
    private readonly thinCells?: ThinCellDamping,
  ) {}

  addResidual({ velocity, pressure, slopes }: MomentumState, residual: Float64s, region?: Region): void {
    const { kernels, scheme, subdomain } = this.context;
    kernels.addMomentumFluxes({
      kind: slopes ?? scheme.slopes,
      relative: scheme.relative,
      count: region?.tetrahedra.length ?? subdomain.activeTetrahedra,
      list: region?.tetrahedra,
      velocity,
      pressure,
      viscosity: this.viscosity.uniform,
      varyingViscosity: this.viscosity.varying?.tetrahedra,
      upwinding: scheme.upwinding,
      crosswind: this.viscosity.crosswind,
      ...this.thinCells?.lookup,
      residual,
    });
  }
}

/** div(ν ∇uᵀ), which vanishes where the viscosity is uniform. */
export class TransposedStress implements MomentumTerm {
  constructor(
    private readonly context: Context,
    private readonly viscosity: ViscosityField,
  ) {}

  addResidual({ velocity }: MomentumState, residual: Float64s, region?: Region): void {
    const { kernels, subdomain, geometry } = this.context;
    const count = region?.tetrahedra.length ?? subdomain.activeTetrahedra;
    const { uniform, tetrahedra } = this.viscosity;
    kernels.addTransposedStress({
      count,
      list: region?.tetrahedra,
      velocity,
      viscosity: uniform,
      varyingViscosity: tetrahedra,
      sidesOfCell: geometry.sidesOfCell,
      residual,
    });
  }
}

/**
 * The projection leaves each tetrahedron some divergence, which upwinding damps along with the eddies. Where there is
 * little of that, this damps the divergence alone (a grad-div term).
 */
export class DivergenceDamping implements MomentumTerm {
  constructor(private readonly context: Context) {}

  addResidual({ velocity, slopes }: MomentumState, residual: Float64s, region?: Region): void {
    const { kernels, subdomain } = this.context;
    const count = region?.tetrahedra.length ?? subdomain.activeTetrahedra;
    // A half step has no dissipation at all.
    if (slopes === undefined) kernels.addDivergenceDamping(count, region?.tetrahedra, velocity, residual);
  }
}
