import { createRequire } from 'node:module';
import { type Expression, FUNCTIONS, OPERATORS, operate, product } from './expression.js';

type Syntax =
  | { type: 'Literal'; value: unknown }
  | { type: 'Identifier'; name: string }
  | { type: 'UnaryExpression'; operator: string; argument: Syntax }
  | { type: 'BinaryExpression'; operator: string; left: Syntax; right: Syntax }
  | { type: 'ConditionalExpression'; test: Syntax; consequent: Syntax; alternate: Syntax }
  | { type: 'CallExpression'; callee: Syntax; arguments: Syntax[] }
  | { type: 'Compound' };

// jsep's own typings do not load in an ES module.
const jsep = createRequire(import.meta.url)('jsep') as (text: string) => Syntax;

/** jsep drops parentheses, and −x² must be told from (−x)², so they are parsed as a call of this name. */
const GROUP = '$group';
const MAX_LENGTH = 10_000;
const ALIASES = new Map([
  ['ln', 'log'],
  ['pow', '**'],
  ['mod', '%'],
]);

/** What names stand for. A variable stands for itself. */
export type Scope = ReadonlyMap<string, Expression>;

function convertCall(name: string, operands: Expression[]): Expression {
  if (name === GROUP) {
    if (operands.length !== 1) throw new Error('parentheses must hold one value; decimals take a point, not a comma');
    return operands[0];
  }
  const known = ALIASES.get(name) ?? (FUNCTIONS.has(name) ? name : undefined);
  if (!known)
    throw new Error(`unknown function "${name}"; there are ${[...FUNCTIONS.keys(), ...ALIASES.keys()].join(', ')}`);
  if ((name === 'min' || name === 'max') && operands.length > 2) return operands.reduce((a, b) => operate(name, a, b));
  const { arity } = OPERATORS.get(known)!;
  if (operands.length !== arity)
    throw new Error(`${name} takes ${arity} value${arity > 1 ? 's' : ''}, not ${operands.length}`);
  return operate(known, ...operands);
}

function convert(node: Syntax, scope: Scope): Expression {
  const inner = (child: Syntax): Expression => convert(child, scope);
  switch (node.type) {
    case 'Literal':
      if (typeof node.value === 'number') return node.value;
      break;
    case 'Identifier':
      if (!scope.has(node.name))
        throw new Error(`unknown name "${node.name}"; here you can use ${[...scope.keys()].join(', ')}`);
      return scope.get(node.name)!;
    case 'UnaryExpression':
      if (node.operator === '+') return inner(node.argument);
      if (node.operator === '-') return product(-1, inner(node.argument));
      if (node.operator === '!') return operate('==', inner(node.argument), 0);
      break;
    case 'BinaryExpression':
      // jsep binds a sign more tightly than a power; mathematics does not.
      if (node.operator === '**' && node.left.type === 'UnaryExpression') {
        return inner({ ...node.left, argument: { ...node, left: node.left.argument } });
      }
      if (
        /^[<>]=?$/.test(node.operator) &&
        node.left.type === 'BinaryExpression' &&
        /^[<>]=?$/.test(node.left.operator)
      ) {
        throw new Error('write a < x < b as a < x && x < b');
      }
      if (OPERATORS.has(node.operator)) return operate(node.operator, inner(node.left), inner(node.right));
      break;
    case 'ConditionalExpression':
      return operate('?', inner(node.test), inner(node.consequent), inner(node.alternate));
    case 'CallExpression':
      if (node.callee.type === 'Identifier') return convertCall(node.callee.name, node.arguments.map(inner));
      break;
    case 'Compound':
      throw new Error('expected one value; an operator is missing, or a decimal has a comma in place of its point');
  }
  throw new Error('only numbers, names, arithmetic, comparisons, functions and c ? a : b can be used');
}

/** Throws an Error that says what is wrong with the text. */
export function parseExpression(text: string, scope: Scope): Expression {
  if (text.length > MAX_LENGTH) throw new Error(`an expression may have at most ${MAX_LENGTH} characters`);
  const prepared = text
    .replaceAll('^', '**')
    .replace(/([\p{L}\p{N}_]\s*)?\(/gu, (call, name?: string) => (name ? call : `${GROUP}(`));
  let syntax: Syntax;
  try {
    syntax = jsep(prepared);
  } catch (error) {
    const cause = (error as { description?: string }).description?.replaceAll(GROUP, '') ?? 'it is nested too deeply';
    throw new Error(`cannot read "${text.slice(0, 80)}": ${cause}`, { cause: error });
  }
  return convert(syntax, scope);
}
