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
  /** The sums of each of the problem's monitors. */
  monitors: number[][];
}

/** Means are by area. */
export interface WallSummary {
  meanShear: number;
  yPlus: { min: number; mean: number; max: number };
  /** With time averages: the mean of the shear's magnitude, in Pa, and the oscillatory shear index. */
  tawss?: number;
  osi?: number;
}

/** Amounts of a species, times density: final = initial + inflow − outflow + produced. */
export interface Balance {
  initial: number;
  final: number;
  inflow: number;
  outflow: number;
  produced: number;
}

export type Status = 'converged' | 'finished' | 'interrupted' | 'not-converged' | 'diverged';

export interface Outcome {
  status: Status;
  /** For a run that diverged or did not converge: where, and what to try. */
  message?: string;
  /** The state that the final output holds. */
  last: StepReport;
  /** For a steady run that ended in a limit cycle: the monitors' sums in each of its iterations. */
  cycle?: StepReport['monitors'][];
  pressureIterations: { mean: number; max: number };
  /** Per patch, outward: volume, then each scalar. */
  fluxes: number[][];
  /** Per patch, the sums that a monitor on it would have. */
  patches: number[][];
  /** Per scalar. */
  ranges: [number, number][];
  errors?: Record<string, number>;
  /** Per patch; null for one that is not a wall. */
  walls: (WallSummary | null)[];
  floored?: Record<string, number>;
  balances?: Record<string, Balance>;
  averages?: Pick<StepReport, 'monitors'> & { duration: number };
  warnings: string[];
}
