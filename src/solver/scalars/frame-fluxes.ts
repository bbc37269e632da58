import { cornersOfSide } from '../../mesh/mesh.js';
import { WHOLE } from '../../mesh/subdomain.js';
import type { Context } from '../context.js';
import { type RotatingFrames, sweptMoments } from '../momentum/rotating-frames.js';

/** The flow of the rotating frames, in the terms of `BalancedFluxes` but not yet in balance. */
export interface FrameFlow {
  values: Float64Array;
  shares: Float64Array;
  /** Per vertex: what arrives at the end of a zone or at a wall, whose facets are not quite along the motion. */
  imbalance: Float64Array;
}

export function findFrameFlow(
  { geometry, subdomain, problem, cells, vertices }: Context,
  frames: RotatingFrames,
): FrameFlow {
  const count = geometry.volumes.length;
  const values = new Float64Array(6 * count + cells.count);
  for (let t = 0; t < count; t++) values.set(frames.fluxes.subarray(10 * t, 10 * t + 6), 6 * t);
  const [shares, imbalance] = [new Float64Array(3 * cells.count), new Float64Array(vertices.count)];
  const passable = new Set(
    subdomain.boundarySides.filter((_, n) => problem.conditions[subdomain.boundaryConditions[n]].passage !== 'none'),
  );
  for (const { rotation, shares: inZone } of frames.zones) {
    for (let side = 0; side < 4 * count; side++) {
      if (inZone[side >> 2] === 0) continue;
      const [cell, corners] = [geometry.cellOfSide[side], cornersOfSide(geometry.vertexOfSide, side)];
      sweptMoments(geometry, rotation, side).forEach((whole, k) => {
        const moment = (whole * inZone[side >> 2]) / WHOLE;
        if (passable.has(side)) return void (values[6 * count + cell] += moment);
        shares[3 * cell + corners.filter((vertex) => vertex < corners[k]).length] -= moment;
        // What a blade sweeps stays in the shares, as it does in those of the fluid, and the two cancel.
        if (!frames.carriedSides.has(side)) imbalance[corners[k]] += moment;
      });
    }
  }
  return { values, shares, imbalance };
}
