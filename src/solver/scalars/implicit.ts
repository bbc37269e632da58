import { reduce } from '../../comm/collectives.js';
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

/** Norms of one field after a step: how far it left its linear prediction, its change, and its size. */
export interface Surprise {
  surprise: number;
  change: number;
  size: number;
}

/** The scalars' part of an implicit step. The slopes and the limiter lag, so it takes a few rounds. */
export class ImplicitScalars {
  private betas: number[] = [];
  private rounds = 0;
  private readonly predictions: Float64s[];
  private readonly sums: Float64s;

  constructor(
    private readonly context: Context,
    private readonly scalars: Scalars,
    private readonly system: CellSystem,
  ) {
    this.predictions = scalars.pairs.map(({ values }) => context.space.float64(values.length));
    this.sums = context.space.float64(6);
  }

  /** Whether the momentum equation depends on the scalars. */
  get coupled(): boolean {
    return this.scalars.speciesDriveFlow || this.scalars.model !== undefined;
  }

  async extrapolate(step: number, ratio: number, time: number): Promise<void> {
    this.betas = [];
    this.rounds = 0;
    this.scalars.pairs.forEach(({ values, previous }, n) =>
      this.context.kernels.combine(values.length, 1 + ratio, values, -ratio, previous, this.predictions[n]),
    );
    for (const group of this.scalars.groups) this.betas.push(await group.extrapolate(step, ratio, time));
    this.scalars.model?.update?.();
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
    this.rounds = Math.min(this.rounds, 1);
    await this.improve(time, velocity);
    // Species that react with each other are solved together.
    const together = groups.some(({ pairs }) => pairs.some((pair) => pair.readsScalars));
    const measures = new Map<ScalarGroup, Measures[]>();
    for (let open = groups; open.length > 0; this.rounds++) {
      for (const group of together ? groups : open) {
        group.frozen = this.rounds >= FREE_ROUNDS;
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
    for (const group of groups) group.frozen = false;
    groups.forEach((group, n) => ledger.book(group, measures.get(group)!, group.rate, this.betas[n]));
  }

  /** After the step, in the problem's order. A species is set against its spread where that is less than its size. */
  async surprises(): Promise<Surprise[]> {
    const { kernels, cells, comm } = this.context;
    const { pairs, all } = this.scalars;
    const own = pairs.flatMap(({ values, previous }, n) => {
      kernels.measureSurprise(cells.owned, values, previous, this.predictions[n], 1, this.sums);
      return [...this.sums];
    });
    const [count, ...sums] = (await reduce(comm, [cells.owned, ...own])).sums;
    return all.map(({ pair, lane }) => {
      const [surprise, change, size] = [0, 2, 4].map((k) =>
        Math.sqrt(sums[6 * pairs.indexOf(pair) + k + lane] / count),
      );
      const spread = pair.scale(lane);
      return {
        surprise,
        change,
        size: pair.model ? size : Math.max(Math.min(size, spread), 1e-3 * spread, 1e-4 * size),
      };
    });
  }

  private async evaluate(group: ScalarGroup, time: number, velocity: Float64s): Promise<void> {
    group.model?.prepareSources(velocity, time);
    await group.computeResiduals(time, this.context.scheme.slopes);
  }

  private async correct(group: ScalarGroup, time: number): Promise<void> {
    await group.correct(this.system, group.rate, CYCLES, time);
    group.model?.update?.();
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
