import { reduce } from '../../comm/collectives.js';
import type { Float64s } from '../../kernels/arrays.js';
import { operate, quotient } from '../../problem/expression.js';
import type { FieldExpressions } from '../../problem/problem.js';
import type { Flow } from '../flow.js';
import { Sampler, ownedCells, ownedVertices } from '../sampler.js';

/** Errors against the exact solution: sqrt(Σ_n Δt ‖eⁿ‖²), or ‖e‖ in a steady run. The pressure's mean is removed. */
export class ExactErrors {
  private readonly names: string[] = [];
  private readonly measures: ((time: number, pressure: Float64s) => [number, number])[] = [];
  private readonly squares: Float64Array;

  constructor(
    private readonly flow: Flow,
    exact: FieldExpressions,
  ) {
    const { context, momentum, projection, scalars } = flow;
    const { space, cells, vertices, geometry, kernels, problem } = context;
    const expected = space.float64(Math.max(3 * cells.owned, vertices.owned));
    const moments = space.float64(2);
    if (exact.pressure !== undefined) {
      const kinematic = quotient(operate('-', exact.pressure, projection.open.level), problem.density);
      const sampler = new Sampler(context, 'exact.pressure', [kinematic], ownedVertices(context));
      this.names.push('pressure');
      this.measures.push((time, pressure) => {
        sampler.evaluate(time, expected);
        kernels.errorMoments({
          count: vertices.owned,
          weights: geometry.vertexVolumes,
          x: pressure,
          xWidth: 1,
          y: expected,
          yWidth: 1,
          out: moments,
        });
        return [problem.density * moments[0], problem.density ** 2 * moments[1]];
      });
    }
    const compare = (name: string, sampler: Sampler, components: Float64s[], stride: number): void => {
      this.names.push(name);
      this.measures.push((time) => {
        sampler.evaluate(time, expected);
        const squares = components.map((values, k) => {
          kernels.errorMoments({
            count: cells.owned,
            weights: geometry.cellVolumes,
            x: values,
            xWidth: stride,
            y: expected.subarray(k),
            yWidth: components.length,
            out: moments,
          });
          return moments[1];
        });
        return [0, squares.reduce((a, b) => a + b)];
      });
    };
    if (exact.velocity) {
      const sampler = new Sampler(context, 'exact.velocity', exact.velocity, ownedCells(context));
      compare(
        'velocity',
        sampler,
        [0, 1, 2].map((axis) => momentum.velocity.subarray(axis)),
        4,
      );
    }
    scalars?.all.forEach(({ name, pair, lane }, n) => {
      const expression = exact.scalars[n];
      if (expression !== null)
        compare(
          name,
          new Sampler(context, `exact.${name}`, [expression], ownedCells(context)),
          [pair.values.subarray(lane)],
          2,
        );
    });
    this.squares = context.state.list('squaredErrors', this.names.length);
  }

  /** Adds the present errors with this weight. */
  async accumulate(weight: number, pressure: Float64s): Promise<void> {
    const { context, clock } = this.flow;
    context.stopwatch.enter('expressions');
    const { sums } = await reduce(
      context.comm,
      this.measures.flatMap((measure) => measure(clock.time, pressure)),
    );
    this.names.forEach(
      (_, n) => (this.squares[n] += weight * Math.max(0, sums[2 * n + 1] - sums[2 * n] ** 2 / context.volume)),
    );
  }

  reset(): void {
    this.squares.fill(0);
  }

  norms(): Record<string, number> {
    return Object.fromEntries(this.names.map((name, n) => [name, Math.sqrt(this.squares[n])]));
  }
}
