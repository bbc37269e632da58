import { reduce } from '../comm/collectives.js';
import { operate, quotient } from '../problem/expression.js';
import type { Flow } from './flow.js';
import { GIVEN_FIELD } from './pressure/open-pressure.js';
import type { SolverState } from './reports.js';
import { Sampler, ownedCells, ownedVertices } from './sampler.js';
import { startFromSeepage } from './time/seepage.js';
import { SpinUp } from './time/spin-up.js';

/** Turbulence is estimated for this Reynolds number at least. */
const LEAST_REYNOLDS = 1000;
/** Of a turbulent duct, in friction velocities. */
const BULK_SPEED = 20;

/** The speed that the start, the boundaries or the forces suggest, and the hydraulic length. */
async function flowScales({ context, boundaries, momentum, projection }: Flow): Promise<[number, number]> {
  const { hydraulicLength } = boundaries;
  momentum.measure();
  const frictionSpeed = Math.sqrt(momentum.acceleration * hydraulicLength);
  const speeds = [
    momentum.measures[0],
    boundaries.speed,
    BULK_SPEED * frictionSpeed,
    Math.sqrt(2 * projection.open.drive),
    (LEAST_REYNOLDS * momentum.viscosity.typical) / hydraulicLength,
  ];
  return [(await reduce(context.comm, [], [Math.max(...speeds)])).maxima[0], hydraulicLength];
}

/** A duct's speed, along the force that drives it. From rest, its turbulence would die before any shear could feed it. */
async function startAlongForce({ context, boundaries, momentum }: Flow): Promise<void> {
  const { velocity, force } = momentum;
  const [largest] = (await reduce(context.comm, [], [momentum.acceleration])).maxima;
  const factor = largest > 0 ? BULK_SPEED * Math.sqrt(boundaries.hydraulicLength / largest) : 0;
  context.kernels.combine(4 * context.cells.owned, factor, force!.values, 0, velocity, velocity);
}

/** Brings everything that is derived from the velocity up to date. */
async function followVelocity({ boundaries, momentum, scalars, clock }: Flow): Promise<void> {
  await momentum.viscosity.follow?.(momentum.velocity, clock.time);
  await boundaries.follow(momentum.velocity);
  scalars?.pairs[0].conditions.follow();
}

async function imposeVelocity({ context, boundaries, momentum }: Flow): Promise<void> {
  boundaries.impose(momentum.velocity);
  await context.cells.update(momentum.velocity, 4);
}

/** Sets the case's initial state, and then whatever a saved state has. One at step 0 serves as an initial state. */
export async function initialise(flow: Flow, saved?: SolverState): Promise<void> {
  const { context, boundaries, momentum, projection, staticPressure, scalars, clock } = flow;
  const { problem, vertices } = context;
  const { velocity, pressure } = problem.initial;
  if (velocity)
    new Sampler(context, 'initial.velocity', velocity, ownedCells(context)).evaluate(0, momentum.velocity, 4);
  await boundaries.setTime(0);
  if (!momentum.force?.readsFields) momentum.force?.update(0);
  await scalars?.setInitialValues(() => flowScales(flow));
  if (pressure !== undefined) {
    const kinematic = quotient(operate('-', pressure, projection.open.level), problem.density);
    new Sampler(context, 'initial.pressure', [kinematic], ownedVertices(context)).evaluate(0, projection.pressure);
    await vertices.update(projection.pressure);
    projection.pressure.set(await staticPressure.from(projection.pressure, -1));
  }
  if (saved) context.state.restore(saved);
  if (clock.step === 0) {
    if (!saved) await imposeVelocity(flow);
    await scalars?.begin();
    await momentum.refresh(0);
    // A uniform initial pressure only sets the level, unless it is the exact one.
    const levelOnly = typeof (pressure ?? 0) === 'number' && problem.exact?.pressure === undefined;
    if (momentum.force && levelOnly && !saved) await projection.addHydrostaticPressure(momentum.force.values);
    projection.open.given.set(projection.pressure);
    await projection.setOpenPressure(0);
  } else {
    if (!saved!.fields.some(({ name }) => name === 'previousVelocity')) momentum.previous.set(momentum.velocity);
    // Checkpoints that lack this field held the open vertices at their pressure exactly.
    if (!saved!.fields.some(({ name }) => name === GIVEN_FIELD)) projection.open.given.set(projection.pressure);
    await projection.resume();
    await boundaries.setTime(clock.time);
    await momentum.refresh(clock.time);
    await scalars?.fluxes.update(momentum.velocity);
    for (const pair of scalars?.pairs ?? []) pair.conditions.setTime(clock.time);
  }
  scalars?.model?.update?.();
  await followVelocity(flow);
}

/** Brings a restored steady state to the boundary values of a case that has changed. */
export async function adoptBoundaryValues(flow: Flow): Promise<void> {
  const { projection, scalars } = flow;
  await projection.setOpenPressure(0);
  await projectInitialVelocity(flow);
  await scalars?.begin();
  scalars?.model?.update?.();
  await flow.momentum.viscosity.follow?.(flow.momentum.velocity, 0);
}

/** Makes the initial velocity divergence-free, so that the first pressure is not an impulse. A `cold` one is no earlier result. */
export async function projectInitialVelocity(flow: Flow, cold = false): Promise<void> {
  const { context, momentum, projection, scalars } = flow;
  const steady = context.problem.time.mode === 'steady';
  const unguided = steady && cold && !context.problem.initial.velocity;
  if (unguided && SpinUp.create(flow)) await startAlongForce(flow);
  await imposeVelocity(flow);
  // Each projection is approximate, and leaves a part of the roughest divergence.
  for (let left = steady ? 1 : 3; left > 0; left--)
    await projection.project(momentum.velocity, { relative: steady ? 1e-3 : 1e-6 });
  if (unguided && momentum.drag) await startFromSeepage(flow);
  if (steady && cold && flow.turbulence?.shapeStart) {
    flow.turbulence.shapeStart(momentum.velocity);
    return projectInitialVelocity(flow);
  }
  await followVelocity(flow);
  await scalars?.fluxes.update(momentum.velocity);
}
