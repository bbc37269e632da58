import { type Table, interpolate } from './table.js';

/** A validated syntax tree: a number, a variable's name, or an operator or a table with its operands. */
export type Expression = number | string | [string | Table, ...Expression[]];
export type VectorExpression = [Expression, Expression, Expression];

export interface Operator {
  arity: number;
  apply(...values: number[]): number;
  /** The same in JavaScript, given the names of the operands. */
  code(...operands: string[]): string;
}

function infix(symbol: string, apply: (a: number, b: number) => number): [string, Operator] {
  return [symbol, { arity: 2, apply, code: (a, b) => `${a} ${symbol} ${b}` }];
}

function test(symbol: string, holds: (a: number, b: number) => unknown): [string, Operator] {
  return [
    symbol,
    { arity: 2, apply: (a, b) => (holds(a, b) ? 1 : 0), code: (a, b) => `(${a} ${symbol} ${b}) ? 1 : 0` },
  ];
}

const MATH_FUNCTIONS =
  'sin cos tan asin acos atan atan2 sinh cosh tanh exp log log10 sqrt cbrt abs sign floor ceil round min max';

export const FUNCTIONS: ReadonlyMap<string, Operator> = new Map(
  MATH_FUNCTIONS.split(' ').map((name) => {
    const apply = Math[name as 'sin'];
    return [name, { arity: apply.length, apply, code: (...operands: string[]) => `Math.${name}(${operands.join()})` }];
  }),
);

export const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ...FUNCTIONS,
  infix('+', (a, b) => a + b),
  infix('-', (a, b) => a - b),
  infix('*', (a, b) => a * b),
  infix('/', (a, b) => a / b),
  infix('%', (a, b) => a % b),
  infix('**', (a, b) => a ** b),
  test('<', (a, b) => a < b),
  test('<=', (a, b) => a <= b),
  test('>', (a, b) => a > b),
  test('>=', (a, b) => a >= b),
  test('==', (a, b) => a === b),
  test('!=', (a, b) => a !== b),
  test('&&', (a, b) => a && b),
  test('||', (a, b) => a || b),
  ['?', { arity: 3, apply: (c, a, b) => (c ? a : b), code: (c, a, b) => `${c} ? ${a} : ${b}` }],
]);

/** Applies an operator, folding constants and dropping neutral operands. */
export function operate(name: string | Table, ...operands: Expression[]): Expression {
  if (typeof name !== 'string')
    return typeof operands[0] === 'number' ? interpolate(name, operands[0]) : [name, ...operands];
  if (operands.every((operand) => typeof operand === 'number')) return OPERATORS.get(name)!.apply(...operands);
  const [a, b, c] = operands;
  if (name === '+' && a === 0) return b;
  if ((name === '+' || name === '-') && b === 0) return a;
  if (name === '*' && (a === 0 || b === 0)) return 0;
  if (name === '*' && a === 1) return b;
  if ((name === '*' || name === '/' || name === '**') && b === 1) return a;
  if (name === '/' && a === 0) return 0;
  if (name === '**' && b === 0) return 1;
  if (name === '?' && typeof a === 'number') return a ? b : c;
  if (name === '?' && b === c) return b;
  return [name, ...operands];
}

export function sum(...terms: Expression[]): Expression {
  return terms.reduce((total, term) => operate('+', total, term), 0);
}

export function product(...factors: Expression[]): Expression {
  return factors.reduce((total, factor) => operate('*', total, factor), 1);
}

export function quotient(numerator: Expression, denominator: Expression): Expression {
  return operate('/', numerator, denominator);
}

export function operandsOf(expression: Expression): Expression[] {
  return Array.isArray(expression) ? (expression.slice(1) as Expression[]) : [];
}

export function usesTable(expression: Expression): boolean {
  return Array.isArray(expression) && (typeof expression[0] !== 'string' || operandsOf(expression).some(usesTable));
}

/** JSON in which a table is its digest, for comparing what holds expressions. */
export function comparableText(value: unknown): string {
  return JSON.stringify(value, (_, part: Partial<Table> | null) =>
    part?.xs instanceof Float64Array ? [part.digest, part.slope] : part,
  );
}

export function variablesOf(expression: Expression, found = new Set<string>()): Set<string> {
  if (typeof expression === 'string') found.add(expression);
  else for (const operand of operandsOf(expression)) variablesOf(operand, found);
  return found;
}

/** With these variables replaced. */
export function substitute(expression: Expression, values: ReadonlyMap<string, Expression>): Expression {
  if (!Array.isArray(expression))
    return typeof expression === 'string' ? (values.get(expression) ?? expression) : expression;
  const [name, ...operands] = expression;
  return operate(name, ...operands.map((operand) => substitute(operand, values)));
}
