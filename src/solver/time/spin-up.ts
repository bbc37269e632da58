import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import type { Flow } from '../flow.js';
import { spinUpFactor } from './steady-controls.js';

/**
 * Turbulent flow that a force drives round a periodic domain takes thousands of passes to gather its speed. But it is
 * nearly similar at every speed, so it can be scaled until its losses match the force's power.
 */
export class SpinUp {
  private constructor(private readonly flow: Flow) {}

  /** Nothing if anything else drives the flow. */
  static create(flow: Flow): SpinUp | undefined {
    const { context, boundaries, momentum, scalars } = flow;
    const closed = boundaries.all.every(({ condition }) => condition.passage === 'none' && !condition.velocity);
    const driven = context.subdomain.periods.length > 0 && momentum.force && !momentum.force.readsFields;
    return closed && driven && !context.problem.zones && scalars?.model ? new SpinUp(flow) : undefined;
  }

  /** After an iteration at this rate. */
  async scale(rate: number, shortenings?: Float64s): Promise<void> {
    const { context, momentum, scalars } = this.flow;
    const { kernels, cells, comm, scratch } = context;
    const { velocity, previous, force } = momentum;
    const own = scratch.lend('the spin-up', (out) => {
      kernels.measurePower(velocity, previous, force!.values, shortenings, out);
      return [out[0], rate * out[1]];
    });
    const [power, stored] = (await reduce(comm, own)).sums;
    const factor = spinUpFactor(power, stored);
    const [first, second] = scalars!.model!.speedPowers.map((exponent) => factor ** exponent);
    kernels.combine(velocity.length, factor, velocity, 0, velocity, velocity);
    kernels.scaleScalars(cells.count, first, second, scalars!.pairs[0].values);
  }
}
