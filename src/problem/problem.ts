// A case with every name resolved and every expression parsed: plain data, which travels to the ranks.
import type { Layer } from '../mesh/layer.js';
import type { Point } from '../mesh/mesh.js';
import type { Expression, VectorExpression } from './expression.js';

export const SCHEMES = ['first-order', 'cvc-orthogonal', 'cvc-galerkin', 'lader-eno', 'lader'] as const;
export type SchemeName = (typeof SCHEMES)[number];

/** What the output may have of the velocity's gradient. */
export const GRADIENT_FIELDS = ['vorticity', 'q', 'shearRate'] as const;
export type GradientField = (typeof GRADIENT_FIELDS)[number];

/** In a closed region, prescribed inflow and outflow may differ by this share of ∫ |u| before the case is refused. */
export const LARGEST_MISMATCH = 0.04;

/** A transported scalar. Its diffusivity is `diffusivity` + ν_t / `schmidt`. */
export interface Scalar {
  name: string;
  diffusivity: number;
  schmidt: number;
  /** Whether it belongs to the turbulence model. Such scalars come first. */
  modelled?: boolean;
}

export interface ScalarCondition {
  value?: Expression;
  /** Into the fluid, per unit area, times density. */
  flux?: Expression;
  /** With this, the value is an ambient one, and that flux is transfer × (value − the scalar's own). */
  transfer?: Expression;
}

export interface Rotation {
  /** The angular velocity Ω, in rad/s. */
  spin: Point;
  origin: Point;
}

export interface Condition {
  /** Its key among the case's boundaries. */
  name: string;
  /** The registered type that solves it. */
  type: string;
  /** What flows through it: nothing, what the case gives, or what its pressure drives. */
  passage: 'none' | 'given' | 'free';
  /** A solid surface has a shear stress, shows its own velocity in the output, and may stand inside the volume. */
  solid?: boolean;
  velocity?: VectorExpression;
  /** Of a wall. Its `velocity` includes that. */
  rotation?: Rotation;
  flowRate?: Expression;
  pressure?: Expression;
  /** The case's key for that pressure, if it has another. */
  pressureKey?: string;
  intensity?: number;
  lengthScale?: number;
  viscosityRatio?: number;
  /** Whether its velocity is that of a free stream, from which the flow starts by default. */
  stream?: boolean;
  /** The height of a wall's equivalent sand grains. */
  roughness?: number;
  /** In the order of the problem's scalars. */
  scalars: ScalarCondition[];
}

/** Per unit volume. The scalars' are in the problem's order. */
export interface Sources {
  momentum: VectorExpression;
  scalars: Expression[];
}

export interface Zone {
  /** Without `where`, that of a volume group. */
  name: string;
  where?: Expression;
  /** Along each axis. */
  porous?: { darcy: Point; forchheimer: Point };
  rotation?: Rotation;
  /** The problem's sources include these. */
  sources?: Sources;
}

export interface MonitorSpec {
  /** The key that it stands under in the case's monitors. */
  kind: string;
  name: string;
  /** How many sums it takes. */
  width: number;
  /** Where it measures, if that is not the whole volume. */
  patches?: string[];
  point?: Point;
  /** Whether faces inside the volume, and periodic ones, count among those of its patches. */
  inner?: boolean;
  /** Which of its sums are zero in a plane flow. */
  outOfPlane?: number[];
}

export interface FieldExpressions {
  velocity?: VectorExpression;
  pressure?: Expression;
  /** In the order of the problem's scalars. */
  scalars: (Expression | null)[];
  /** For a manufactured solution: what a turbulence model takes as the distance to the nearest wall. */
  wallDistance?: Expression;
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
  /** Dynamic. Where it varies, 0. */
  viscosity: number;
  /** The registered viscosity model, with its own settings and the variables that it reads. */
  viscosityModel: { type: string; reads?: string[] };
  scheme: SchemeName;
  /** The registered turbulence model. */
  turbulence?: string;
  /** Whether that leaves the large eddies to the mesh. */
  resolvesEddies?: boolean;
  /** The turbulence model's, then the species. */
  scalars: Scalar[];
  time: SteadyTime | UnsteadyTime;
  initial: FieldExpressions;
  conditions: Condition[];
  zones?: Zone[];
  sources: Sources;
  exact?: FieldExpressions;
  monitors: MonitorSpec[];
  /** Where the mesh is one layer, for a plane flow. It is known once the mesh is. */
  layer?: Layer;
  outputEvery?: number;
  averageFrom?: number;
  outputFields?: GradientField[];
  pressureTolerance?: number;
}
