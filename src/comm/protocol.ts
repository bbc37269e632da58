// What a coordinator and its ranks say to each other.
import type { Problem } from '../case/problem.js';
import type { Subdomain } from '../mesh/subdomain.js';
import type { Field, Outcome, SolverState, StepReport } from '../solver/reports.js';

export interface Assignment {
  type: 'start';
  peers: string[];
  problem: Problem;
  subdomain: Subdomain;
  /** Where to continue from, with values for every local entity. */
  state?: SolverState;
}

export type ToRank = Assignment | { type: 'stop' };

export interface RankCost {
  rank: number;
  tetrahedra: number;
  computeSeconds: number;
  waitSeconds: number;
  messages: number;
  bytesSent: number;
  peakMemoryBytes: number;
  /** Seconds by phase, waiting included. */
  phases: Record<string, number>;
}

export type ToCoordinator =
  | { type: 'hello'; rank: number; pid: number; host: string; url: string }
  // From rank 0 alone, since every rank holds the same report.
  | { type: 'step'; report: StepReport }
  // The rank's own share of each field.
  | { type: 'output'; step: number; time: number; final: boolean; fields: Field[] }
  | { type: 'finished'; outcome: Outcome; cost: RankCost }
  | { type: 'failed'; message: string; exitCode: number };
