import type { Float64s } from '../../kernels/arrays.js';
import type { CaseChanges } from '../case-changes.js';
import type { Inertia } from '../momentum/term.js';

/** One of the three ways through time. */
export interface TimeMode {
  /** Takes one step, which ends no later than `stop`. Sets the clock's time and step size, and each previous value. */
  advance(stop: number): Promise<void>;
  /** The solver's pressure at the clock's time. */
  pressure(): Float64s;
  /** ∂W/∂t after the last step. */
  inertia(): Inertia | undefined;
  /** Follows a restored state. */
  resume?(changes: CaseChanges): Promise<void>;
  /** If the run has ended in a limit cycle: how many of its last steps belong to that. */
  readonly cycle?: number;
  /** Hears the step's relative changes, and returns those by which convergence is judged. */
  review?(changes: Record<string, number>): Record<string, number>;
}
