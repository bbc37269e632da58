import type { Strided } from '../../problem/compile.js';
import type { Expression } from '../../problem/expression.js';
import { flowVariable } from '../../problem/reader.js';
import type { Flow } from '../flow.js';
import { Sampler, ownedCells } from '../sampler.js';
import { type Monitor, type MonitorSite, monitorKind } from './monitor.js';

const COMPONENTS = ['u', 'v', 'w'];

/** Σ |C| f over the cells, for expressions f of position, time, velocity and the scalars. */
class Integrals implements Monitor {
  private readonly samplers: Sampler[];

  constructor(
    private readonly flow: Flow,
    sites: MonitorSite<{ integrand: Expression }>[],
  ) {
    const { context, momentum, scalars } = flow;
    const fields = [
      ...(scalars?.fields ?? []),
      ...COMPONENTS.map((name, offset): [string, Strided] => [
        flowVariable(name),
        { values: momentum.velocity, offset, stride: 4 },
      ]),
    ];
    this.samplers = sites.map(
      ({ spec }) =>
        new Sampler(context, `monitors.integrals.${spec.name}`, [spec.integrand], ownedCells(context), fields),
    );
  }

  ownSums(): number[] {
    const { kernels, cells, geometry, scratch } = this.flow.context;
    return scratch.lend('the integrals', (values) =>
      this.samplers.map((sampler) => {
        sampler.evaluate(this.flow.clock.time, values);
        return kernels.dotProduct(cells.owned, values, geometry.cellVolumes);
      }),
    );
  }
}

export const integrals = monitorKind({
  key: 'integrals',
  description: 'Expressions, by name, that are integrated over the volume at every step. They may use u, v and w.',
  keys: ({ value }) => value,
  read: (given, reader) => ({ width: 1, integrand: reader.fieldExpression([], given, COMPONENTS) }),
  create: (flow, sites) => new Integrals(flow, sites),
  columns: () => [['.integral', ([integral]) => integral]],
  summarise: ([integral]) => integral,
});
