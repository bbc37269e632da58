import { operate, quotient } from '../problem/expression.js';
import { Boundary } from './boundary.js';
import type { Context } from './context.js';
import { type Inertia, Momentum } from './momentum.js';
import { Projection } from './projection.js';
import type { SolverState } from './reports.js';
import { Sampler, ownedCells, ownedVertices } from './sampler.js';
import { Scalars } from './scalars/scalars.js';
import type { StaticPressure } from './static-pressure.js';

/** The equations and their unknowns. A time mode drives them. */
export interface Flow {
  context: Context;
  boundary: Boundary;
  momentum: Momentum;
  projection: Projection;
  scalars?: Scalars;
  /** `stepSize` is that of the last step. */
  clock: { step: number; time: number; stepSize: number };
}

/** One of the three ways through time. */
export interface TimeMode {
  /** Takes one step, which ends no later than `stop`. Sets the clock's time and step size, and each previous value. */
  advance(stop: number): Promise<void>;
  /** The solver's pressure at the clock's time. */
  pressure(): Float64Array;
  /** ∂W/∂t after the last step. */
  inertia(): Inertia | undefined;
  /** Hears the step's relative changes, and returns those by which convergence is judged. */
  review?(changes: Record<string, number>): Record<string, number>;
}

export async function createFlow(context: Context): Promise<Flow> {
  const boundary = await Boundary.create(context);
  const momentum = new Momentum(context, boundary);
  const projection = await Projection.create(context, boundary, momentum.residual);
  const scalars = context.problem.scalars.length > 0 ? new Scalars(context, boundary, momentum, projection) : undefined;
  momentum.couple(scalars?.fields ?? [], scalars?.turbulence);
  return {
    context,
    boundary,
    momentum,
    projection,
    scalars,
    clock: context.state.record('clock', { step: 0, time: 0, stepSize: 0 }),
  };
}

async function imposeVelocity({ context, boundary, momentum }: Flow): Promise<void> {
  boundary.impose(momentum.velocity);
  await context.cells.update(momentum.velocity, 4);
}

/** Sets the case's initial state, and then whatever a saved state has. One at step 0 serves as an initial state. */
export async function initialise(flow: Flow, staticPressure: StaticPressure, saved?: SolverState): Promise<void> {
  const { context, boundary, momentum, projection, scalars, clock } = flow;
  const { problem, vertices } = context;
  const { velocity, pressure } = problem.initial;
  if (velocity)
    new Sampler(context, 'initial.velocity', velocity, ownedCells(context)).evaluate(0, momentum.velocity, 4);
  await boundary.setTime(0);
  momentum.updateSource(0, true);
  await scalars?.setInitialValues();
  if (pressure !== undefined) {
    const kinematic = quotient(operate('-', pressure, projection.level), problem.density);
    new Sampler(context, 'initial.pressure', [kinematic], ownedVertices(context)).evaluate(0, projection.pressure);
    await vertices.update(projection.pressure);
    projection.pressure.set(await staticPressure.from(projection.pressure, -1));
  }
  if (saved) context.state.restore(saved);
  if (clock.step === 0) {
    if (!saved) await imposeVelocity(flow);
    await scalars?.begin();
    momentum.updateSource(0);
    // A uniform initial pressure only sets the level, unless it is the exact one.
    const levelOnly = typeof (pressure ?? 0) === 'number' && problem.exact?.pressure === undefined;
    if (momentum.source && levelOnly && !saved) await projection.addHydrostaticPressure(momentum.source);
    await projection.setOutletPressure(0, true);
  } else {
    await boundary.setTime(clock.time);
    momentum.updateSource(clock.time);
    await scalars?.fluxes.update();
    for (const pair of scalars?.pairs ?? []) pair.conditions.setTime(clock.time);
  }
  scalars?.turbulence?.update();
  await momentum.updateOutlets();
}

/** Makes the initial velocity divergence-free, so that the first pressure is not an impulse. */
export async function projectInitialVelocity(flow: Flow): Promise<void> {
  const { context, momentum, projection, scalars } = flow;
  await imposeVelocity(flow);
  const steady = context.problem.time.mode === 'steady';
  // Each projection is approximate, and leaves a part of the roughest divergence.
  for (let left = steady ? 1 : 3; left > 0; left--)
    await projection.project(momentum.velocity, { relative: steady ? 1e-3 : 1e-6 });
  await scalars?.fluxes.update();
}
