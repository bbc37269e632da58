import { randomUUID } from 'node:crypto';
import type { CaseInput } from '../case/load.js';
import type { Farewell } from '../network/protocol.js';
import { TetraflowError, messageOf } from '../errors.js';
import type { Summary } from '../results/summary.js';
import { SIGNAL_EXIT_CODES } from '../signals.js';
import { Stopwatch } from '../stopwatch.js';
import { Cluster } from './membership/cluster.js';
import type { Emit } from './status/events.js';
import { type Launcher, chooseLauncher } from './membership/launchers.js';
import { RunStatus } from './status/run-status.js';
import { type RunOptions, checkOptions } from './options.js';

export type { RunOptions };

/** Ranks must not end as if all were done: a coordinator that resumes will need them started again. */
const INTERRUPTED: Farewell = { exitCode: SIGNAL_EXIT_CODES.SIGTERM };

async function coordinate(input: CaseInput, options: RunOptions, launcher?: Launcher): Promise<Summary> {
  const stopwatch = new Stopwatch('starting');
  const runStatus = new RunStatus(randomUUID());
  const stopper = new AbortController();
  let listenerFailure: { error: unknown } | undefined;
  const emit: Emit = (data) => {
    const event = { ...data, runId: runStatus.runId };
    runStatus.observe(event);
    try {
      if (!listenerFailure) options.onEvent?.(event);
    } catch (error) {
      listenerFailure = { error };
      stopper.abort(error);
    }
  };

  const cluster = await Cluster.open(options, launcher, runStatus, emit);
  const stop = (): void => stopper.abort(options.signal?.reason);
  options.signal?.addEventListener('abort', stop);
  let farewell = INTERRUPTED;
  try {
    options.signal?.throwIfAborted();
    // The ranks start up while the rest of the program is loaded and the mesh is read, which keeps a core to itself.
    cluster.warmUp(Math.min(options.ranks ?? 1, (launcher?.slots ?? 1) - 1));
    const { solveCase } = await import('./solve-case.js');
    const summary = await solveCase(input, { options, cluster, launcher, stopwatch, emit, signal: stopper.signal });
    if (summary.status !== 'interrupted') farewell = { exitCode: 0 };
    if (listenerFailure) throw listenerFailure.error;
    return summary;
  } catch (error) {
    if (error !== stopper.signal.reason)
      farewell = { exitCode: error instanceof TetraflowError ? error.exitCode : 4, message: messageOf(error) };
    throw error;
  } finally {
    options.signal?.removeEventListener('abort', stop);
    await cluster.close(farewell);
  }
}

/**
 * Solves a case and writes its results. Rejects with an InputError or a ClusterError if it cannot. However it ends,
 * no rank is left running.
 */
export async function run(input: CaseInput, options: RunOptions = {}): Promise<Summary> {
  checkOptions(options);
  return coordinate(input, options, chooseLauncher(options));
}

/** As `run`, but with ranks that something else starts. */
export async function runWithOutsideRanks(
  input: CaseInput,
  options: RunOptions & { ranks: number; listen: string },
): Promise<Summary> {
  checkOptions(options);
  return coordinate(input, options);
}
