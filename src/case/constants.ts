import { quote } from '../errors.js';
import type { Expression } from '../problem/expression.js';
import type { Complain, Path } from './mistakes.js';
import { NAME, type Scope, parseExpression } from './parse-expression.js';

export const COORDINATES = ['x', 'y', 'z', 't'];
const LONGEST_CHAIN = 100;

/** Parses a value of the case. After a complaint the result is 1, so that the checks can go on. */
export function parseValue(path: Path, given: unknown, scope: Scope, complain: Complain): Expression {
  try {
    const expression = typeof given === 'number' ? given : parseExpression(String(given), scope);
    if (typeof expression !== 'number' || Number.isFinite(expression)) return expression;
    complain(path, `${quote(String(given))} is ${expression}`);
  } catch (error) {
    complain(path, (error as Error).message);
  }
  return 1;
}

/** The values of the constants, and of pi. They may use each other in any order. */
export function evaluateConstants(texts: Record<string, unknown>, complain: Complain): Map<string, number> {
  const values = new Map([['pi', Math.PI], ...Object.keys(texts).map((name): [string, number] => [name, 1])]);
  const done = new Set<string>();
  const evaluate = (name: string, users: string[]): void => {
    const path = ['constants', name];
    if (users.includes(name)) return complain(path, `it is defined by itself: ${[...users, name].join(' needs ')}`);
    if (done.has(name)) return;
    done.add(name);
    if (name === 'pi' || COORDINATES.includes(name)) return complain(path, 'this name is taken');
    if (name.match(NAME)?.[0] !== name)
      return complain(path, 'a name has letters, digits and _, and starts with no digit');
    for (const used of String(texts[name]).match(NAME) ?? [])
      if (Object.hasOwn(texts, used) && users.length < LONGEST_CHAIN) evaluate(used, [...users, name]);
    if (users.length === LONGEST_CHAIN) return complain(path, 'too many constants depend on it in a row');
    values.set(name, parseValue(path, texts[name], values, complain) as number);
  };
  for (const name of Object.keys(texts)) evaluate(name, []);
  return values;
}
