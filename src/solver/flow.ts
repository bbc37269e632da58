import { operate, quotient } from '../case/expression.js';
import { Boundary } from './boundary.js';
import type { Context } from './context.js';
import { type Inertia, Momentum } from './momentum.js';
import { Projection } from './projection.js';
import { Sampler, ownedCells, ownedVertices } from './sampler.js';

/** The equations and their unknowns. A time mode drives them. */
export interface Flow {
  context: Context;
  boundary: Boundary;
  momentum: Momentum;
  projection: Projection;
  /** `stepSize` is that of the last step. */
  clock: { step: number; time: number; stepSize: number };
}

/** One of the three ways through time. */
export interface TimeMode {
  /** Takes one step, which ends no later than `stop`, and sets the clock's time and step size. */
  advance(stop: number): Promise<void>;
  /** The pressure that belongs to the clock's time. */
  pressure(): Float64Array;
  /** ∂W/∂t after the last step. */
  inertia(): Inertia | undefined;
}

/** Sets up the equations, with the initial state as the case gives it. */
export async function createFlow(context: Context): Promise<Flow> {
  const { problem, cells, vertices, state } = context;
  const boundary = await Boundary.create(context);
  const momentum = new Momentum(context, boundary);
  const projection = await Projection.create(context, boundary);
  const { velocity, pressure } = problem.initial;
  if (velocity)
    new Sampler(context, 'initial.velocity', velocity, ownedCells(context)).evaluate(0, momentum.velocity, 4);
  if (pressure !== undefined) {
    const kinematic = quotient(operate('-', pressure, projection.level), problem.density);
    new Sampler(context, 'initial.pressure', [kinematic], ownedVertices(context)).evaluate(0, projection.pressure);
  }
  await boundary.setTime(0);
  boundary.impose(momentum.velocity);
  await cells.update(momentum.velocity, 4);
  await vertices.update(projection.pressure);
  await projection.setOutletPressure(0, true);
  momentum.bindSource([]);
  momentum.updateSource(0);
  return { context, boundary, momentum, projection, clock: state.record('clock', { step: 0, time: 0, stepSize: 0 }) };
}

/** Makes the initial velocity divergence-free, so that the first pressure is not an impulse. */
export async function projectInitialVelocity({ context, momentum, projection }: Flow): Promise<void> {
  const steady = context.problem.time.mode === 'steady';
  // Each projection is approximate, and leaves a part of the roughest divergence.
  for (let left = steady ? 1 : 3; left > 0; left--)
    await projection.project(momentum.velocity, { relative: steady ? 1e-3 : 1e-6 });
}
