// Turns syntax trees into one JavaScript loop. The code is assembled from the operator table, numbers and generated
// names, so no text of a case file ever reaches it.
import { type Expression, OPERATORS } from './expression.js';
import { type Table, interpolate } from './table.js';

/** A component of an interleaved array: value i is values[offset + i × stride]. */
export interface Strided {
  values: Float64Array;
  offset: number;
  stride: number;
}

const AXES = ['x', 'y', 'z'];
const TIME = 8;
const FIELDS = 16;
/** An axis is tabulated when its coordinates repeat at least this often, as they do on boxes and extrusions. */
const MIN_REPEATS = 8;

interface Term {
  name: string;
  code: string;
  /** Bits 0 to 2 for the axes, then TIME and FIELDS. */
  dependencies: number;
  operands: Term[];
  costly: boolean;
}

function isFraction(power: Expression): boolean {
  return Number.isFinite(power) && !Number.isInteger(power);
}

/** The distinct subexpressions, each after its operands. */
class Terms {
  readonly byCode = new Map<string, Term>();
  /** The case's tables that they call. */
  readonly called: Table[] = [];

  constructor(private readonly fields: [string, Strided][]) {}

  add(expression: Expression): Term {
    if (typeof expression === 'number') return this.intern(String(expression), 0);
    if (typeof expression === 'string') return this.variable(expression);
    const [name, ...rest] = expression;
    const [base, power] = rest;
    if (name === '**' && Number.isInteger(power) && Number(power) >= 2 && Number(power) <= 8) {
      const factor = this.add(base);
      return this.intern(Array(power).fill(factor.name).join(' * '), factor.dependencies, [factor]);
    }
    const operands = rest.map((operand) => this.add(operand));
    if (typeof name !== 'string') return this.call(name, operands[0]);
    const names = operands.map((operand) => operand.name);
    const dependencies = operands.reduce((bits, operand) => bits | operand.dependencies, 0);
    // A viscosity law takes a field's power in every round. This way saves two fifths, and is good to 1e-13.
    const code =
      name === '**' && dependencies & FIELDS && isFraction(power)
        ? `Math.exp(${names[1]} * Math.log(${names[0]}))`
        : OPERATORS.get(name)!.code(...names);
    return this.intern(code, dependencies, operands, /Math|\*\*/.test(code));
  }

  private call(table: Table, argument: Term): Term {
    const known = this.called.findIndex(({ digest, slope }) => digest === table.digest && slope === table.slope);
    const place = known < 0 ? this.called.push(table) - 1 : known;
    return this.intern(`interpolate(called[${place}], ${argument.name})`, argument.dependencies, [argument], true);
  }

  private variable(name: string): Term {
    const axis = AXES.indexOf(name);
    if (axis >= 0) return this.intern(`points[3 * i + ${axis}]`, 1 << axis);
    if (name === 't') return this.intern('time', TIME);
    const field = this.fields.findIndex(([candidate]) => candidate === name);
    const { offset, stride } = this.fields[field][1];
    return this.intern(`fields[${field}][${offset} + i * ${stride}]`, FIELDS);
  }

  private intern(code: string, dependencies: number, operands: Term[] = [], costly = false): Term {
    const term = this.byCode.get(code) ?? {
      name: `v${this.byCode.size}`,
      code,
      dependencies,
      operands,
      costly: costly || operands.some((operand) => operand.costly),
    };
    this.byCode.set(code, term);
    return term;
  }
}

/** The terms that the wanted ones are made of, down to those that are `given`. */
function needed(wanted: Term[], given: (term: Term) => boolean, found = new Set<Term>()): Set<Term> {
  for (const term of wanted) {
    if (found.has(term)) continue;
    if (!given(term)) needed(term.operands, given, found);
    found.add(term);
  }
  return found;
}

/** For each point, which distinct coordinate it has; and a point for each. Nothing if they seldom repeat. */
function distinctCoordinates(
  points: Float64Array,
  axis: number,
): { rows: Int32Array; samples: Int32Array } | undefined {
  const rows = new Int32Array(points.length / 3);
  const rowOf = new Map<number, number>();
  const samples: number[] = [];
  for (let i = 0; i < rows.length; i++) {
    const coordinate = points[3 * i + axis];
    if (!rowOf.has(coordinate)) rowOf.set(coordinate, samples.push(i) - 1);
    if (samples.length * MIN_REPEATS > rows.length) return undefined;
    rows[i] = rowOf.get(coordinate)!;
  }
  return { rows, samples: Int32Array.from(samples) };
}

/** Writes expression k at point i to out[offset + k + i × stride]. */
export type Evaluator = (time: number, out: Float64Array, stride?: number, offset?: number) => void;

/**
 * Each subexpression is computed once, and no more often than it changes: once a call if it depends on time alone,
 * once a run if on position alone, and once per distinct coordinate if on one axis.
 */
export function compile(expressions: Expression[], points: Float64Array, fields: [string, Strided][] = []): Evaluator {
  const terms = new Terms(fields);
  const results = expressions.map((expression) => terms.add(expression));
  const all = [...terms.byCode.values()];
  const count = points.length / 3;
  const repeated = results.some((term) => term.dependencies >= TIME);
  const axes = AXES.map((_, axis) => {
    const useful = all.some((term) => term.costly && term.dependencies === ((1 << axis) | TIME));
    return useful ? distinctCoordinates(points, axis) : undefined;
  });
  const uniform = (term: Term): boolean => (term.dependencies & ~TIME) === 0;
  const axisOf = (term: Term): number =>
    axes.findIndex((table, axis) => table && (term.dependencies & ~TIME) === 1 << axis);
  const tabulated = (term: Term): boolean =>
    repeated && term.costly && !uniform(term) && (axisOf(term) >= 0 || term.dependencies < TIME);
  const define = (chosen: Iterable<Term>): string =>
    [...chosen]
      .filter((term) => !uniform(term))
      .map((term) => `const ${term.name} = ${term.code};`)
      .join('\n');

  const inLoop = [...needed(results, tabulated)];
  const tables: Float64Array[] = [];
  const fills: string[] = [];
  const lookups: string[] = [];
  for (let axis = -1; axis < 3; axis++) {
    const kept = inLoop.filter((term) => tabulated(term) && axisOf(term) === axis);
    if (kept.length === 0) continue;
    const rows = axes[axis]?.samples.length ?? count;
    const table = `tables[${tables.push(new Float64Array(rows * kept.length)) - 1}]`;
    fills.push(`${axis < 0 ? 'if (first)' : ''} for (let row = 0; row < ${rows}; row++) {
      const i = ${axis < 0 ? 'row' : `axes[${axis}].samples[row]`};
      ${define(needed(kept, uniform))}
      ${kept.map((term, k) => `${table}[row * ${kept.length} + ${k}] = ${term.name};`).join('\n')}
    }`);
    const row = axis < 0 ? 'i' : `axes[${axis}].rows[i]`;
    lookups.push(...kept.map((term, k) => `const ${term.name} = ${table}[${row} * ${kept.length} + ${k}];`));
  }
  const body = `let first = true;
    return (time, out, stride = ${results.length}, offset = 0) => {
      ${all
        .filter(uniform)
        .map((term) => `const ${term.name} = ${term.code};`)
        .join('\n')}
      ${fills.join('\n')}
      first = false;
      for (let i = 0; i < ${count}; i++) {
        ${lookups.join('\n')}
        ${define(inLoop.filter((term) => !tabulated(term)))}
        ${results.map((term, k) => `out[offset + i * stride + ${k}] = ${term.name};`).join('\n')}
      }
    };`;
  const arrays = fields.map(([, { values }]) => values);
  const scope = { points, fields: arrays, tables, axes, called: terms.called, interpolate };
  return new Function(...Object.keys(scope), body)(...Object.values(scope)) as Evaluator;
}
