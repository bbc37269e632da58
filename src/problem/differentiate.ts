import { type Expression, operate, product, quotient, sum } from './expression.js';

const square = (u: Expression): Expression => operate('**', u, 2);
const oneMinusSquare = (u: Expression): Expression => operate('-', 1, square(u));

/** f′(u), for the functions of one value that have a slope. */
const SLOPES: Record<string, (u: Expression) => Expression> = {
  sin: (u) => operate('cos', u),
  cos: (u) => product(-1, operate('sin', u)),
  tan: (u) => sum(1, square(operate('tan', u))),
  asin: (u) => quotient(1, operate('sqrt', oneMinusSquare(u))),
  acos: (u) => quotient(-1, operate('sqrt', oneMinusSquare(u))),
  atan: (u) => quotient(1, sum(1, square(u))),
  sinh: (u) => operate('cosh', u),
  cosh: (u) => operate('sinh', u),
  tanh: (u) => oneMinusSquare(operate('tanh', u)),
  exp: (u) => operate('exp', u),
  log: (u) => quotient(1, u),
  log10: (u) => quotient(Math.LOG10E, u),
  sqrt: (u) => quotient(0.5, operate('sqrt', u)),
  cbrt: (u) => quotient(1 / 3, square(operate('cbrt', u))),
  abs: (u) => operate('sign', u),
};

/** The partial derivative. Steps, such as comparisons and floor, count as flat. */
export function differentiate(expression: Expression, variable: string): Expression {
  if (!Array.isArray(expression)) return expression === variable ? 1 : 0;
  const [name, ...operands] = expression;
  const [u, v] = operands;
  const [du, dv, dw] = operands.map((operand) => differentiate(operand, variable));
  if (typeof name !== 'string') return name.slope ? 0 : product(operate({ ...name, slope: true }, u), du);
  switch (name) {
    case '+':
    case '-':
      return operate(name, du, dv);
    case '*':
      return sum(product(du, v), product(u, dv));
    case '/':
      return operate('-', quotient(du, v), quotient(product(u, dv), square(v)));
    case '%':
      return operate('-', du, product(dv, quotient(operate('-', u, expression), v)));
    case '**':
      return sum(product(v, operate('**', u, operate('-', v, 1)), du), product(dv, expression, operate('log', u)));
    case '?':
      return operate('?', u, dv, dw);
    case 'min':
    case 'max':
      return operate('?', operate(name === 'min' ? '<' : '>', u, v), du, dv);
    case 'atan2':
      return quotient(operate('-', product(v, du), product(u, dv)), sum(square(u), square(v)));
    default:
      return name in SLOPES ? product(SLOPES[name](u), du) : 0;
  }
}

/** A slope such as that of √y at 0 is infinite, and of no use. This makes it 0 there. */
export function whereFinite(slope: Expression): Expression {
  return operate('?', operate('<', operate('abs', slope), 1e30), slope, 0);
}
