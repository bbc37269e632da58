// What an adaptive run adds to the summary.
import type { MonitorResults } from '../solver/monitors/kinds.js';

type Value = number | number[];

export const ADAPTED_MESH = 'adapted.msh';

/** The part of a summary that is followed from mesh to mesh. */
export type Measured = MonitorResults & { fluxes: Record<string, Record<string, number>> };

/** Both are shaped like the value. The exact answer should lie within `error` of the value on the last mesh. */
export type Estimated<T> = T extends Value ? { extrapolated: T; error: T } : { [Key in keyof T]: Estimated<T[Key]> };

export interface Adaptation {
  /** `stopped`: the last mesh has no converged solution, or the run was interrupted. */
  status: 'met' | 'max-tetrahedra' | 'surface' | 'stopped';
  tolerance: number;
  /** The largest among `judged`. A single mesh gives none. */
  error?: number;
  /** The values that the tolerance applies to. Each `error` is relative to its `scale`. */
  judged: { path: string[]; scale: number; error: number; asymptotic: boolean }[];
  /** The file of the last mesh, within the result folder. */
  mesh: string;
  /** `spacing` is the side of the cube, or in 2D the square, that an element takes on average. */
  levels: (Measured & { tetrahedra: number; spacing: number; steps: number })[];
}
