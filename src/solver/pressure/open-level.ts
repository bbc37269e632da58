import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import { totalArea } from '../boundaries/condition.js';
import type { Context } from '../context.js';
import type { Projection } from './projection.js';

/** An open cell resists with between one and two times its flow rate, so this share cannot overshoot. */
const GAIN = 0.6;

/**
 * How much to add to the whole pressure after a projection. An error in its level pushes only the open faces' cells.
 * Advection holds those back, where the projection counts on their inertia alone, so it finds a Courant number's
 * worth too little. The φ that it leaves on those faces tells how far they had moved.
 */
export async function findLevelShift(
  { kernels, comm }: Context,
  { open }: Boundaries,
  { potential, weighting }: Projection,
  velocity: Float64s,
): Promise<number> {
  const area = totalArea(open);
  if (!(area > 0)) return 0;
  let own = 0;
  for (const { owned, sides } of open)
    own += kernels.sumOpenLevels(owned, sides, velocity, potential, weighting.weights, weighting.axial);
  return (GAIN * (await reduce(comm, [own])).sums[0]) / area;
}
