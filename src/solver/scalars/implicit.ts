import type { Float64s } from '../../kernels/arrays.js';
import type { CellSystem } from '../cell-system.js';
import type { Context } from '../context.js';
import type { ScalarGroup } from './group.js';
import { LARGEST_OVERSHOOT, type Measures } from './pair.js';
import type { Scalars } from './scalars.js';

const CYCLES = 3;
const MOST_ROUNDS = 30;
const MOST_MODEL_ROUNDS = 4;
/** After this many rounds the limiter stops switching, so that the rest converge. */
const FREE_ROUNDS = 4;
/** A step is solved when the residual is this small against the step's change, and the imbalance against all that moves. */
const RESIDUAL = 2e-2;
const IMBALANCE = 2e-5;

/** The scalars' part of an implicit step. The slopes and the limiter lag, so it takes a few rounds. */
export class ImplicitScalars {
  private betas: number[] = [];
  private rounds = 0;

  constructor(
    private readonly context: Context,
    private readonly scalars: Scalars,
    private readonly system: CellSystem,
  ) {}

  /** Whether the momentum equation depends on the scalars. */
  get coupled(): boolean {
    return this.scalars.speciesDriveFlow || this.scalars.model !== undefined;
  }

  async extrapolate(step: number, ratio: number, time: number): Promise<void> {
    this.betas = [];
    this.rounds = 0;
    for (const group of this.scalars.groups) this.betas.push(await group.extrapolate(step, ratio, time));
    this.scalars.model?.update();
  }

  /** One round on the velocity as it stands. */
  async improve(time: number, velocity: Float64s): Promise<void> {
    await this.scalars.fluxes.update(velocity);
    for (const group of this.scalars.groups) {
      await this.evaluate(group, time, velocity);
      await this.correct(group, time);
    }
    this.rounds++;
  }

  /** Rounds on the step's final velocity, until every group is solved. */
  async finish(time: number, velocity: Float64s): Promise<void> {
    const { groups, ledger } = this.scalars;
    await this.improve(time, velocity);
    // Species that react with each other are solved together.
    const together = groups.some(({ pairs }) => pairs.some((pair) => pair.readsScalars));
    const measures = new Map<ScalarGroup, Measures[]>();
    for (let open = groups; open.length > 0; this.rounds++) {
      for (const group of together ? groups : open) {
        group.limiter.frozen = Number(this.rounds >= FREE_ROUNDS);
        await this.evaluate(group, time, velocity);
        measures.set(group, await group.measure('base'));
      }
      open = groups.filter((group) => this.rounds < 2 || !this.isSolved(group, measures.get(group)!));
      if (this.rounds >= MOST_ROUNDS && open.length > 0) {
        this.context.warnings.add(
          'In some steps the species were not fully solved, so they may not balance. A shorter time step helps.',
        );
        break;
      }
      for (const group of open) await this.correct(group, time);
    }
    for (const group of groups) group.limiter.frozen = 0;
    groups.forEach((group, n) => ledger.book(group, measures.get(group)!, group.rate, this.betas[n]));
  }

  private async evaluate(group: ScalarGroup, time: number, velocity: Float64s): Promise<void> {
    group.model?.prepareSources(velocity);
    await group.computeResiduals(time, this.context.scheme.slopes);
  }

  private async correct(group: ScalarGroup, time: number): Promise<void> {
    await group.correct(this.system, group.rate, CYCLES, time);
    group.model?.update();
  }

  private isSolved(group: ScalarGroup, measures: Measures[]): boolean {
    if (group.model && this.rounds >= MOST_MODEL_ROUNDS) return true;
    return group.pairs
      .flatMap((pair) => pair.members.map((_, lane) => ({ pair, lane })))
      .every(({ pair, lane }, n) => {
        const { moved, inflow, outflow, residual, imbalance } = measures[n];
        const traffic =
          group.rate * (moved + 1e-7 * this.context.volume * pair.scale(lane)) + Math.max(inflow, outflow);
        // Written so that a value that is not a number ends the rounds.
        if (residual > RESIDUAL * (group.rate * moved + 1e-2 * traffic)) return false;
        return (
          group.model !== undefined ||
          !(Math.abs(imbalance) > IMBALANCE * traffic || pair.overshoot(lane) > LARGEST_OVERSHOOT)
        );
      });
  }
}
