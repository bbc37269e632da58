// What the solver tells the outside. Every rank holds the same reports, and its own share of each field.

export interface Field {
  name: string;
  location: 'cell' | 'vertex' | 'tetrahedron';
  /** Numbers per entity. */
  width: number;
  values: Float64Array | Float32Array;
}

/** All that a run needs to continue bit for bit. */
export interface SolverState {
  step: number;
  time: number;
  numbers: Record<string, Float64Array>;
  fields: Field[];
}

export interface StepReport {
  step: number;
  time: number;
  stepSize: number;
  /** By field: its relative change in this step or iteration. */
  residuals: Record<string, number>;
  pressureIterations: number;
  /** Per monitor, in newtons: the total force, then its pressure part. */
  forces: number[][];
  /** Per probe: pressure, velocity, then the scalars. */
  probes: number[][];
}

export type Status = 'converged' | 'finished' | 'interrupted' | 'not-converged' | 'diverged';

export interface Outcome {
  status: Status;
  /** For a run that diverged or did not converge: where, and what to try. */
  message?: string;
  /** The state that the final output holds. */
  last: StepReport;
  pressureIterations: { mean: number; max: number };
  /** Per patch, outward: volume, then each scalar. */
  fluxes: number[][];
  /** Per scalar. */
  ranges: [number, number][];
  errors?: Record<string, number>;
  /** Further entries of the summary. */
  details: Record<string, unknown>;
  warnings: string[];
}
