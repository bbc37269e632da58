import type { StateStore } from '../state-store.js';

/** Progress is reviewed after this many iterations. */
const WINDOW = 25;
const LARGEST_CAUTION = 32;
/** A stall below this change is put down to the limiter switching. */
const NEARLY_CONVERGED = 3e-3;
/** A change of the velocity beyond this, and well beyond the least so far, is the start of a blow-up. */
const ALARMING = 0.2;

/** Watches a steady run, and steadies it when it goes round in circles. */
export class SteadyProgress {
  private readonly state: Record<
    'caution' | 'frozen' | 'plain' | 'sinceReview' | 'best' | 'earlierBest' | 'calmest' | 'speed' | 'drift' | 'path',
    number
  >;

  constructor(
    store: StateStore,
    private readonly hasLimiter: boolean,
  ) {
    this.state = store.record('progress', {
      caution: 1,
      frozen: 0,
      plain: 0,
      sinceReview: 0,
      // The least change in this window, in the one before, and of the velocity ever.
      best: Infinity,
      earlierBest: Infinity,
      calmest: Infinity,
      // The mean speed: its last value, and its net and total movement in this window.
      speed: 0,
      drift: 0,
      path: 0,
    });
  }

  /** By how much Δτ is shortened. */
  get caution(): number {
    return this.state.caution;
  }

  /** Whether the scalars' limiter should stop switching. */
  get frozen(): boolean {
    return this.state.frozen > 0;
  }

  /** Whether to go without acceleration, which can get stuck where plain steps would move on. */
  get plain(): boolean {
    return this.state.plain > 0;
  }

  noteSpeed(speed: number): void {
    const { state } = this;
    state.drift += speed - state.speed;
    state.path += Math.abs(speed - state.speed);
    state.speed = speed;
  }

  noteChanges(largest: number, ofVelocity: number): void {
    const { state } = this;
    if (ofVelocity > Math.max(ALARMING, 3 * state.calmest)) this.beCautious();
    state.calmest = Math.min(state.calmest, ofVelocity);
    state.best = Math.min(state.best, largest);
    if (++state.sinceReview < WINDOW) return;

    const stalled = state.best > 0.9 * state.earlierBest;
    // A flow that is still developing moves one way, however level its residual.
    const circling = stalled && Math.abs(state.drift) <= 0.5 * state.path;
    const settled = ofVelocity < 1e-3 * state.best;
    const mayFreeze = this.hasLimiter && !this.frozen && (state.best < NEARLY_CONVERGED || settled);
    if (mayFreeze && stalled && (circling || settled || state.best < NEARLY_CONVERGED / 10)) state.frozen = 1;
    else if (circling && !settled) this.beCautious();
    else if (Math.abs(state.drift) > 0.9 * state.path && state.best > 0.7 * state.earlierBest)
      state.caution = Math.max(1, state.caution / 2);
    state.plain = Number(stalled && !this.plain);
    Object.assign(state, { earlierBest: state.best, best: Infinity, sinceReview: 0, drift: 0, path: 0 });
  }

  private beCautious(): void {
    this.state.caution = Math.min(LARGEST_CAUTION, 2 * this.state.caution);
    this.state.earlierBest = Infinity;
  }
}
