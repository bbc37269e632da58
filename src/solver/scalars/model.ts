import type { Float32s, Float64s } from '../../kernels/arrays.js';
import type { Condition } from '../../problem/problem.js';
import type { BoundaryCondition } from '../boundaries/condition.js';

/** Of a pair of scalars, two numbers a cell. */
export type PairArrays = Record<'values' | 'residual' | 'sinks' | 'mobility', Float64s>;

/** The ratio ν_t/ν, where it is given, wins over the length. */
export type InflowTurbulence = Required<Pick<Condition, 'intensity' | 'lengthScale'>> &
  Pick<Condition, 'viscosityRatio'>;

/** What a model adds to the transport of its own scalars, which are one pair and have to stay positive. */
export interface ScalarModel {
  /** The floors of its scalars, far below anything physical. */
  readonly least: number[];
  /** The power of the speed that each is scaled with, while a periodic flow gathers speed. */
  readonly speedPowers: number[];
  /** What a change of each counts for in the acceleration, against its range. */
  readonly mixingWeights: number[];
  /** The share of a steady matrix's advection that may be less diffusive than upwinding, before the scalars ring. */
  readonly narrowShare?: number;
  /** The share of each one's correction that a steady iteration takes, if it is not the usual one. */
  readonly relaxations?: number[];
  /** Two a tetrahedron, if they are not ν + ν_t/σ. The first must be the larger. */
  readonly diffusivities?: Float64s;
  /** Whether the second scalar falls like a power of the distance from a wall. */
  readonly steep?: boolean;
  /** What is reconstructed in place of the scalars, since it is linear at a wall: they, or a steep one's reciprocal. */
  readonly shapes?: Float64s;
  /** Fluxes of its own between the cells of a tetrahedron. */
  readonly ties?: { addResidual(pair: PairArrays): void; addCouplings(couplings: Float32s): void };
  attach(pair: PairArrays): void;
  /** Fills in the values that an inflow leaves out. `given` has two numbers a side. */
  completeInflow(inflow: BoundaryCondition, turbulence: InflowTurbulence, given: Float64s): void;
  /** For a case without initial values. `atInlets` has the means there, and `speed` is typical of the flow. */
  setStartingValues(atInlets: number[] | undefined, speed: number, hydraulicLength: number): void;
  /** Finds what its sources need from the velocity. */
  prepareSources(velocity: Float64s, time: number): void;
  /** To the pair's residual and sinks. */
  addSources(): void;
  /** Sets the values that it prescribes itself, as near walls. */
  constrain(): void;
  /** Follows a change of its scalars, unless it does that when it follows the velocity. */
  update?(): void;
  /** On this rank, the largest rate at which its sources act. */
  fastestRate(): number;
}
