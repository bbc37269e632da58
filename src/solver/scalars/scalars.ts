import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import { variablesOf } from '../../problem/expression.js';
import type { Boundaries } from '../boundaries/boundaries.js';
import type { Context } from '../context.js';
import type { Projection } from '../pressure/projection.js';
import { Sampler, ownedCells } from '../sampler.js';
import { BalancedFluxes } from './balanced-fluxes.js';
import { ScalarGroup } from './group.js';
import { Ledger } from './ledger.js';
import type { ScalarModel } from './model.js';
import { ScalarPair } from './pair.js';

/** The places of the scalars in each group: the model's, then the species by diffusivity. */
function groupMembers({ problem: { scalars } }: Context): number[][] {
  const groups = new Map<string, number[]>();
  scalars.forEach(({ diffusivity, schmidt, modelled }, member) => {
    const key = modelled ? 'model' : `${diffusivity} ${schmidt}`;
    groups.set(key, [...(groups.get(key) ?? []), member]);
  });
  return [...groups.values()];
}

/** Every transported scalar of a run that has any. */
export class Scalars {
  readonly fluxes: BalancedFluxes;
  readonly groups: ScalarGroup[];
  readonly ledger: Ledger;
  /** In the problem's order. */
  readonly all: { name: string; pair: ScalarPair; lane: number }[] = [];
  /** Whether a species enters the source of momentum or of the model. */
  readonly speciesDriveFlow: boolean;

  /** `eddyViscosity` is on the tetrahedra. */
  constructor(
    private readonly context: Context,
    boundaries: Boundaries,
    projection: Projection,
    readonly eddyViscosity?: Float64s,
    readonly model?: ScalarModel,
  ) {
    const { problem, space, cells, vertices } = context;
    const pairs = groupMembers(context).map((members) =>
      Array.from({ length: Math.ceil(members.length / 2) }, (_, n) => {
        const ownModel = problem.scalars[members[0]].modelled ? model : undefined;
        return new ScalarPair(context, boundaries, members.slice(2 * n, 2 * n + 2), ownModel);
      }),
    );
    for (const pair of pairs.flat())
      pair.members.forEach((member, lane) => (this.all[member] = { name: problem.scalars[member].name, pair, lane }));
    model?.attach(pairs[0][0]);
    this.fluxes = new BalancedFluxes(context, boundaries, projection);
    const [localRanges, vertexRanges] = [cells, vertices].map(({ count }) => space.float64(4 * count));
    const transport = { context, fluxes: this.fluxes, eddyViscosity, localRanges, vertexRanges };
    this.groups = pairs.map((members) => new ScalarGroup(transport, members));
    this.ledger = new Ledger(context);
    const driving = [
      ...problem.sources.momentum,
      ...problem.sources.scalars.filter((_, n) => problem.scalars[n].modelled),
    ];
    const read = [...driving.flatMap((source) => [...variablesOf(source)]), ...(problem.viscosityModel.reads ?? [])];
    this.speciesDriveFlow = problem.scalars.some(({ name, modelled }) => !modelled && read.includes(name));
  }

  /** On this rank: the largest ∂source/∂y, and the largest rate at which any source acts. */
  sourceRates(time: number): { growing: number; fastest: number } {
    let [growing, fastest] = [0, this.model?.fastestRate() ?? 0];
    for (const pair of this.pairs) {
      if (!pair.sourceSlopes) continue;
      pair.updateSources(time);
      const [up, down] = [1, -1].map((sign) =>
        this.context.kernels.largestMultiple(pair.sourceSlopes!.length, sign, pair.sourceSlopes!),
      );
      [growing, fastest] = [Math.max(growing, up), Math.max(fastest, up, down)];
    }
    return { growing, fastest };
  }

  /** How often each of the model's scalars had to be raised to stay positive. */
  countFloored(): Promise<Record<string, number>> | undefined {
    return this.groups[0].positivity?.count();
  }

  get pairs(): ScalarPair[] {
    return this.groups.flatMap((group) => group.pairs);
  }

  /** For expressions that read the scalars. */
  get fields(): [string, Strided][] {
    return this.all.map(({ name, pair, lane }) => [name, pair.component(lane)]);
  }

  /** Where the case gives no initial value, a steady run starts from the boundary values, and an unsteady one from 0. */
  async setInitialValues(scales: () => Promise<[speed: number, length: number]>): Promise<void> {
    const { context } = this;
    const { problem, cells, comm } = context;
    const steady = problem.time.mode === 'steady';
    for (const pair of this.pairs) {
      pair.bindSources(this.fields);
      pair.conditions.setTime(0);
      const { sums } = await reduce(comm, pair.conditions.inletIntegrals());
      const atInlets = sums[2] > 0 ? [sums[0] / sums[2], sums[1] / sums[2]] : undefined;
      const defaults = steady && !pair.model ? (atInlets ?? (await this.middleOfGivenValues(pair))) : [0, 0];
      pair.model?.setStartingValues(atInlets, ...(await scales()));
      pair.members.forEach((member, lane) => {
        const initial = problem.initial.scalars[member] ?? (pair.model ? undefined : defaults[lane]);
        const key = `initial.${problem.scalars[member].name}`;
        if (initial !== undefined)
          new Sampler(context, key, [initial], ownedCells(context)).evaluate(0, pair.values, 2, lane);
      });
      await cells.update(pair.values, 2);
    }
    this.groups[0].positivity?.checkInitialValues();
  }

  /** Makes the values as they stand the initial state. */
  async begin(): Promise<void> {
    for (const group of this.groups) {
      for (const pair of group.pairs) {
        await group.settle(pair, 0);
        pair.previous.set(pair.values);
        await pair.measure(pair.values, this.fluxes.outflows);
        pair.envelope.set(pair.range);
      }
      this.ledger.open(group, await group.measure('previous'));
    }
  }

  private async middleOfGivenValues({ conditions }: ScalarPair): Promise<number[]> {
    const { maxima } = await reduce(this.context.comm, [], [...conditions.extremes]);
    return [0, 1].map((lane) => (maxima[2 + lane] - maxima[lane]) / 2 || 0);
  }
}
