import { createRequire } from 'node:module';
import type * as Pino from 'pino';
import type { RunEvent } from '../coordinator/status/events.js';
import type { RankEvent } from '../rank/options.js';

/** Steps are logged one by one until they have come too fast for this long a stretch. */
const STEP_BURST = 1000;
const STEPS_PER_SECOND = 10;

const WARNINGS = ['warning', 'rank.lost', 'link.lost', 'run.resized', 'connection.refused', 'coordinator.lost'];

function levelOf(event: RunEvent | RankEvent): 'info' | 'warn' | 'error' {
  if ((event.event === 'run.finished' || event.event === 'rank.ended') && event.message) return 'error';
  return WARNINGS.includes(event.event) ? 'warn' : 'info';
}

/** One event a line on standard output. The logger is loaded at the first, by when the ranks are starting up. */
export function jsonLog(): (event: RunEvent | RankEvent) => void {
  let log: Pino.Logger | undefined;
  return (event) => {
    if (!log) {
      const { pino, destination } = createRequire(import.meta.url)('pino') as typeof Pino;
      // No base fields: `pid` is a rank's, in the events that have it. A log that cannot be written stops no run.
      log = pino(
        { base: null },
        destination({ sync: true }).on('error', () => (log!.level = 'silent')),
      );
    }
    log[levelOf(event)](event);
  };
}

/** Thins out step events that come too fast. The latest is never lost: it goes out before any event that follows it. */
export function limitSteps(write: (event: RunEvent) => void, now = () => performance.now()): (event: RunEvent) => void {
  let [allowance, counted] = [STEP_BURST, now()];
  let held: RunEvent | undefined;
  return (event) => {
    if (event.event === 'step') {
      allowance = Math.min(STEP_BURST, allowance + ((now() - counted) / 1000) * STEPS_PER_SECOND);
      counted = now();
      held = allowance < 1 ? event : undefined;
      if (held) return;
      allowance--;
    }
    if (held) write(held);
    held = undefined;
    write(event);
  };
}
