import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { Flow } from '../flow.js';
import type { FlowScales } from './steady-controls.js';

/** The standard deviation of the body force over the volume. Its mean only makes pressure. */
async function forceSpread(
  { kernels, cells, geometry, comm, volume, scratch }: Context,
  force: Float64s,
): Promise<number> {
  const own = scratch.lend('the spread of the force', (out) =>
    [0, 1, 2].flatMap((axis) => {
      kernels.errorMoments({
        count: cells.owned,
        weights: geometry.cellVolumes,
        x: force.subarray(axis),
        xWidth: 4,
        y: force.subarray(3),
        yWidth: 0,
        out,
      });
      return [out[0], out[1]];
    }),
  );
  const { sums } = await reduce(comm, own);
  return Math.sqrt(
    [0, 2, 4].reduce((variance, k) => variance + Math.max(0, sums[k + 1] / volume - (sums[k] / volume) ** 2), 0),
  );
}

/** What sets the pace of a flow with this mean speed. */
export async function measureScales(flow: Flow, speed: number): Promise<FlowScales> {
  const { context, boundaries, momentum, projection, scalars, turbulence, clock } = flow;
  const length = boundaries.hydraulicLength;
  const [largest] = momentum.force ? (await reduce(context.comm, [], [momentum.acceleration])).maxima : [0];
  return {
    kind: boundaries.open.length === 0 ? 'closed' : turbulence ? 'turbulent' : 'laminar',
    iteration: clock.step,
    length,
    speed,
    viscosity: momentum.viscosity.typical,
    force: largest + projection.open.drive / length,
    buoyancy: momentum.force && scalars?.speciesDriveFlow ? await forceSpread(context, momentum.force.values) : 0,
  };
}
