import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import type { Context } from '../context.js';
import type { Projection } from '../pressure/projection.js';
import { buildFluxTrees } from './flux-trees.js';

/**
 * The volume fluxes that carry the scalars. The projection balances the flow around each vertex, not each cell, and
 * on those fluxes a uniform scalar would drift. So each cell's net outflow is shared among its vertices. The shares
 * around a vertex add up to the projection's residual there, and cancel when passed along a tree.
 */
export class BalancedFluxes {
  /** Six a tetrahedron, from the lower face to the higher, and then `outflows`. */
  readonly values: Float64s;
  /** Per cell, through the boundary. */
  readonly outflows: Float64s;
  private readonly shares: Float64s;
  private readonly links: Int32s;
  private readonly linkCount: number;

  constructor(
    private readonly context: Context,
    private readonly boundaries: Boundaries,
    private readonly projection: Projection,
  ) {
    const { space, geometry, cells } = context;
    this.values = space.float64(6 * geometry.volumes.length + cells.count);
    this.outflows = this.values.subarray(6 * geometry.volumes.length);
    this.shares = space.float64(3 * cells.count);
    this.links = space.int32(9 * cells.count);
    this.linkCount = buildFluxTrees(geometry, this.links);
  }

  /** From the velocity and the potential that the last projection left. */
  update(velocity: Float64s): Promise<void> {
    return this.context.scratch.lend('the balanced fluxes', (memory) => this.balance(velocity, memory));
  }

  private async balance(velocity: Float64s, predicted: Float64s): Promise<void> {
    const { kernels, geometry, stopwatch } = this.context;
    const { potential, weighting, open } = this.projection;
    const field = { predicted, potential, ...weighting, openFaces: open.faces, shares: this.shares.fill(0) };
    stopwatch.enter('fluxBalancing');
    await this.projection.undo(velocity, predicted);
    kernels.startFluxes({ ...field, count: geometry.volumes.length, fluxes: this.values });
    for (const { sides, moments } of [...this.boundaries.inflows, ...this.boundaries.open]) {
      kernels.addBoundaryShares({ ...field, count: sides.length, sides, moments, outflows: this.outflows });
    }
    kernels.passShares(this.linkCount, this.links, this.shares, this.values);
  }
}
