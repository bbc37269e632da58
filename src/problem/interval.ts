// Interval arithmetic: bounds on an expression over a span of time, which no pulse is too short to show in.
import { type Expression, OPERATORS } from './expression.js';
import { extremesOf } from './table.js';

export type Interval = [low: number, high: number];

const ANYTHING: Interval = [-Infinity, Infinity];
const MONOTONE = 'asin acos atan sinh tanh exp log log10 sqrt cbrt sign floor ceil round + min max'.split(' ');
/** Where these are defined. */
const DOMAINS: Record<string, Interval> = {
  asin: [-1, 1],
  acos: [-1, 1],
  log: [0, Infinity],
  log10: [0, Infinity],
  sqrt: [0, Infinity],
};

function hull(...values: number[]): Interval {
  return values.some(Number.isNaN) ? ANYTHING : [Math.min(...values), Math.max(...values)];
}

function holds([low, high]: Interval, value: number): boolean {
  return low <= value && value <= high;
}

/** Whether phase + n × period lies in it, for some whole n. */
function meets([low, high]: Interval, phase: number, period: number): boolean {
  return Math.ceil((low - phase) / period) * period + phase <= high;
}

/** Whether it may be false, and whether it may be true, as an interval of 0 and 1. */
function truth([low, high]: Interval): Interval {
  return [Number(!holds([low, high], 0)), Number(low !== 0 || high !== 0)];
}

function apply(name: string, operands: Interval[]): Interval {
  const { apply: f } = OPERATORS.get(name)!;
  if (operands.every(([low, high]) => low === high)) return hull(f(...operands.map(([low]) => low)));
  const [a, b = a] = operands;
  const corners = (): Interval => hull(f(a[0], b[0]), f(a[0], b[1]), f(a[1], b[0]), f(a[1], b[1]));
  if (MONOTONE.includes(name)) {
    const [least, most] = DOMAINS[name] ?? ANYTHING;
    return hull(...[0, 1].map((end) => f(Math.min(most, Math.max(least, a[end])), b[end])));
  }
  switch (name) {
    case 'sin':
    case 'cos': {
      const crest = name === 'sin' ? Math.PI / 2 : 0;
      const [low, high] = hull(f(a[0]), f(a[1]));
      return [meets(a, crest + Math.PI, 2 * Math.PI) ? -1 : low, meets(a, crest, 2 * Math.PI) ? 1 : high];
    }
    case 'tan':
      return meets(a, Math.PI / 2, Math.PI) ? ANYTHING : corners();
    case 'abs':
    case 'cosh':
      return hull(f(a[0]), f(a[1]), f(holds(a, 0) ? 0 : a[0]));
    case '/':
      return holds(b, 0) ? ANYTHING : corners();
    case '**':
      return holds(a, 0) ? hull(...corners(), f(0, b[0]), f(0, b[1])) : corners();
    case '%': {
      const size = Math.max(-b[0], b[1]);
      const turns = hull(...apply('/', [a, b]).map(Math.trunc));
      return turns[0] === turns[1] ? corners() : [a[0] < 0 ? -size : 0, a[1] > 0 ? size : 0];
    }
    case 'atan2':
      return holds(a, 0) && b[0] <= 0 ? [-Math.PI, Math.PI] : corners();
    case '==':
    case '!=':
      return a[0] <= b[1] && b[0] <= a[1] ? [0, 1] : corners();
    case '&&':
    case '||':
      return hull(...[0, 1].map((end) => f(truth(a)[end], truth(b)[end])));
    case '?':
      return hull(...truth(a).flatMap((chosen) => operands[chosen ? 1 : 2]));
    default:
      return corners();
  }
}

/** Bounds on an expression in t alone. */
export function enclose(expression: Expression, time: Interval): Interval {
  if (!Array.isArray(expression)) return typeof expression === 'number' ? [expression, expression] : time;
  const [name, ...operands] = expression;
  const bounds = operands.map((operand) => enclose(operand, time));
  return typeof name === 'string' ? apply(name, bounds) : extremesOf(name, ...bounds[0]);
}
