import { createRequire } from 'node:module';
import { DECIMAL_COMMA, printable, quote } from '../errors.js';
import { type Expression, FUNCTIONS, OPERATORS, operate, product } from '../problem/expression.js';
import type { Table } from '../problem/table.js';
import { suggest } from './names.js';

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
/** Everything that walks an expression recurses. */
const MAX_NESTING = 100;
const MAX_OPERATORS = 1000;
/** As word processors and web pages print them. */
const TYPOGRAPHY: Record<string, string> = { '−': '-', '–': '-', '×': '*', '·': '*', '²': '^2', '³': '^3' };
const ALIASES = new Map([
  ['ln', 'log'],
  ['pow', '**'],
  ['mod', '%'],
]);

/** Finds the names in a text. */
export const NAME = /(?<![\p{L}\d_.])[\p{L}_][\p{L}\d_]*/gu;

/** What names stand for. A variable stands for itself, and a table's `callKey` for a call that lacks its operand. */
export type Scope = ReadonlyMap<string, Expression>;

export function callKey(table: string): string {
  return `${table}()`;
}

export function tablesIn(scope: Scope): [name: string, Table][] {
  return [...scope].flatMap(([key, call]): [string, Table][] =>
    key.endsWith('()') ? [[key.slice(0, -2), (call as [Table])[0]]] : [],
  );
}

export function isFunction(name: string): boolean {
  return FUNCTIONS.has(name) || ALIASES.has(name);
}

function convertCall(typed: string, operands: Expression[], scope: Scope): Expression {
  const table = scope.get(callKey(typed));
  if (Array.isArray(table)) {
    if (operands.length !== 1) throw new Error(`the table ${typed} takes 1 value, not ${operands.length}`);
    return operate(table[0], ...operands);
  }
  const name = typed.toLowerCase();
  if (name === GROUP) {
    if (operands.length !== 1) throw new Error(`parentheses must hold one value; ${DECIMAL_COMMA}`);
    return operands[0];
  }
  const known = ALIASES.get(name) ?? (FUNCTIONS.has(name) ? name : undefined);
  if (!known) {
    const tables = tablesIn(scope).map(([known]) => known);
    const advice = suggest(typed, [...tables, ...FUNCTIONS.keys(), ...ALIASES.keys()]);
    throw new Error(`unknown function ${quote(typed)}. ${advice}`);
  }
  if ((name === 'min' || name === 'max') && operands.length > 2) return operands.reduce((a, b) => operate(name, a, b));
  const { arity } = OPERATORS.get(known)!;
  if (operands.length !== arity)
    throw new Error(`${name} takes ${arity} value${arity > 1 ? 's' : ''}, not ${operands.length}`);
  return operate(known, ...operands);
}

/** Letter case matters: T is seldom meant as t. */
function lookUp(name: string, scope: Scope): Expression {
  if (scope.has(name)) return scope.get(name)!;
  if (scope.has(callKey(name))) throw new Error(`${name} is a table, which needs an argument: ${name}(t)`);
  if (/^(pi|π)$/i.test(name)) return Math.PI;
  if (/^(nan|inf|infinity)$/i.test(name)) throw new Error(`${name} is not a finite number`);
  const advice = /^[xyzt]$/.test(name)
    ? `This value cannot depend on ${name}.`
    : suggest(name, [...scope.keys()], 'Here you can use');
  throw new Error(`unknown name ${quote(name)}. ${advice}`);
}

function convert(node: Syntax, scope: Scope): Expression {
  const inner = (child: Syntax): Expression => convert(child, scope);
  switch (node.type) {
    case 'Literal':
      if (typeof node.value === 'number') return node.value;
      break;
    case 'Identifier':
      return lookUp(node.name, scope);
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
      if (node.callee.type === 'Identifier') return convertCall(node.callee.name, node.arguments.map(inner), scope);
      break;
    case 'Compound':
      throw new Error('expected one value: an operator is missing, or there is a unit; write plain SI numbers');
  }
  throw new Error('only numbers, names, arithmetic, comparisons, functions and c ? a : b can be used');
}

function refuseTooLarge(text: string): void {
  if (text.length > MAX_LENGTH) throw new Error(`an expression may have at most ${MAX_LENGTH} characters`);
  if ((text.match(/[-+*/%^?<>=&|!,−–×·²³]/g)?.length ?? 0) > MAX_OPERATORS)
    throw new Error(`an expression may have at most ${MAX_OPERATORS} operators`);
  let depth = 0;
  for (const character of text) {
    depth += Number('(['.includes(character)) - Number(')]'.includes(character));
    if (depth > MAX_NESTING) throw new Error('the expression is nested too deeply');
  }
}

/** Throws an Error that says what is wrong with the text. */
export function parseExpression(text: string, scope: Scope): Expression {
  refuseTooLarge(text);
  if (/[“”‘’]/.test(text)) throw new Error('typographic quotes do not quote; use " or \'');
  const word = /[\p{L}\d_)]\s+(and|or)\s+[\p{L}\d_(]/iu.exec(text)?.[1].toLowerCase();
  if (word) throw new Error(`write ${word === 'and' ? '&&' : '||'} for ${word}`);
  // Only these functions take more than one value.
  if (/\d,\d/.test(text) && !/\b(min|max|atan2|pow|mod)\s*\(/i.test(text))
    throw new Error(`${quote(text)}: ${DECIMAL_COMMA}`);
  if (/^[-+]?\d+(\.\d*)?[dD][-+]?\d+$/.test(text)) throw new Error(`${quote(text)}: write the exponent with e`);
  if (/^[-+]?\d{1,3}([ _'.]\d{3})+(\.\d+)?$/.test(text) && Number.isNaN(Number(text)))
    throw new Error(`${quote(text)}: write a number without separators of thousands`);
  const prepared = text
    .replace(/[−–×·²³]/g, (sign) => TYPOGRAPHY[sign])
    .replaceAll('^', '**')
    .replace(/([\p{L}\p{N}_]\s*)?\(/gu, (call, name?: string) => (name ? call : `${GROUP}(`));
  let syntax: Syntax;
  try {
    syntax = jsep(prepared);
  } catch (error) {
    const cause = (error as { description?: string }).description?.replaceAll(GROUP, '') ?? 'it is not an expression';
    throw new Error(`cannot read ${quote(text)}: ${printable(cause.slice(0, 100))}`, { cause: error });
  }
  return convert(syntax, scope);
}
