/** A validated syntax tree: a number, a variable's name, or an operator with its operands. */
export type Expression = number | string | [string, ...Expression[]];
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
export function operate(name: string, ...operands: Expression[]): Expression {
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

export function variablesOf(expression: Expression, found = new Set<string>()): Set<string> {
  if (typeof expression === 'string') found.add(expression);
  else if (typeof expression !== 'number') for (const operand of expression.slice(1)) variablesOf(operand, found);
  return found;
}

/** With these variables replaced. */
export function substitute(expression: Expression, values: ReadonlyMap<string, Expression>): Expression {
  if (!Array.isArray(expression))
    return typeof expression === 'string' ? (values.get(expression) ?? expression) : expression;
  const [name, ...operands] = expression;
  return operate(name, ...operands.map((operand) => substitute(operand, values)));
}
