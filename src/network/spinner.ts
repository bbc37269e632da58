import { coreYielder } from '../libc.js';

const SPIN_MILLISECONDS = 1;
/** Handing the core over costs a system call, which the shortest waits are spared. */
const GREEDY_MILLISECONDS = 0.002;
/** To be kept off the core for this long means that something with much to do shares it. */
const DISPLACED_MILLISECONDS = 0.5;
const MOST_STRIKES = 10;

/**
 * Paces the start of a wait, which is spent polling: that is far quicker than to sleep and be woken. Between polls it
 * offers its core to others, so ranks may outnumber cores. But a busy process keeps a core that it is offered, where
 * a sleeper would have had it back at once. So each time that happens, half as many waits begin this way.
 */
export class Spinner {
  private readonly yieldCore = coreYielder();
  private strikes = 0;
  private skipped = 0;
  private start = 0;

  /** Whether to poll in the wait that begins now. */
  begin(now: number): boolean {
    if (!this.yieldCore || ++this.skipped < 2 ** (this.strikes - 1)) return false;
    this.skipped = 0;
    this.start = now;
    this.strikes = Math.max(0, this.strikes - 1);
    return true;
  }

  /** Pauses after a poll that found nothing. Returns whether to poll again. */
  pause(): boolean {
    const before = performance.now();
    if (before < this.start + GREEDY_MILLISECONDS) return true;
    this.yieldCore!();
    const after = performance.now();
    if (after < before + DISPLACED_MILLISECONDS) return after < this.start + SPIN_MILLISECONDS;
    // One more than `begin` took away.
    this.strikes = Math.min(MOST_STRIKES, this.strikes + 2);
    return false;
  }
}
