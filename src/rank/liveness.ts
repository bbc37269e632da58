import { Worker } from 'node:worker_threads';
import type { Link } from '../network/link.js';
import { BUSY_TIMEOUTS, type Cancel, TICKS, everyTick } from '../network/ticks.js';
import { type Door, Knock } from './knock.js';

export interface Pulse {
  door: Door;
  id: string;
  timeout: number;
}

export interface PulseOrder extends Pulse {
  /** Counts the main thread's ticks, in shared memory. */
  turns: Int32Array;
}

const KNOCK_AFTER_TICKS = 3;

/** Shows the coordinator that this rank lives, and finds out when the coordinator does not. */
export class Liveness {
  private readonly thread = new Worker(new URL('pulse-thread.js', import.meta.url));

  constructor() {
    this.thread.unref();
  }

  /** Calls `beat` every tick, and drops the link if the coordinator is lost. */
  watch(link: Link, pulse: Pulse, beat: () => void): Cancel {
    const turns = new Int32Array(new SharedArrayBuffer(4));
    this.thread.postMessage({ ...pulse, turns } satisfies PulseOrder);
    let knock: Knock | undefined;
    const cancel = everyTick(pulse.timeout, () => {
      Atomics.add(turns, 0, 1);
      beat();
      const silence = ++link.silentTicks;
      if (silence === KNOCK_AFTER_TICKS) {
        knock?.close();
        knock = new Knock(pulse.door, 'GET', '/healthz');
      }
      if (silence > (knock?.state === 'queued' ? BUSY_TIMEOUTS * TICKS : TICKS))
        link.drop(`nothing was heard from it for ${Math.round(((silence - 1) * pulse.timeout) / TICKS)} s`);
    });
    return () => {
      cancel();
      knock?.close();
      this.thread.postMessage(undefined);
    };
  }
}
