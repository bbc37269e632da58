// The turbulence that enters a domain, or fills it at the start, in terms that every model can take.
import { InputError } from '../../errors.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { BoundaryCondition } from '../boundaries/condition.js';
import type { Context } from '../context.js';
import type { InflowTurbulence } from '../scalars/model.js';

/** ν_t / √k is kept below this many times the size of the domain. Only a start far from the solution gets there. */
export const LONGEST_EDDY = 10;
/** An inlet with less k than this has not started to flow. */
export const STILL_INLET = 1e-15;

/** ν_t = C_μ^¼ √k L */
export function mixingViscosity(k: number, lengthScale: number): number {
  return 0.09 ** 0.25 * Math.sqrt(k) * lengthScale;
}

/** Where nothing else is known: an intensity of 5%, and eddies of a fifth of the hydraulic length. */
export function ductTurbulence(speed: number, hydraulicLength: number): { k: number; eddyViscosity: number } {
  const k = 1.5 * (0.05 * speed) ** 2;
  return { k, eddyViscosity: mixingViscosity(k, 0.2 * hydraulicLength) };
}

/** How a model's scalars follow from k and ν_t. */
export interface InflowRule {
  least: number[];
  /** Whether its first scalar is k. */
  hasEnergy: boolean;
  /** Its last scalar. */
  from(k: number, eddyViscosity: number): number;
}

/** Fills in the values that an inflow leaves out, with k = (3/2) (I |u|)². `given` has two numbers a side. */
export function completeInflow(
  { problem }: Context,
  { least, hasEnergy, from }: InflowRule,
  inflow: BoundaryCondition,
  { intensity, lengthScale, viscosityRatio }: InflowTurbulence,
  given: Float64s,
): void {
  const { name, scalars } = inflow.condition;
  const last = hasEnergy ? 1 : 0;
  for (let n = 0; n < given.length / 2; n++) {
    if (given[2 * n] < 0 || given[2 * n + last] < 0 || scalars[0].value === 0 || scalars[last].value === 0) {
      const names = problem.scalars.slice(0, last + 1).map((scalar) => scalar.name);
      throw new InputError(`${problem.source}: boundaries.${name}: ${names.join(' and ')} must be above zero.`);
    }
    const stated = hasEnergy && scalars[0].value !== undefined;
    const k = Math.max(stated ? given[2 * n] : 1.5 * intensity ** 2 * inflow.inflowSpeedSquare(n), least[0]);
    const eddyViscosity = viscosityRatio
      ? (viscosityRatio * problem.viscosity) / problem.density
      : mixingViscosity(k, lengthScale);
    if (hasEnergy) given[2 * n] = k;
    if (scalars[last].value === undefined) given[2 * n + last] = from(k, eddyViscosity);
    given[2 * n + last] = Math.max(given[2 * n + last], least[last]);
  }
}
