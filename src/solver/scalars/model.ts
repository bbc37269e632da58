import type { Float64s } from '../../kernels/arrays.js';
import type { Condition } from '../../problem/problem.js';
import type { BoundaryCondition } from '../boundaries/condition.js';

/** Of a pair of scalars, two numbers a cell. */
export type PairArrays = Record<'values' | 'residual' | 'sinks' | 'mobility', Float64s>;

export type InflowTurbulence = Required<Pick<Condition, 'intensity' | 'lengthScale'>>;

/** What a model adds to the transport of its own scalars, which are one pair and have to stay positive. */
export interface ScalarModel {
  /** The floors of its scalars, far below anything physical. */
  readonly least: number[];
  attach(pair: PairArrays): void;
  /** Fills in the values that an inflow leaves out. `given` has two numbers a side. */
  completeInflow(inflow: BoundaryCondition, turbulence: InflowTurbulence, given: Float64s): void;
  /** For a case without initial values. `atInlets` has the means there, and `speed` is typical of the flow. */
  startingValues(atInlets: number[] | undefined, speed: number, hydraulicLength: number): number[];
  /** Finds what its sources need from the velocity. */
  prepareSources(velocity: Float64s): void;
  /** To the pair's residual and sinks. */
  addSources(): void;
  /** Sets the values that it prescribes itself, as near walls. */
  constrain(): void;
  /** Follows a change of its scalars. */
  update(): void;
  /** On this rank, the largest rate at which its sources act. */
  fastestRate(): number;
}
