import { InputError, formatPoint } from '../errors.js';
import type { Float64s, Int32s } from '../kernels/arrays.js';
import { type Evaluator, type Strided, compile } from '../problem/compile.js';
import { type Expression, variablesOf } from '../problem/expression.js';
import { VELOCITY_NAMES, flowVariable, zoneVariable } from '../problem/reader.js';
import type { Context } from './context.js';
import { cellShares } from './zones.js';

export function velocityFields(values: Float64Array): [string, Strided][] {
  return VELOCITY_NAMES.map((name, offset) => [flowVariable(name), { values, offset, stride: 4 }]);
}

/** Some of a case's expressions at fixed points, which refuses to produce a value that is not a number. */
export class Sampler {
  readonly dependsOnTime: boolean;
  readonly dependsOnFields: boolean;
  private readonly evaluator: Evaluator;
  private readonly count: number;
  private readonly fields: [string, Strided][];

  /**
   * `key` names the expressions in the case. `points` is called only if they depend on position.
   * On the owned cells, they may read the velocity and the zones beside the given fields.
   */
  constructor(
    private readonly context: Context,
    private readonly key: string,
    private readonly expressions: Expression[],
    private readonly places: { count: number; points(): Float64Array },
    fields: [string, Strided][] = [],
  ) {
    const variables = new Set(expressions.flatMap((expression) => [...variablesOf(expression)]));
    this.dependsOnTime = variables.has('t');
    const moving = velocityFields(context.velocity).filter(
      ([name]) => variables.has(name) && !new Map(fields).has(name),
    );
    this.fields = [...fields, ...moving];
    this.dependsOnFields = this.fields.some(([name]) => variables.has(name) && !['x', 'y', 'z', 't'].includes(name));
    const zones = (context.problem.zones ?? []).flatMap((_, zone): [string, Strided][] =>
      variables.has(zoneVariable(zone))
        ? [[zoneVariable(zone), { values: cellShares(context, zone), offset: 0, stride: 1 }]]
        : [],
    );
    this.count = places.count;
    const positional = ['x', 'y', 'z'].some((axis) => variables.has(axis));
    this.evaluator = compile(expressions, positional ? places.points() : new Float64Array(3 * places.count), [
      ...this.fields,
      ...zones,
    ]);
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
