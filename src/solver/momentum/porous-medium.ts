import type { Float64s, Int32s } from '../../kernels/arrays.js';
import { WHOLE } from '../../mesh/subdomain.js';
import { velocityAt } from '../../problem/rotation.js';
import type { Context } from '../context.js';
import { type ZoneCells, cellsOfZone } from '../zones.js';
import type { Resistance } from './drag.js';
import type { MomentumState, MomentumTerm } from './term.js';
import type { ViscosityModel } from './viscosity.js';

/**
 * Where a zone ends within the tetrahedra, its drag is uneven, and the flow would squirt through the thin spots at
 * many times its mean speed. So the velocities of each such tetrahedron are tied together, by this multiple of the drag.
 */
const TIE_STRENGTH = 8;

/** The drag of a porous zone, by Darcy and Forchheimer. If the zone rotates, so does its medium. */
export class PorousMedium implements MomentumTerm, Resistance {
  private readonly zone: ZoneCells & { medium: Float64s; mediumVelocities?: Float64s };
  private readonly cut: Int32s;

  constructor(
    private readonly context: Context,
    index: number,
    private readonly viscosity: ViscosityModel,
  ) {
    const { space, geometry, problem, subdomain } = context;
    const { porous, rotation } = problem.zones![index];
    const medium = space.adopt(Float64Array.of(...porous!.darcy, 0, ...porous!.forchheimer, 0));
    this.zone = { ...cellsOfZone(context, index), medium };
    const shares = subdomain.zoneShares[index];
    const active = new Int32Array(subdomain.activeTetrahedra).map((_, t) => t);
    // Ties would also resist a rotation.
    this.cut = space.adopt(active.filter((t) => !rotation && shares[t] > 0 && shares[t] < WHOLE));
    if (!rotation) return;
    const centres = geometry.cellCentres();
    const velocities = (this.zone.mediumVelocities = space.float64(4 * this.zone.count));
    this.zone.cells.forEach((cell, n) => velocities.set(velocityAt(rotation, centres.subarray(3 * cell)), 4 * n));
  }

  addResidual({ velocity }: MomentumState, residual: Float64s): void {
    this.add(velocity, { residual });
  }

  addRates(velocity: Float64s, rates: Float64s): void {
    this.add(velocity, { rates });
  }

  /** The pores feel the molecular viscosity alone. */
  private add(velocity: Float64s, out: { residual?: Float64s; rates?: Float64s }): void {
    const { kernels, problem } = this.context;
    const viscosity = problem.viscosity / problem.density;
    const varying = problem.turbulence ? undefined : this.viscosity.varying;
    const { zone, cut } = this;
    kernels.addPorousDrag({ ...zone, viscosity, cellViscosity: varying?.cells, velocity, ...out });
    kernels.addPorousTies({
      count: cut.length,
      list: cut,
      strength: TIE_STRENGTH,
      medium: zone.medium,
      viscosity,
      varyingViscosity: varying?.tetrahedra,
      velocity,
      ...out,
    });
  }
}
