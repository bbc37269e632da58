import { reduce } from '../../comm/collectives.js';
import type { Flow } from '../flow.js';

/** How much each field changed in a step: the root mean square, over the field's own size. */
export class Changes {
  private readonly peak: { speed: number };

  constructor(private readonly flow: Flow) {
    this.peak = flow.context.state.record('peak', { speed: 0 });
  }

  /** For velocity and pressure: the squared change, the squared size, and the number of unknowns. */
  ownSums(): number[] {
    const { context, momentum, projection } = this.flow;
    const { kernels, cells, vertices } = context;
    // A steady iteration ends by measuring itself.
    if (context.problem.time.mode !== 'steady') momentum.measure();
    return [
      momentum.measures[3],
      momentum.measures[2],
      cells.owned,
      kernels.squaredDistance(vertices.owned, projection.pressure, projection.previous),
      kernels.squaredDistance(vertices.owned, projection.pressure, undefined),
      vertices.owned,
    ];
  }

  /** From the sum of every rank's sums. The sizes have floors, for a flow that comes to rest or has no pressure. */
  ofFlow(sums: number[]): Record<string, number> {
    const { hydraulicLength } = this.flow.boundaries;
    const viscosity = this.flow.momentum.viscosity.typical;
    const [speedChange, speed] = [0, 1].map((k) => Math.sqrt(sums[k] / sums[2]));
    const [pressureChange, pressure] = [3, 4].map((k) => Math.sqrt(sums[k] / sums[5]));
    // What the pressure could drive: by Bernoulli, or against viscosity.
    const driven = Math.min(Math.sqrt(pressure), (pressure * hydraulicLength) / viscosity || 0);
    this.peak.speed = Math.max(this.peak.speed, speed);
    const speedScale = Math.max(speed, 1e-3 * this.peak.speed, 1e-5 * driven);
    const pressureScale = Math.max(pressure, speedScale ** 2 + (viscosity * speedScale) / hydraulicLength);
    return { velocity: speedChange / (speedScale || 1), pressure: pressureChange / (pressureScale || 1) };
  }

  /** Measuring also brings the scalars' ranges up to date.  */
  async ofScalars(): Promise<Record<string, number>> {
    const { scalars, context } = this.flow;
    const entries: [string, number][] = [];
    for (const pair of scalars?.pairs ?? []) {
      for (const [lane, { rootMeanSquare, size, low, high }] of (
        await pair.measure(pair.previous, scalars!.fluxes.outflows)
      ).entries()) {
        const scale = pair.model ? size : Math.max(high - low, 1e-3 * pair.scale(lane));
        entries.push([context.problem.scalars[pair.members[lane]].name, rootMeanSquare / scale]);
      }
    }
    if (scalars?.model?.steep) entries[1][1] = await this.ofSteepScalar();
    return Object.fromEntries(entries);
  }

  /** Its root mean square would be that of a few cells at the wall. So its change counts as far as it changes ν_t. */
  private async ofSteepScalar(): Promise<number> {
    const { context, scalars, momentum } = this.flow;
    const { values, previous } = scalars!.pairs[0];
    const own = context.scratch.lend('the changes', (out) => {
      context.kernels.measureSteepChange(values, previous, momentum.viscosity.varying!.cells, out);
      return [out[0], out[1]];
    });
    const { sums } = await reduce(context.comm, own);
    return Math.sqrt(sums[0] / sums[1]);
  }
}
