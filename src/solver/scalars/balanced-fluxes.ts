import type { Float64s, Int32s } from '../../kernels/arrays.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import type { BoundaryCondition } from '../boundaries/condition.js';
import type { Context } from '../context.js';
import type { RotatingFrames } from '../momentum/rotating-frames.js';
import type { Projection } from '../pressure/projection.js';
import { findFrameFlow } from './frame-fluxes.js';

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
  /** Like `values`, for the rotating frames. */
  private ofFrames?: Float64s;

  constructor(
    private readonly context: Context,
    private readonly boundaries: Boundaries,
    private readonly projection: Projection,
  ) {
    const { space, kernels, geometry, cells, vertices, subdomain } = context;
    this.values = space.float64(6 * geometry.volumes.length + cells.count);
    this.outflows = this.values.subarray(6 * geometry.volumes.length);
    this.shares = space.float64(3 * cells.count);
    this.links = space.int32(9 * cells.count);
    this.linkCount = space.temporarily((pool) => {
      const { starts, members } = pool.group(geometry.vertexOfSide, vertices.count);
      return kernels.buildFluxTrees({
        vertices: vertices.count,
        around: starts,
        sides: members,
        ids: pool.adopt(subdomain.tetrahedronIds),
        sidesOfCell: geometry.sidesOfCell,
        reached: pool.uint8(3 * cells.count),
        links: this.links,
      });
    });
  }

  /** Makes the fluxes relative to these frames. Their own flow is projected and balanced once, like the fluid's. */
  async moveWith(frames: RotatingFrames): Promise<void> {
    const { kernels, scratch, space } = this.context;
    const { values, shares, imbalance } = findFrameFlow(this.context, frames);
    const potential = await this.projection.potentialOf(imbalance);
    this.shares.set(shares);
    scratch.lend('the frames', (still) => this.balance(still.fill(0), potential, this.boundaries.open));
    this.ofFrames = space.adopt(values);
    kernels.combine(values.length, 1, this.ofFrames, 1, this.values, this.ofFrames);
    this.values.fill(0);
  }

  /** From the velocity and the potential that the last projection left. */
  update(velocity: Float64s): Promise<void> {
    return this.context.scratch.lend('the balanced fluxes', async (predicted) => {
      this.context.stopwatch.enter('fluxBalancing');
      await this.projection.undo(velocity, predicted);
      this.updateFrom(predicted);
    });
  }

  /** The same halfway through a projection, from the velocity that it is about to correct. */
  updateFrom(predicted: Float64s): void {
    const { context, projection, boundaries, values, ofFrames } = this;
    context.stopwatch.enter('fluxBalancing');
    context.space.clear(this.shares);
    this.balance(predicted, projection.potential, [...boundaries.inflows, ...boundaries.open]);
    if (ofFrames) context.kernels.combine(values.length, 1, values, -1, ofFrames, values);
  }

  /** Adds to the shares as they stand. */
  private balance(predicted: Float64s, potential: Float64s, passages: BoundaryCondition[]): void {
    const { kernels, geometry } = this.context;
    const { weighting, open } = this.projection;
    const field = { predicted, potential, ...weighting, openFaces: open.faces, shares: this.shares };
    kernels.startFluxes({ ...field, count: geometry.volumes.length, fluxes: this.values });
    for (const { sides, moments } of passages)
      kernels.addBoundaryShares({ ...field, count: sides.length, sides, moments, outflows: this.outflows });
    kernels.passShares(this.linkCount, this.links, this.shares, this.values);
  }
}
