import type { Float64s, Int32s } from '../../kernels/arrays.js';
import { differentiate } from '../../problem/differentiate.js';
import { type Expression, type VectorExpression, sum } from '../../problem/expression.js';
import type { Context } from '../context.js';
import type { MomentumState, MomentumTerm } from '../momentum/term.js';
import type { ViscosityModel } from '../momentum/viscosity.js';
import type { Boundaries } from './boundaries.js';
import { findTurningStress } from './carried-faces.js';
import type { BoundaryCondition } from './condition.js';
import { type CurvedSides, findCurvedSides } from './curvature.js';

/** A wall that does not stretch has no normal viscous stress. Near an edge, its tetrahedra would suggest a large one. */
function isRigid(velocity: VectorExpression): boolean {
  const slope = (i: number, j: number): Expression => differentiate(velocity[i], 'xyz'[j]);
  return [0, 1, 2].every((i) => [0, 1, 2].every((j) => sum(slope(i, j), slope(j, i)) === 0));
}

/**
 * The fluxes carry ν ∇u, which inside the fluid has the same effect as the whole stress. On a surface along which the
 * fluid moves it has not, and this supplies the rest: in the equation of the cells that slip, and in the loads.
 */
export class SurfaceStress implements MomentumTerm {
  private constructor(
    private readonly context: Context,
    /** 0 for the cells whose load is their residual. */
    private readonly mobility: Float64s,
    private readonly viscosity: ViscosityModel,
    private readonly moving: { part: BoundaryCondition; curved: CurvedSides; turning?: Float64s }[],
  ) {}

  static async create(context: Context, boundaries: Boundaries, viscosity: ViscosityModel): Promise<SurfaceStress> {
    const closed = boundaries.all.filter(({ condition }) => condition.passage === 'none');
    const parts = closed.filter(({ motion, condition }) => motion === 'tangential' || condition.velocity);
    const curved = await findCurvedSides(context, closed, parts);
    const stiff = parts.filter((part) => part.stiff);
    const mobility = stiff.length > 0 ? context.space.adopt(boundaries.mobility.slice()) : boundaries.mobility;
    for (const { sides } of stiff) for (const side of sides) mobility[context.geometry.cellOfSide[side]] = 0;
    return new SurfaceStress(
      context,
      mobility,
      viscosity,
      parts.map((part, n) => ({
        part,
        curved: curved[n],
        turning: part.carried && findTurningStress(context, part.carried, curved[n]),
      })),
    );
  }

  addResidual({ velocity }: MomentumState, residual: Float64s): void {
    this.addCurvature(({ motion, stiff }) => motion === 'tangential' && !stiff, -1, velocity, residual);
  }

  /**
   * Turns the residual of these sides' cells, without the boundaries' terms, into the viscous force of the boundary
   * on the fluid. So a load needs no gradient at the wall.
   */
  findLoads(sides: Int32s, velocity: Float64s, residual: Float64s): void {
    const { kernels } = this.context;
    const { uniform, varying } = this.viscosity;
    kernels.findHoldingForces(sides.length, sides, this.mobility, residual);
    this.addCurvature(({ motion, stiff }) => motion === 'held' || stiff, 1, velocity, residual);
    for (const { part } of this.moving) {
      if (!part.stiff) part.addFriction?.(velocity, residual);
      if ((part.motion === 'held' || part.stiff) && isRigid(part.condition.velocity ?? [0, 0, 0])) continue;
      kernels.addNormalStress(part.owned, part.sides, uniform, varying?.tetrahedra, velocity, residual);
    }
  }

  private addCurvature(
    chosen: (part: BoundaryCondition) => boolean,
    factor: number,
    velocity: Float64s,
    out: Float64s,
  ): void {
    const { uniform: viscosity, varying } = this.viscosity;
    const { kernels } = this.context;
    for (const { part, curved, turning } of this.moving) {
      if (!chosen(part)) continue;
      kernels.addCurvatureStress({
        ...curved,
        factor,
        viscosity,
        varyingViscosity: varying?.tetrahedra,
        velocity,
        out,
      });
      if (!turning) continue;
      const { sides } = part.carried!;
      kernels.addAtSides(sides.length, sides, turning, factor * viscosity, undefined, out);
      if (varying) kernels.addAtSides(sides.length, sides, turning, factor, varying.tetrahedra, out);
    }
  }
}
