import { InputError, printable } from '../errors.js';
import { type Document, parseDocument } from './document.js';
import type { Path } from './mistakes.js';
import { matchName } from './names.js';

export interface Override {
  path: string[];
  /** null removes the key. */
  value: unknown;
  flaws: Document['flaws'];
}

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads `a.b=VALUE`. An item of a list is `a.0` or `a[0]`. */
export function parseOverride(setting: string): Override {
  const [, key = '', text] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
  const path = key
    .trim()
    .replace(/\[(\d+)\]/g, '.$1')
    .split('.');
  if (path.includes('') || text.trim() === '')
    throw new InputError(
      `--set ${printable(setting)}: expected key=value, such as time.end=2; the value null removes a key.`,
    );
  const { content, flaws } = parseDocument(text, `--set ${printable(key)}`);
  return { path, value: content, flaws: flaws.map((flaw) => ({ ...flaw, path: [...path, ...flaw.path] })) };
}

/** A copy with the change made. The original stays as it is, since a YAML alias may share it. */
export function applyOverride(content: unknown, override: Override, depth = 0): unknown {
  const { path, value } = override;
  if (depth === path.length) return value;
  const above: Path = path.slice(0, depth);
  if (Array.isArray(content)) {
    const index = /^\d+$/.test(path[depth]) ? Number(path[depth]) : Infinity;
    if (index >= content.length)
      throw new InputError(
        `--set ${path.join('.')}: ${above.join('.')} is a list, with items 0 to ${content.length - 1}.`,
      );
    return content.with(index, applyOverride(content[index], override, depth + 1));
  }
  if (!isMap(content) && value === null) return content;
  const short = above.join() === 'mesh' && typeof content === 'string' && path[depth] !== 'box';
  const map = new Map(Object.entries(isMap(content) ? content : short ? { file: content } : {}));
  // H and h are two constants.
  const key = (above.join() !== 'constants' && matchName(path[depth], [...map.keys()])) || path[depth];
  const changed = applyOverride(map.get(key), override, depth + 1);
  if (changed === null || changed === undefined) map.delete(key);
  else map.set(key, changed);
  return Object.fromEntries(map);
}
