import type { Float64s } from '../../kernels/arrays.js';
import { WHOLE } from '../../mesh/subdomain.js';
import type { Scalar } from '../../problem/problem.js';
import type { Context } from '../context.js';
import type { Resistance } from '../momentum/drag.js';
import type { BoundarySite, BoundaryStep, ScalarRule } from './condition.js';
import { Wall } from './wall.js';

/** In depths of the wall's cell: a thicker layer is one that the mesh resolves. */
const THICKEST_LAYER = 1.5;

/** The thickness of Brinkman's layer on a side, 1/√darcy, and the depth of its cell. */
function lengthsAt({ problem, subdomain, geometry }: Context, side: number): { layer: number; depth: number } {
  const darcy = [0, 0, 0];
  problem.zones!.forEach(({ porous }, n) =>
    porous?.darcy.forEach((value, axis) => (darcy[axis] += (value * subdomain.zoneShares[n][side >> 2]) / WHOLE)),
  );
  // The flow along the wall takes the easiest way.
  const across = (axis: number): boolean =>
    axis === problem.layer?.axis || Math.abs(geometry.areas[3 * side + axis]) > 0.99 * geometry.sizeOf(side);
  const easiest = Math.min(...darcy.filter((_, axis) => !across(axis)));
  return { layer: 1 / Math.sqrt(easiest), depth: geometry.volumes[side >> 2] / (4 * geometry.sizeOf(side)) };
}

export function hasUnresolvedLayer(context: Context, side: number): boolean {
  const { layer, depth } = lengthsAt(context, side);
  return layer < THICKEST_LAYER * depth;
}

/**
 * The part of a wall where a porous zone leaves a boundary layer δ that is far thinner than the cells. Held at rest,
 * those would block their share of the section, and raise the pressure drop by as much. So they slip, against the
 * friction that gives the layer's own stress, μ U/δ.
 */
export class PorousWall extends Wall implements Resistance {
  /** Per side, the friction over the viscosity. */
  private readonly conductances: Float64Array;

  constructor(site: BoundarySite) {
    const { context, sides } = site;
    const friction = context.space.float64(sides.length);
    super({ ...site, walls: { cover: () => ({ friction, findTransfers: () => undefined }) } });
    this.conductances = Float64Array.from(sides, (side) => {
      const { layer, depth } = lengthsAt(context, side);
      // The cell's own drag and its tie to the next make up the difference from U, as a cell this deep would alone.
      const reach = depth + layer ** 2 / (4 * depth);
      return (context.geometry.sizeOf(side) * reach) / (layer * (reach - layer));
    });
    friction.set(this.conductances.map((value) => (value * context.problem.viscosity) / context.problem.density));
  }

  override async advance({ viscosity: { varying } }: BoundaryStep): Promise<void> {
    for (let n = 0; varying && n < this.owned; n++)
      this.law!.friction[n] = this.conductances[n] * varying.tetrahedra[this.sides[n] >> 2];
  }

  /** The friction is on the diagonal by its rates. */
  override addDiagonal(): void {}

  addRates(_velocity: Float64s, rates: Float64s): void {
    this.context.kernels.addFrictionRates(this.owned, this.sides, this.law!.friction, rates);
  }

  override scalarRule(_scalar: Scalar, hasValue: boolean): ScalarRule {
    return hasValue ? 'held' : 'free';
  }
}
