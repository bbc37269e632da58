import { quote } from '../errors.js';
import type { Expression } from '../problem/expression.js';
import type { Table } from '../problem/table.js';
import type { Complain, Path } from './mistakes.js';
import { NAME, type Scope, callKey, isFunction, parseExpression } from './parse-expression.js';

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

/** The case's tables as they were written, and how to load one once the scope holds what it uses. */
interface Tables {
  entries: Record<string, unknown>;
  load(name: string): Table;
}

/** The keys of the scope that a text may use. */
function keysIn(text: string): string[] {
  return [...text.matchAll(new RegExp(`(${NAME.source})(\\s*\\()?`, 'gu'))].map(([, name, call]) =>
    call ? callKey(name) : name,
  );
}

/** Adds pi, the constants and the tables to a scope. They may use each other in any order. */
export function defineNames(
  scope: Map<string, Expression>,
  texts: Record<string, unknown>,
  tables: Tables,
  complain: Complain,
): void {
  const definitions = new Map<string, { path: string[]; taken: boolean; text: string; define(): Expression }>();
  scope.set('pi', Math.PI);
  for (const [name, text] of Object.entries(texts)) {
    const path = ['constants', name];
    const taken = name === 'pi' || COORDINATES.includes(name);
    definitions.set(name, { path, taken, text: String(text), define: () => parseValue(path, text, scope, complain) });
    scope.set(name, 1);
  }
  for (const [name, entry] of Object.entries(tables.entries)) {
    const numbers = Object.entries(entry ?? {}).filter(([key]) => /^(rows|period)$/i.test(key));
    const text = JSON.stringify(numbers.map(([, given]) => given));
    const define = (): Expression => [tables.load(name)];
    definitions.set(callKey(name), { path: ['tables', name], taken: isFunction(name), text, define });
  }
  const done = new Set<string>();
  const evaluate = (key: string, users: string[]): void => {
    const { path, taken, text, define } = definitions.get(key)!;
    if (users.includes(key)) return complain(path, `it is defined by itself: ${[...users, key].join(' needs ')}`);
    if (done.has(key)) return;
    done.add(key);
    if (taken) return complain(path, 'this name is taken');
    if (path[1].match(NAME)?.[0] !== path[1])
      return complain(path, 'a name has letters, digits and _, and starts with no digit');
    for (const used of keysIn(text))
      if (definitions.has(used) && users.length < LONGEST_CHAIN) evaluate(used, [...users, key]);
    if (users.length === LONGEST_CHAIN) return complain(path, 'too many constants depend on it in a row');
    scope.set(key, define());
  };
  for (const key of definitions.keys()) evaluate(key, []);
}
