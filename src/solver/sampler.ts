import { type Evaluator, type Strided, compile } from '../case/compile.js';
import { type Expression, variablesOf } from '../case/expression.js';
import { InputError, formatPoint } from '../errors.js';
import type { Context } from './context.js';

/** Some of a case's expressions at fixed points, which refuses to produce a value that is not a number. */
export class Sampler {
  readonly dependsOnTime: boolean;
  readonly dependsOnFields: boolean;
  private readonly evaluator: Evaluator;
  private readonly count: number;
  private calls = 0;

  /** `key` names the expressions in the case. `points` is called only if they depend on position. */
  constructor(
    private readonly context: Context,
    private readonly key: string,
    private readonly expressions: Expression[],
    private readonly places: { count: number; points(): Float64Array },
    fields: [string, Strided][] = [],
  ) {
    const variables = new Set(expressions.flatMap((expression) => [...variablesOf(expression)]));
    this.dependsOnTime = variables.has('t');
    this.dependsOnFields = [...variables].some((name) => !['x', 'y', 'z', 't'].includes(name));
    this.count = places.count;
    const positional = ['x', 'y', 'z'].some((axis) => variables.has(axis));
    this.evaluator = compile(expressions, positional ? places.points() : new Float64Array(3 * places.count), fields);
  }

  /** Writes component k at point i to out[offset + k + i × stride]. `out` lies in the workspace. */
  evaluate(time: number, out: Float64Array, stride = this.expressions.length, offset = 0): void {
    this.evaluator(time, out, stride, offset);
    // Later trouble in an expression of the fields is the solution's, and is reported as divergence.
    if (this.calls++ > 0 && this.dependsOnFields) return;
    if (Number.isFinite(this.context.kernels.squaredDistance(this.count * stride, out, undefined))) return;
    for (let i = 0; i < this.count; i++) {
      const value = out
        .subarray(offset + i * stride, offset + i * stride + this.expressions.length)
        .find((v) => !Number.isFinite(v));
      if (value === undefined) continue;
      const where = formatPoint(this.places.points().subarray(3 * i, 3 * i + 3));
      throw new InputError(`${this.context.problem.source}: ${this.key} is ${value} at ${where}, t = ${time}.`);
    }
  }
}

export type Places = ConstructorParameters<typeof Sampler>[3];

export function ownedCells({ cells, geometry }: Context): Places {
  return { count: cells.owned, points: () => geometry.cellCentres() };
}

export function ownedVertices({ vertices, geometry }: Context): Places {
  return { count: vertices.owned, points: () => geometry.vertexPositions() };
}

export function onSides({ geometry }: Context, sides: Int32Array, weights?: number[]): Places {
  return { count: sides.length, points: () => geometry.pointsOnSides(sides, weights) };
}
