import type { Context } from '../context.js';

/** In SI units. A plain resistance is the first alone. */
export interface WindkesselSettings {
  proximal: number;
  compliance: number;
  distal: number;
  initial: number;
}

/**
 * What lies behind an outlet: its pressure rises by R_p Q + P, with C dP/dt = Q − P/R_d. The projection finds Q and
 * that rise together, from `rise` = `base` + `impedance` × Q at the end of the step.
 */
export class Windkessel {
  /** Per unit density. */
  base = 0;
  impedance = 0;
  /** P in pascals, Q, and the rise per unit density, when they were last solved for. */
  private readonly state: { stored: number; flowRate: number; rise: number };
  private readonly density: number;

  constructor(
    { state, problem }: Context,
    name: string,
    private readonly settings: WindkesselSettings,
  ) {
    this.density = problem.density;
    const stored = problem.time.mode === 'steady' ? 0 : settings.initial;
    this.state = state.record(`windkessel.${name}`, { stored, flowRate: NaN, rise: stored / this.density });
  }

  get rise(): number {
    return this.state.rise;
  }

  /**
   * Begins a step; `rate` is 1/Δt, or 0 in a steady run. `flowRate` serves until one has been solved for.
   * The equation is integrated exactly for a Q that is linear in time, so the step may be longer than R_d C.
   */
  advance(rate: number, flowRate: number): void {
    const { proximal, compliance, distal } = this.settings;
    const earlier = Number.isNaN(this.state.flowRate) ? flowRate : this.state.flowRate;
    const span = 1 / (rate * distal * compliance);
    const [decay, meanDecay] = [Math.exp(-span), -Math.expm1(-span) / span];
    this.base = (decay * this.state.stored + distal * (meanDecay - decay) * earlier) / this.density;
    this.impedance = (proximal + distal * (1 - meanDecay)) / this.density;
  }

  accept(flowRate: number): void {
    const rise = this.base + this.impedance * flowRate;
    Object.assign(this.state, { flowRate, rise, stored: this.density * rise - this.settings.proximal * flowRate });
  }
}
