// A case with every name resolved and every expression parsed: plain data, which travels to the ranks.
import type { Expression, VectorExpression } from './expression.js';

export const SCHEMES = ['first-order', 'cvc-orthogonal', 'cvc-galerkin', 'lader-eno', 'lader'] as const;
export type SchemeName = (typeof SCHEMES)[number];

/** The constants of the standard k-epsilon model. */
export const K_EPSILON = { cMu: 0.09, c1: 1.44, c2: 1.92, sigmaK: 1, sigmaEpsilon: 1.3 };

/** In a closed region, prescribed inflow and outflow may differ by this share of ∫ |u| before the case is refused. */
export const LARGEST_MISMATCH = 0.04;

/** A transported scalar. Its diffusivity is `diffusivity` + ν_t / `schmidt`. */
export interface Scalar {
  name: string;
  diffusivity: number;
  schmidt: number;
}

export interface ScalarCondition {
  value?: Expression;
  /** Into the fluid, per unit area, times density. */
  flux?: Expression;
}

export interface Condition {
  /** Its key among the case's boundaries. */
  name: string;
  /** An `exact` boundary is an inlet whose values come from the exact solution. */
  type: 'inlet' | 'outlet' | 'wall' | 'slip';
  velocity?: VectorExpression;
  flowRate?: Expression;
  pressure?: Expression;
  intensity?: number;
  lengthScale?: number;
  /** In the order of the problem's scalars. */
  scalars: ScalarCondition[];
}

export interface FieldExpressions {
  velocity?: VectorExpression;
  pressure?: Expression;
  /** In the order of the problem's scalars. */
  scalars: (Expression | null)[];
}

export interface SteadyTime {
  mode: 'steady';
  tolerance: number;
  maxIterations: number;
}

export interface UnsteadyTime {
  mode: 'explicit' | 'implicit';
  end: number;
  step?: number;
  cfl?: number;
  courant?: number;
}

export interface Problem {
  /** The case file, for messages. */
  source: string;
  density: number;
  /** Dynamic. */
  viscosity: number;
  scheme: SchemeName;
  turbulent: boolean;
  /** k and epsilon if turbulent, then the species. */
  scalars: Scalar[];
  time: SteadyTime | UnsteadyTime;
  initial: FieldExpressions;
  conditions: Condition[];
  /** Per unit volume. */
  sources: { momentum: VectorExpression; scalars: Expression[] };
  exact?: FieldExpressions;
  probeCount: number;
  outputEvery?: number;
  averageFrom?: number;
  pressureTolerance?: number;
}
