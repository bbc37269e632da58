import { reduce } from '../../comm/collectives.js';
import type { Context } from '../context.js';
import { type BoundaryCondition, sidesOf } from './condition.js';

/**
 * In one layer of cells between two planes of symmetry, a flow that varies linearly across the layer has no jump for
 * the flux to damp, and lingers for thousands of iterations. Against its mirror image in the planes, it has one.
 */
export async function mirrorSingleLayer(
  { geometry, comm, volume, problem }: Context,
  planes: BoundaryCondition[],
): Promise<void> {
  // nᵀ (Σ S Sᵀ / |S|) n is the area of the planes whose normal is n.
  const own = Array<number>(9).fill(0);
  for (const side of sidesOf(planes, 'owned')) {
    const [area, size] = [geometry.areaOf(side), geometry.sizeOf(side)];
    for (let k = 0; k < 9; k++) own[k] += (area[k % 3] * area[Math.floor(k / 3)]) / size;
  }
  const { sums } = await reduce(comm, own);
  for (const side of sidesOf(planes)) {
    const [area, size] = [geometry.areaOf(side), geometry.sizeOf(side)];
    const parallel = sums.reduce((sum, entry, k) => sum + entry * area[k % 3] * area[Math.floor(k / 3)], 0) / size ** 2;
    const height = (3 * geometry.volumes[side >> 2]) / size;
    const across = problem.layer
      ? Math.abs(area[problem.layer.axis]) > 0.5 * size
      : Math.abs((height * parallel) / (2 * volume) - 1) < 1e-3;
    if (across) geometry.mirrorStencil(side);
  }
}
