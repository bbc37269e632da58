// Several ranks from one command. Each is a child process, so that one that crashes does not take the others along.
import { type ChildProcess, fork } from 'node:child_process';
import { ClusterError } from '../errors.js';
import { dieWithParent } from '../libc.js';

/** Of one rank, in a row: a rank that has lived for STEADY_MILLISECONDS has a clean record again. */
const MOST_RESTARTS = 5;
const STEADY_MILLISECONDS = 600_000;
/** The ranks of a run end together. One that lingers for this long is frozen. */
const LINGER_MILLISECONDS = 10_000;
const LEFT = 'left';

/** Called by a rank of a group as it starts. If it alone is told to end, another takes its place. */
export function enterGroup(signal: AbortSignal): void {
  dieWithParent();
  signal.addEventListener('abort', () => process.send?.(LEFT, () => {}));
}

/**
 * Runs this process's own command `count` times, each with the further arguments of its place. Resolves with the exit
 * code of the first rank that ends for good. `signal` passes SIGTERM on; its reason is an exit code.
 */
export async function runGroup(
  count: number,
  argumentsOf: (place: number) => string[],
  signal: AbortSignal,
): Promise<number> {
  const [, program, ...common] = process.argv;
  const children: ChildProcess[] = [];
  const tellAll = (name: NodeJS.Signals): void => children.forEach((child) => child.kill(name));
  let ending: number | Error | undefined;
  const end = (outcome: number | Error): void => {
    if (ending !== undefined) return;
    ending = outcome;
    // Those that were told to end may be waiting for a checkpoint, and their launcher has its own deadline.
    if (signal.aborted) return;
    if (outcome instanceof Error) tellAll('SIGTERM');
    setTimeout(() => tellAll('SIGKILL'), LINGER_MILLISECONDS).unref();
  };

  /** Resolves with the exit code, or else with why the rank is to be replaced. */
  const runOnce = (place: number): Promise<number | string> =>
    new Promise((resolve) => {
      const child = (children[place] = fork(program, [...common, ...argumentsOf(place)]));
      let left = false;
      child.on('message', (message) => (left ||= message === LEFT));
      child.on('error', (error) => resolve(`could not start: ${error.message}`));
      child.on('close', (code, cause) => resolve(left ? 'was told to end' : (code ?? `ended with ${cause}`)));
    });
  const keepRunning = async (place: number): Promise<void> => {
    for (let restarts = 0; ending === undefined; restarts++) {
      const start = performance.now();
      const outcome = signal.aborted ? (signal.reason as number) : await runOnce(place);
      if (performance.now() > start + STEADY_MILLISECONDS) restarts = 0;
      if (typeof outcome === 'number') end(outcome);
      else if (restarts >= MOST_RESTARTS)
        end(new ClusterError(`A rank ${outcome}, after it had been started again ${MOST_RESTARTS} times.`));
    }
  };

  signal.addEventListener('abort', () => tellAll('SIGTERM'));
  await Promise.all(Array.from({ length: count }, (_, place) => keepRunning(place)));
  if (ending instanceof Error) throw ending;
  return ending!;
}
