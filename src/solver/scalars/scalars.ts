import type { Strided } from '../../problem/compile.js';
import { variablesOf } from '../../problem/expression.js';
import { reduce } from '../../comm/collectives.js';
import type { Boundary } from '../boundary.js';
import type { Context } from '../context.js';
import type { Momentum } from '../momentum.js';
import type { Projection } from '../projection.js';
import { Sampler, ownedCells } from '../sampler.js';
import { Turbulence } from '../turbulence/turbulence.js';
import { BalancedFluxes } from './balanced-fluxes.js';
import { ScalarGroup } from './group.js';
import { Ledger } from './ledger.js';
import { ScalarPair } from './pair.js';

/** An inlet with less k than this has not started to flow. Turbulence is then estimated for this Reynolds number at least. */
const STILL_INLET = 1e-15;
const LEAST_REYNOLDS = 1000;

/** The places of the scalars in each group: k and epsilon, then the species by diffusivity. */
function groupMembers({ problem: { scalars, turbulent } }: Context): number[][] {
  const groups = new Map<string, number[]>();
  scalars.forEach(({ diffusivity, schmidt }, member) => {
    const key = turbulent && member < 2 ? 'model' : `${diffusivity} ${schmidt}`;
    groups.set(key, [...(groups.get(key) ?? []), member]);
  });
  return [...groups.values()];
}

/** Every transported scalar of a run that has any. */
export class Scalars {
  readonly fluxes: BalancedFluxes;
  readonly groups: ScalarGroup[];
  readonly turbulence?: Turbulence;
  readonly ledger: Ledger;
  /** In the problem's order. */
  readonly all: { name: string; pair: ScalarPair; lane: number }[] = [];
  /** Whether a species enters the source of momentum or turbulence. */
  readonly speciesDriveFlow: boolean;

  constructor(
    private readonly context: Context,
    private readonly boundary: Boundary,
    private readonly momentum: Momentum,
    private readonly projection: Projection,
  ) {
    const { problem, space, cells } = context;
    const pairs = groupMembers(context).map((members) =>
      Array.from(
        { length: Math.ceil(members.length / 2) },
        (_, n) => new ScalarPair(context, boundary, members.slice(2 * n, 2 * n + 2)),
      ),
    );
    for (const pair of pairs.flat())
      pair.members.forEach((member, lane) => (this.all[member] = { name: problem.scalars[member].name, pair, lane }));
    this.fluxes = new BalancedFluxes(context, boundary, momentum, projection);
    this.turbulence = problem.turbulent ? new Turbulence(context, boundary, pairs[0][0]) : undefined;
    const transport = {
      context,
      fluxes: this.fluxes,
      turbulence: this.turbulence,
      localRanges: space.float64(4 * cells.count),
      vertexRanges: space.float64(4 * context.vertices.count),
    };
    this.groups = pairs.map((members, n) => new ScalarGroup(transport, members, n === 0 ? this.turbulence : undefined));
    this.ledger = new Ledger(context);
    const modelCount = problem.turbulent ? 2 : 0;
    const read = [...problem.sources.momentum, ...problem.sources.scalars.slice(0, modelCount)].flatMap((source) => [
      ...variablesOf(source),
    ]);
    this.speciesDriveFlow = this.all.slice(modelCount).some(({ name }) => read.includes(name));
  }

  get pairs(): ScalarPair[] {
    return this.groups.flatMap((group) => group.pairs);
  }

  /** For expressions that read the scalars. */
  get fields(): [string, Strided][] {
    return this.all.map(({ name, pair, lane }) => [name, pair.component(lane)]);
  }

  /** Where the case gives no initial value, a steady run starts from the boundary values, and an unsteady one from 0. */
  async setInitialValues(): Promise<void> {
    const { context, turbulence } = this;
    const { problem, cells, comm } = context;
    const steady = problem.time.mode === 'steady';
    for (const pair of this.pairs) {
      pair.bindSources(this.fields);
      pair.conditions.setTime(0);
      const { sums } = await reduce(comm, pair.conditions.inletIntegrals());
      const atInlets = sums[2] > 0 ? [sums[0] / sums[2], sums[1] / sums[2]] : undefined;
      let defaults = steady ? (atInlets ?? (await this.middleOfGivenValues(pair))) : [0, 0];
      if (pair === turbulence?.pair)
        defaults =
          (!steady && atInlets && atInlets[0] > STILL_INLET && atInlets) ||
          turbulence.estimate(await this.speedScale());
      pair.members.forEach((member, lane) => {
        const key = `initial.${problem.scalars[member].name}`;
        new Sampler(context, key, [problem.initial.scalars[member] ?? defaults[lane]], ownedCells(context)).evaluate(
          0,
          pair.values,
          2,
          lane,
        );
      });
      await cells.update(pair.values, 2);
    }
    turbulence?.checkInitialValues();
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

  /** The speed that the start, the boundaries or the forces suggest. */
  private async speedScale(): Promise<number> {
    const { comm, hydraulicLength, viscosity } = this.context;
    this.momentum.measure();
    const frictionSpeed = Math.sqrt(this.momentum.acceleration * hydraulicLength);
    const speeds = [
      this.momentum.measures[0],
      this.boundary.speed,
      20 * frictionSpeed,
      Math.sqrt(2 * this.projection.drivingPressure),
      (LEAST_REYNOLDS * viscosity) / hydraulicLength,
    ];
    return (await reduce(comm, [], [Math.max(...speeds)])).maxima[0];
  }
}
