import type { Boundary } from '../boundary.js';
import type { Context } from '../context.js';
import type { Momentum } from '../momentum.js';
import type { Projection } from '../projection.js';
import { buildFluxTrees } from './flux-trees.js';

/**
 * The volume fluxes that carry the scalars. The projection balances the flow around each vertex, not each cell, and
 * on those fluxes a uniform scalar would drift. So each cell's net outflow is shared among its vertices. The shares
 * around a vertex add up to the projection's residual there, and cancel when passed along a tree.
 */
export class BalancedFluxes {
  /** Six a tetrahedron, from the lower face to the higher, and then `outflows`. */
  readonly values: Float64Array;
  /** Per cell, through the boundary. */
  readonly outflows: Float64Array;
  private readonly shares: Float64Array;
  private readonly links: Int32Array;
  private readonly linkCount: number;

  constructor(
    private readonly context: Context,
    private readonly boundary: Boundary,
    private readonly momentum: Momentum,
    private readonly projection: Projection,
  ) {
    const { space, geometry, cells } = context;
    this.values = space.float64(6 * geometry.volumes.length + cells.count);
    this.outflows = this.values.subarray(6 * geometry.volumes.length);
    this.shares = space.float64(3 * cells.count + 1);
    this.links = space.int32(9 * cells.count);
    this.linkCount = buildFluxTrees(
      geometry,
      boundary.ofType('outlet').map(({ sides }) => sides),
      this.links,
    );
  }

  /** From the velocity and the potential that the last projection left. Overwrites the momentum residual. */
  async update(): Promise<void> {
    const { kernels, geometry, stopwatch } = this.context;
    const { velocity, residual: predicted } = this.momentum;
    const { potential } = this.projection;
    stopwatch.enter('fluxBalancing');
    await this.projection.undo(velocity, predicted);
    kernels.startFluxes(geometry.volumes.length, predicted, potential, this.values, this.shares.fill(0));
    for (const { condition, sides, moments } of [...this.boundary.ofType('inlet'), ...this.boundary.ofType('outlet')]) {
      kernels.addBoundaryShares(
        sides.length,
        sides,
        condition.type === 'inlet' ? moments : undefined,
        predicted,
        potential,
        this.outflows,
        this.shares,
      );
    }
    kernels.passShares(this.linkCount, this.links, this.shares, this.values);
  }
}
