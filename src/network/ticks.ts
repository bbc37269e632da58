// Silence is measured in ticks of our own timer, not by the clock. While this process computes or is suspended its
// timer stands still too, so it never blames another for what it had no chance to hear.

/** Ticks in a timeout. */
export const TICKS = 5;
/** A coordinator whose machine still takes calls for it is busy, not dead, for up to this many timeouts. */
export const BUSY_TIMEOUTS = 40;

export const DEFAULT_TIMEOUT_SECONDS = 15;
export const DEFAULT_WAIT_SECONDS = 300;

const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

export type Cancel = () => void;

export function everyTick(timeoutSeconds: number, action: () => void): Cancel {
  const timer = setInterval(action, Math.min((1000 * timeoutSeconds) / TICKS, LONGEST_TIMER_MILLISECONDS));
  return () => clearInterval(timer);
}

export function countdown(seconds: number, expire: () => void): Cancel {
  let left = TICKS;
  const cancel = everyTick(seconds, () => {
    if (--left > 0) return;
    cancel();
    expire();
  });
  return cancel;
}
