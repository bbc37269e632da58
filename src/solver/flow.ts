import type { Float64s } from '../kernels/arrays.js';
import { Boundaries } from './boundaries/boundaries.js';
import { SurfaceStress } from './boundaries/surface-stress.js';
import { RESOLVED_WALLS } from './boundaries/wall-treatment.js';
import type { Context } from './context.js';
import type { TurbulenceModel } from './models/model.js';
import { TURBULENCE_TYPES, VISCOSITY_TYPES } from './models/types.js';
import { BodyForce } from './momentum/body-force.js';
import { Momentum } from './momentum/momentum.js';
import { RotatingFrames } from './momentum/rotating-frames.js';
import { GIVEN_FIELD } from './pressure/open-pressure.js';
import { Projection } from './pressure/projection.js';
import { StaticPressure } from './pressure/static-pressure.js';
import type { ScalarPair } from './scalars/pair.js';
import { Scalars } from './scalars/scalars.js';

/** The equations and their unknowns. A time mode drives them. */
export interface Flow {
  context: Context;
  boundaries: Boundaries;
  momentum: Momentum;
  surfaceStress: SurfaceStress;
  projection: Projection;
  staticPressure: StaticPressure;
  turbulence?: TurbulenceModel;
  scalars?: Scalars;
  /** `stepSize` is that of the last step. */
  clock: { step: number; time: number; stepSize: number };
}

export async function createFlow(context: Context): Promise<Flow> {
  const { problem, state } = context;
  const turbulence = TURBULENCE_TYPES.find(({ name }) => name === problem.turbulence)?.create(context);
  const boundaries = await Boundaries.create(context, turbulence?.walls ?? RESOLVED_WALLS);
  const projection = await Projection.create(context, boundaries);
  const scalars =
    problem.scalars.length > 0
      ? new Scalars(context, boundaries, projection, turbulence?.varying.tetrahedra, turbulence?.equations)
      : undefined;
  const fields = scalars?.fields ?? [];
  await turbulence?.prepare?.(boundaries, fields);
  const viscosity =
    turbulence ??
    VISCOSITY_TYPES.find(({ name }) => name === problem.viscosityModel.type)!.create(
      context,
      problem.viscosityModel,
      fields,
    );
  const force = problem.sources.momentum.some((component) => component !== 0)
    ? new BodyForce(context, fields)
    : undefined;
  const surfaceStress = await SurfaceStress.create(context, boundaries, viscosity);
  const frames = problem.zones?.some(({ rotation }) => rotation)
    ? new RotatingFrames(context, boundaries.carriedSides)
    : undefined;
  const fixedSides = boundaries.all.flatMap(({ motion, sides }) => (motion === 'tangential' ? [] : [sides]));
  const terms = [projection.open, surfaceStress, ...boundaries.all];
  const momentum = new Momentum(context, viscosity, force, terms, frames, fixedSides);
  if (frames) await scalars?.fluxes.moveWith(frames);
  if (momentum.drag) projection.allowFor(momentum.drag);
  return {
    context,
    surfaceStress,
    boundaries,
    momentum,
    projection,
    staticPressure: new StaticPressure(context, boundaries, turbulence?.energy),
    turbulence,
    scalars,
    clock: state.record('clock', { step: 0, time: 0, stepSize: 0 }),
  };
}

/** A field that a step advances, and its value at the step's start. */
export interface Unknown {
  name: string;
  location: 'cell' | 'vertex';
  width: number;
  values: Float64s;
  previous: Float64s;
  pair?: ScalarPair;
}

export function unknownsOf({ momentum, projection, scalars }: Flow): Unknown[] {
  return [
    { name: 'velocity', location: 'cell', width: 4, values: momentum.velocity, previous: momentum.previous },
    { name: 'pressure', location: 'vertex', width: 1, values: projection.pressure, previous: projection.previous },
    ...(projection.outlets ? [projection.outlets.previous] : []).map((previous): Unknown => ({
      name: GIVEN_FIELD,
      location: 'vertex',
      width: 1,
      values: projection.open.given,
      previous,
    })),
    ...(scalars?.pairs ?? []).map((pair): Unknown => ({
      name: pair.name,
      location: 'cell',
      width: 2,
      values: pair.values,
      previous: pair.previous,
      pair,
    })),
  ];
}
