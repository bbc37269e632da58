import type { Float64s } from '../../kernels/arrays.js';
import type { Strided } from '../../problem/compile.js';
import { type Expression, product, substitute, sum, variablesOf } from '../../problem/expression.js';
import { flowVariable } from '../../problem/reader.js';
import type { Flow } from '../flow.js';
import { Sampler, ownedCells } from '../sampler.js';
import { type Moment, type Monitor, type MonitorSite, monitorKind } from './monitor.js';

const COMPONENTS = ['u', 'v', 'w'];
/** In the order of the kernel sampleFlowOnCells. */
const DERIVED = ['shearRate', 'vorticity', 'pressure'];

function namedComponents(names: string[], values: Float64s): [string, Strided][] {
  return names.map((name, offset) => [flowVariable(name), { values, offset, stride: 4 }]);
}

/** Σ |C| f over the cells, for expressions f of position, time, the flow and the scalars. */
class Integrals implements Monitor {
  private readonly samplers: Sampler[];
  /** Only if an integrand uses one of them. */
  private readonly derived?: Float64s;

  constructor(
    private readonly flow: Flow,
    sites: MonitorSite<{ integrand: Expression }>[],
  ) {
    const { context, momentum, scalars, projection } = flow;
    const used = sites.flatMap(({ spec }) => [...variablesOf(spec.integrand)]);
    if (DERIVED.some((name) => used.includes(flowVariable(name))))
      this.derived = context.space.float64(4 * context.cells.owned);
    const fields = [
      ...(scalars?.fields ?? []),
      ...namedComponents(COMPONENTS, momentum.velocity),
      ...(this.derived ? namedComponents(DERIVED, this.derived) : []),
    ];
    const pressure = flowVariable('pressure');
    const inPascals = new Map([[pressure, sum(projection.open.level, product(context.problem.density, pressure))]]);
    this.samplers = sites.map(
      ({ spec: { name, integrand } }) =>
        new Sampler(
          context,
          `monitors.integrals.${name}`,
          [substitute(integrand, inPascals)],
          ownedCells(context),
          fields,
        ),
    );
  }

  ownSums({ velocity, staticPressure }: Moment): number[] {
    const { kernels, cells, geometry, scratch } = this.flow.context;
    if (this.derived) kernels.sampleFlowOnCells(velocity, staticPressure, this.derived);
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
  description:
    'Expressions, by name, that are integrated over the volume at every step. They may use u, v, w, pressure, shearRate and vorticity.',
  keys: ({ value }) => value,
  read: (given, reader) => ({ width: 1, integrand: reader.fieldExpression([], given, [...COMPONENTS, ...DERIVED]) }),
  create: (flow, sites) => new Integrals(flow, sites),
  columns: () => [['.integral', ([integral]) => integral]],
  summarise: ([integral]) => integral,
});
