import type { Door } from './knock.js';

/** What a rank that something else started says about itself. The run's own events are the coordinator's. */
export type RankEvent = { runId?: string; rank?: number } & (
  | { event: 'rank.waiting'; coordinator: string; reason: string }
  | { event: 'rank.connected'; coordinator: string }
  | { event: 'rank.assigned'; epoch: number }
  | { event: 'coordinator.lost'; reason: string }
  | { event: 'rank.ended'; exitCode: number; message?: string }
);

export interface RankOptions extends Door {
  /** Given to a rank that the coordinator started. Such a rank calls once, since it can be started again. */
  id?: string;
  index?: number;
  /** The address that other ranks should call. */
  advertise?: string;
  port?: number;
  /** Seconds to keep calling a coordinator that is not there yet. */
  wait: number;
  /** Asks the rank to leave, after a checkpoint if it is at work. The reason is its exit code. */
  signal: AbortSignal;
  onEvent?(event: RankEvent): void;
}

/** The innermost launcher first: mpirun inside a Slurm job sees both its own variable and Slurm's. */
const INDEX_VARIABLES = ['OMPI_COMM_WORLD_RANK', 'PMIX_RANK', 'PMI_RANK', 'SLURM_PROCID', 'JOB_COMPLETION_INDEX'];

export function indexFromEnvironment(environment = process.env): number | undefined {
  const text = INDEX_VARIABLES.map((name) => environment[name] ?? '').find((value) => /^\d{1,9}$/.test(value));
  return text === undefined ? undefined : Number(text);
}
