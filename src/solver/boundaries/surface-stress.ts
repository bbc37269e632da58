import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { MomentumState, MomentumTerm } from '../momentum/term.js';
import type { ViscosityModel } from '../momentum/viscosity.js';
import type { Boundaries } from './boundaries.js';
import type { BoundaryCondition } from './condition.js';
import { type CurvedSides, findCurvedSides } from './curvature.js';

/**
 * The fluxes carry ν ∇u, which inside the fluid has the same effect as the whole stress. On a surface along which the
 * fluid moves it has not, and this supplies the rest: in the equation of the cells that slip, and in the loads.
 */
export class SurfaceStress implements MomentumTerm {
  private constructor(
    private readonly context: Context,
    private readonly boundaries: Boundaries,
    private readonly viscosity: ViscosityModel,
    private readonly moving: { part: BoundaryCondition; curved: CurvedSides }[],
  ) {}

  static async create(context: Context, boundaries: Boundaries, viscosity: ViscosityModel): Promise<SurfaceStress> {
    const closed = boundaries.all.filter(({ condition }) => condition.passage === 'none');
    const parts = closed.filter(({ motion, condition }) => motion === 'tangential' || condition.velocity);
    const curved = await findCurvedSides(context, closed, parts);
    return new SurfaceStress(
      context,
      boundaries,
      viscosity,
      parts.map((part, n) => ({ part, curved: curved[n] })),
    );
  }

  addResidual({ velocity }: MomentumState, residual: Float64s): void {
    this.addCurvature('tangential', -1, velocity, residual);
  }

  /**
   * Turns the residual of these sides' cells, without the boundaries' terms, into the viscous force of the boundary
   * on the fluid. So a load needs no gradient at the wall.
   */
  findLoads(sides: Int32s, velocity: Float64s, residual: Float64s): void {
    const { kernels } = this.context;
    const { uniform, varying } = this.viscosity;
    kernels.findHoldingForces(sides.length, sides, this.boundaries.mobility, residual);
    this.addCurvature('held', 1, velocity, residual);
    for (const { part } of this.moving) {
      part.addFriction?.(velocity, residual);
      kernels.addNormalStress(part.owned, part.sides, uniform, varying?.tetrahedra, velocity, residual);
    }
  }

  private addCurvature(motion: BoundaryCondition['motion'], factor: number, velocity: Float64s, out: Float64s): void {
    const { uniform: viscosity, varying } = this.viscosity;
    for (const { part, curved } of this.moving) {
      if (part.motion === motion)
        this.context.kernels.addCurvatureStress({
          ...curved,
          factor,
          viscosity,
          varyingViscosity: varying?.tetrahedra,
          velocity,
          out,
        });
    }
  }
}
