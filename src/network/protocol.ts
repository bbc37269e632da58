// What a coordinator and its ranks say to each other.
//
//   hello → welcome, once a link. Then, for each epoch (one attempt at the run, by one set of ranks):
//   prepare → ready → start → steps, with a pause wherever there is something to write → finished.
//
// At a pause a rank lists its fields, and the coordinator fetches them a block at a time, so that it never holds more
// than it needs. Then it tells the ranks to proceed.
import type { Problem } from '../problem/problem.js';
import type { Subdomain } from '../mesh/subdomain.js';
import type { Field, Outcome, SolverState, StepReport } from '../solver/reports.js';

/** Besides these, a checkpoint is written on request and at the end. */
export interface CheckpointPolicy {
  steps?: number;
  seconds?: number;
}

/** Without a host, the rank is on the coordinator's machine, which each of the others knows by its own name for it. */
export interface PeerAddress {
  host?: string;
  port: number;
  /** Ranks with the same one share memory. */
  machine?: string;
}

export type Transport = 'shared-memory' | 'websocket';

export interface Preparation {
  type: 'prepare';
  epoch: number;
  rank: number;
  key: string;
  /** Whether some rank reaches the coordinator from beyond loopback. */
  spread: boolean;
  /** Whether ranks on one machine may share memory. */
  shareMemory: boolean;
}

export interface Assignment<Values = Field['values']> {
  type: 'start';
  peers: PeerAddress[];
  problem: Problem;
  subdomain: Subdomain;
  /** Where to continue from, with values for every local entity. */
  state?: Omit<SolverState, 'fields'> & { fields: (Omit<Field, 'values'> & { values: Values })[] };
  checkpoints?: CheckpointPolicy;
}

/** Asks for a run of the entities that a rank owns, in one of the fields of its pause. */
export interface Fetch {
  type: 'fetch';
  field: number;
  first: number;
  count: number;
}

export interface Farewell {
  exitCode: number;
  message?: string;
}

export type ToRank =
  | { type: 'welcome'; runId: string; timeout: number }
  | { type: 'beat' }
  | Preparation
  | Assignment
  | { type: 'stop' }
  | { type: 'save' }
  | Fetch
  | { type: 'proceed' }
  | ({ type: 'bye' } & Farewell);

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

export interface FieldOutline extends Omit<Field, 'values'> {
  /** Bytes per number. */
  precision: 4 | 8;
}

export interface Pause {
  type: 'pause';
  step: number;
  time: number;
  final: boolean;
  /** Whether a longer run would have an output here too. */
  scheduled: boolean;
  /** Its fields are numbered first, then those of the output. */
  state?: { numbers: SolverState['numbers']; fields: FieldOutline[] };
  output: FieldOutline[];
}

/** What a rank says within an epoch. */
export type Progress =
  | ({ type: 'ready' } & PeerAddress)
  // From rank 0 alone, since every rank holds the same report.
  | { type: 'step'; report: StepReport }
  | { type: 'timing'; step: number; cost: RankCost }
  | Pause
  // The answer to a fetch.
  | { type: 'field'; values: Field['values'] }
  | { type: 'finished'; outcome: Outcome; cost: RankCost; transports?: Transport[] }
  | { type: 'broken'; reason: string }
  | { type: 'failed'; message: string; exitCode: number };

export interface Hello {
  type: 'hello';
  /** Names the rank in its pulses. A rank that the coordinator started was told it. */
  id: string;
  /** The rank that it would like to be. */
  index?: number;
  pid: number;
  host: string;
}

export type ToCoordinator =
  | Hello
  // `stuck`: for a whole timeout it has been waiting for that rank; or, with −1, for the coordinator.
  | { type: 'beat'; stuck?: number }
  // It has been told to end, and will when the coordinator says goodbye.
  | { type: 'leaving' }
  | (Progress & { epoch: number });
