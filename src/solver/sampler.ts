import { InputError, formatPoint } from '../errors.js';
import type { Float64s, Int32s } from '../kernels/arrays.js';
import { type Evaluator, type Strided, compile } from '../problem/compile.js';
import { type Expression, variablesOf } from '../problem/expression.js';
import { flowVariable } from '../problem/reader.js';
import type { Context } from './context.js';

/** Some of a case's expressions at fixed points, which refuses to produce a value that is not a number. */
export class Sampler {
  readonly dependsOnTime: boolean;
  readonly dependsOnFields: boolean;
  private readonly evaluator: Evaluator;
  private readonly count: number;

  /** `key` names the expressions in the case. `points` is called only if they depend on position. */
  constructor(
    private readonly context: Context,
    private readonly key: string,
    private readonly expressions: Expression[],
    private readonly places: { count: number; points(): Float64Array },
    private readonly fields: [string, Strided][] = [],
  ) {
    const variables = new Set(expressions.flatMap((expression) => [...variablesOf(expression)]));
    this.dependsOnTime = variables.has('t');
    this.dependsOnFields = [...variables].some((name) => !['x', 'y', 'z', 't'].includes(name));
    this.count = places.count;
    const positional = ['x', 'y', 'z'].some((axis) => variables.has(axis));
    this.evaluator = compile(expressions, positional ? places.points() : new Float64Array(3 * places.count), fields);
  }

  /** Whether values from the time `last` may differ from those of `now`. */
  isStale(last: number | undefined, now: number): boolean {
    return last === undefined || this.dependsOnFields || (this.dependsOnTime && now !== last);
  }

  /** Writes component k at point i to out[offset + k + i × stride]. */
  evaluate(time: number, out: Float64s, stride = this.expressions.length, offset = 0): void {
    this.evaluator(time, out, stride, offset);
    if (Number.isFinite(this.context.kernels.squaredDistance(this.count * stride, out, undefined))) return;
    for (let i = 0; i < this.count; i++) {
      const value = out
        .subarray(offset + i * stride, offset + i * stride + this.expressions.length)
        .find((v) => !Number.isFinite(v));
      const read = this.dependsOnFields
        ? this.fields.map(([name, { values, offset, stride }]) => [name, values[offset + i * stride]] as const)
        : [];
      // Fields that have blown up are reported as a divergence.
      if (value === undefined || read.some(([, field]) => !(Math.abs(field) < 1e15))) continue;
      const given = read
        .map(([name, field]) => `, ${name.replace(flowVariable(''), '')} = ${field.toPrecision(3)}`)
        .join('');
      const where = formatPoint(this.places.points().subarray(3 * i, 3 * i + 3));
      throw new InputError(`${this.context.problem.source}: ${this.key} is ${value} at ${where}, t = ${time}${given}.`);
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

export function onSides({ geometry }: Context, sides: Int32s, weights?: number[]): Places {
  return { count: sides.length, points: () => geometry.pointsOnSides(sides, weights) };
}
