import type { Problem, SchemeName } from '../problem/problem.js';

/** As numbered in kernels/assembly/slopes.ts. */
export const SLOPES = { none: 0, kolgan: 1, eno: 2, mean: 3, own: 4 };

export interface Scheme {
  slopes: number;
  /** Whether an explicit step evaluates its fluxes half a step ahead. */
  halfStep: boolean;
  /** Whether a cell's own momentum times its net outflow is subtracted. */
  relative: boolean;
  /** Whether diffusion keeps only the two-point part of each flux. */
  orthogonal: boolean;
  /** The dissipation across the flow, in units of a quarter of a tetrahedron's throughput. */
  crosswind: number;
}

const SCHEME_TRAITS: Record<SchemeName, Omit<Scheme, 'crosswind'>> = {
  'first-order': { slopes: SLOPES.none, halfStep: false, relative: false, orthogonal: false },
  'cvc-orthogonal': { slopes: SLOPES.kolgan, halfStep: false, relative: false, orthogonal: true },
  'cvc-galerkin': { slopes: SLOPES.kolgan, halfStep: false, relative: false, orthogonal: false },
  'lader-eno': { slopes: SLOPES.eno, halfStep: true, relative: false, orthogonal: false },
  lader: { slopes: SLOPES.mean, halfStep: true, relative: true, orthogonal: false },
};

/**
 * Upwinding leaves an interface along the flow undamped. At the cell Reynolds numbers of a RANS mesh, corners and slow
 * eddies then keep a ripple alive. Explicit mode keeps the published flux, and its step.
 */
export function schemeOf({ scheme, turbulence, time }: Problem): Scheme {
  const damped = scheme === 'lader' && turbulence !== undefined && time.mode !== 'explicit';
  return { ...SCHEME_TRAITS[scheme], crosswind: damped ? 1 : 0 };
}
