// In YAML's [a, b] and {k: v}, a decimal comma makes two items out of one number, with no error.
import YAML from 'yaml';
import type { Path } from './mistakes.js';

/** Lists that hold whole numbers only, so that their commas are never decimal. */
const WHOLE_LISTS = /^(cells|patches|columns)$/i;

/** The text of two plain values, if only a comma parts a whole number from more digits. */
function asOneNumber(text: string, left: unknown, right: unknown): string | undefined {
  if (!YAML.isScalar(left) || !YAML.isScalar(right) || !left.range || !right.range) return undefined;
  const [before, after] = [left.range, right.range].map(([start, end]) => text.slice(start, end));
  const touching = right.range[0] === left.range[1] + 1 && !/(min|max|atan2|pow|mod)\(/.test(before);
  return touching && /(^|[^\w.])\d+$/.test(before.slice(-40)) && /^\d+(?![\d.])/.test(after)
    ? `${before},${after}`
    : undefined;
}

/**
 * The number with a decimal comma in a list, if there is one. [1,0,0] is a vector like any other; a comma is taken as
 * decimal if a leading zero follows it, if the list has too many items, or if its other commas are followed by a space.
 */
export function commaInList(text: string, { items, flow }: YAML.YAMLSeq, path: Path): string | undefined {
  if (!flow || WHOLE_LISTS.test(String(path.at(-1)))) return undefined;
  const ranges = items.map((item) => (YAML.isNode(item) && item.range) || [0, 0]);
  const spaced = ranges.some(([start], n) => n > 0 && start > ranges[n - 1][1] + 1);
  const joined = items.slice(1).flatMap((item, n) => asOneNumber(text, items[n], item) ?? []);
  const suspects = spaced || items.length > 3 ? joined : [];
  return joined.find((number) => /,0\d/.test(number)) ?? suspects.find((number) => !/,0$/.test(number)) ?? suspects[0];
}

/** The number with a decimal comma, if this pair is only the decimals of the one before it. */
export function commaInMap(text: string, previous: YAML.Pair | undefined, pair: YAML.Pair): string | undefined {
  return pair.value === null ? asOneNumber(text, previous?.value, pair.key) : undefined;
}
