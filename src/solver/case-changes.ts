import { createHash } from 'node:crypto';
import { comparableText } from '../problem/expression.js';
import type { Context } from './context.js';
import type { SolverState } from './reports.js';

function fingerprint(value: unknown): number {
  return createHash('sha256').update(comparableText(value)).digest().readUIntBE(0, 6);
}

/** What differs between a case and the one that a state was saved with. */
export interface CaseChanges {
  /** Anything that the solution depends on. */
  equations: boolean;
  monitors: boolean;
  /** When to stop. */
  limits: boolean;
}

/** Makes the case's fingerprints part of the state. Call it once the saved state is restored. */
export function noteCase({ problem, state }: Context, saved?: SolverState): CaseChanges {
  const { monitors, time } = problem;
  const unused = { source: 0, initial: 0, exact: 0, monitors: 0, time: 0, outputEvery: 0, averageFrom: 0 };
  const prints = state.record('case', {
    equations: fingerprint({ ...problem, ...unused, outputFields: undefined }),
    monitors: fingerprint(monitors),
    limits: fingerprint(time),
  });
  const differs = (part: keyof CaseChanges): boolean =>
    saved !== undefined && saved.step > 0 && saved.numbers[`case.${part}`]?.[0] !== prints[part];
  return { equations: differs('equations'), monitors: differs('monitors'), limits: differs('limits') };
}
