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
  /** The share of Rusanov's dissipation that is kept. */
  upwinding: number;
}

/** A large-eddy simulation keeps only what it needs to stay stable on irregular cells. */
const LES_UPWINDING = 0.1;

const SCHEME_TRAITS: Record<SchemeName, Omit<Scheme, 'upwinding'>> = {
  'first-order': { slopes: SLOPES.none, halfStep: false, relative: false, orthogonal: false },
  'cvc-orthogonal': { slopes: SLOPES.kolgan, halfStep: false, relative: false, orthogonal: true },
  'cvc-galerkin': { slopes: SLOPES.kolgan, halfStep: false, relative: false, orthogonal: false },
  'lader-eno': { slopes: SLOPES.eno, halfStep: true, relative: false, orthogonal: false },
  lader: { slopes: SLOPES.mean, halfStep: true, relative: true, orthogonal: false },
};

export function schemeOf({ scheme, resolvesEddies }: Problem): Scheme {
  return { ...SCHEME_TRAITS[scheme], upwinding: scheme === 'lader' && resolvesEddies ? LES_UPWINDING : 1 };
}
