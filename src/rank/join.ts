import { setTimeout as sleep } from 'node:timers/promises';
import { trusting } from '../network/credentials.js';
import { dial } from '../network/dial.js';
import type { Farewell } from '../network/protocol.js';
import { DEFAULT_TIMEOUT_SECONDS } from '../network/ticks.js';
import { ClusterError, InputError, messageOf } from '../errors.js';
import { Heap } from '../kernels/heap.js';
import { preloadKernels } from '../kernels/machine-code.js';
import { Liveness } from './liveness.js';
import type { RankOptions } from './options.js';
import { Session } from './session.js';

const FIRST_RETRY_MILLISECONDS = 50;
const LONGEST_RETRY_MILLISECONDS = 1000;

/** Calls until the coordinator answers or the time is up. Gives no session if the rank is asked to leave. */
async function connect(
  options: RankOptions,
  liveness: Liveness,
  seconds: number,
  previous?: Session,
): Promise<Session | undefined> {
  const { url, token, trust, signal } = options;
  const deadline = performance.now() + 1000 * seconds;
  const dialling = { token, tls: trusting(trust), timeout: previous?.timeout ?? DEFAULT_TIMEOUT_SECONDS, signal };
  for (let attempt = 0; !signal.aborted; attempt++) {
    let session: Session | undefined;
    try {
      const within = attempt === 0 ? undefined : Math.max(1, (deadline - performance.now()) / 1000);
      await dial(url, { ...dialling, within }, (link) => (session = new Session(link, options, liveness, previous)));
      return session;
    } catch (error) {
      if (signal.aborted) break;
      const left = deadline - performance.now();
      if (error instanceof InputError || left <= 0) throw error;
      if (attempt === 0) options.onEvent?.({ event: 'rank.waiting', coordinator: url, reason: messageOf(error) });
      await sleep(Math.min(FIRST_RETRY_MILLISECONDS * 1.5 ** attempt, LONGEST_RETRY_MILLISECONDS, left));
    }
  }
  return undefined;
}

/** No coordinator was there to begin with, for as long as the rank was to wait. */
export class NoCoordinator extends ClusterError {}

/** Serves a coordinator until it says goodbye. If it is lost, tries for one timeout to join it, or its successor. */
export async function join(options: RankOptions): Promise<Farewell> {
  preloadKernels();
  const liveness = new Liveness();
  // Fails now if there is too little address space. A rank that the coordinator started can tell it the cause later.
  if (!options.id) new Heap();
  let session: Session | undefined;
  let lost: string | undefined;
  for (;;) {
    const seconds = session?.timeout ?? options.wait;
    session = await connect(options, liveness, seconds, session).catch((error: unknown) => {
      if (error instanceof InputError) throw error;
      const situation = lost ? `The coordinator was lost (${lost}), and did not return` : 'No coordinator answered';
      throw new (lost ? ClusterError : NoCoordinator)(
        `${situation}${seconds ? ` within ${seconds} s` : ''}: ${messageOf(error)}.`,
      );
    });
    const end = await session?.ended;
    if (!session || options.signal.aborted) return { exitCode: options.signal.reason as number };
    if (typeof end === 'object') return end;
    lost = end!;
    if (options.id) throw new ClusterError(`The coordinator was lost: ${lost}.`);
    session.emit({ event: 'coordinator.lost', reason: lost });
    await sleep(FIRST_RETRY_MILLISECONDS);
  }
}
