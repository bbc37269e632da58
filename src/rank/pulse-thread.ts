// A thread that speaks for a rank while it computes. It stops when the process is frozen, and only then.
import { parentPort } from 'node:worker_threads';
import { exitAtOnce } from '../libc.js';
import { type Cancel, TICKS, everyTick } from '../network/ticks.js';
import { Knock } from './knock.js';
import type { PulseOrder } from './liveness.js';

function keepPulse({ door, id, timeout, turns }: PulseOrder): Cancel {
  let [seen, failures] = [-1, 0];
  let knock: Knock | undefined;
  return everyTick(timeout, () => {
    const busy = Atomics.load(turns, 0) === seen;
    seen = Atomics.load(turns, 0);
    if (busy && knock?.state === 'queued') return;
    failures = busy && knock && knock.state !== 'answered' ? failures + 1 : 0;
    // The coordinator is gone, and the main thread is in no state to be told.
    if (failures >= TICKS - 1) exitAtOnce(4);
    knock?.close();
    knock = busy ? new Knock(door, 'POST', `/pulse/${id}`) : undefined;
  });
}

let stop: Cancel | undefined;
parentPort!.on('message', (order?: PulseOrder) => {
  stop?.();
  stop = order && keepPulse(order);
});
