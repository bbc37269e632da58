// Starts for a case with drag. Before a filter the pressure may be a million times the dynamic one. A first step that
// knew nothing of that would fling the free fluid about, and leave eddies that take long to wash out.
import { reduce } from '../../comm/collectives.js';
import type { Flow } from '../flow.js';

const PRESSURE_TOLERANCE = 1e-3;
const MOST_PASSES = 40;
/** A pass that changes the velocity by a smaller share ends them. */
const SETTLED = 2e-3;
/** The friction follows the speed only by factors of this size, since each needs a new pressure solver. */
const RETUNE_RATIO = 2;

/**
 * One pass toward rate × (W − previous) = −∇p + sources + drag, with no advection and no viscous stress.
 * Returns the root mean square of the velocity, and whether that has settled.
 */
async function seep(flow: Flow, rate: number): Promise<{ speed: number; settled: boolean }> {
  const { context, momentum, projection, boundaries } = flow;
  const { kernels, scratch, cells, comm } = context;
  const { velocity, previous: from } = momentum;
  const before = velocity.slice();
  momentum.drag!.update(velocity);
  scratch.lend('the seepage', (residual) => {
    momentum.findLocalForces({ velocity, pressure: projection.pressure }, residual);
    projection.addForces(residual);
    const { rates } = momentum.drag!;
    kernels.advanceAgainstDrag({
      from,
      step: 1 / rate,
      residual,
      mobility: boundaries.mobility,
      rates,
      velocity,
      out: velocity,
    });
  });
  boundaries.impose(velocity);
  await cells.update(velocity, 4);
  await projection.prepare(velocity, rate);
  await projection.project(velocity, { relative: PRESSURE_TOLERANCE });
  projection.addIncrement(rate);
  const own = scratch.lend('the seepage', (earlier) => {
    earlier.set(before);
    return [undefined, earlier].map((other) => kernels.squaredDistance(4 * cells.owned, velocity, other));
  });
  const [size, change, count] = (await reduce(comm, [...own, cells.owned])).sums;
  return { speed: Math.sqrt(size / count), settled: !(change > SETTLED ** 2 * size) };
}

/** For a steady run: Darcy's flow, where a friction of speed over length stands for the losses of the free fluid. */
export async function startFromSeepage(flow: Flow): Promise<void> {
  const { context, momentum, projection, boundaries } = flow;
  const length = boundaries.hydraulicLength;
  const rateAt = (speed: number): number => speed / length + momentum.viscosity.typical / length ** 2;
  const driven = Math.sqrt(projection.open.drive + momentum.acceleration * length);
  let rate = rateAt((await reduce(context.comm, [], [Math.max(boundaries.speed, driven)])).maxima[0]);
  momentum.previous.fill(0);
  await boundaries.advanceSteady(momentum.velocity, momentum.viscosity);
  for (let pass = 0; pass < MOST_PASSES && rate > 0; pass++) {
    const { speed, settled } = await seep(flow, rate);
    const ratio = rateAt(speed) / rate;
    // Halfway, since without drag the speed goes as 1/rate.
    if (speed > 0 && Math.max(ratio, 1 / ratio) > RETUNE_RATIO && boundaries.open.length > 0) rate *= Math.sqrt(ratio);
    else if (settled) break;
  }
}

/** For an explicit run: the pressure that its first step will end with. `rate` is 1/Δt. */
export async function anticipatePressure(flow: Flow, rate: number): Promise<void> {
  const { velocity, previous } = flow.momentum;
  previous.set(velocity);
  for (let pass = 0; pass < MOST_PASSES; pass++) if ((await seep(flow, rate)).settled) break;
  velocity.set(previous);
}
