// The numbers and vectors of a summary's monitors, as a list and back. Nothing here knows a kind of monitor.

export type Value = number | number[];
export type Path = string[];

export function listValues(part: unknown, path: Path = []): { path: Path; value: Value }[] {
  if (typeof part === 'number' || Array.isArray(part)) return [{ path, value: part as Value }];
  return Object.entries(part ?? {}).flatMap(([key, inner]) => listValues(inner, [...path, key]));
}

export function valueAt(whole: unknown, path: Path): Value | undefined {
  return path.reduce((part, key) => (part as Record<string, unknown> | undefined)?.[key], whole) as Value | undefined;
}

/** The same tree with something else for each value. */
export function mapValues(part: unknown, replace: (value: Value, path: Path) => unknown, path: Path = []): unknown {
  if (typeof part === 'number' || Array.isArray(part)) return replace(part as Value, path);
  return Object.fromEntries(
    Object.entries(part ?? {}).map(([key, inner]) => [key, mapValues(inner, replace, [...path, key])]),
  );
}

export function componentsOf(value: Value | undefined): number[] {
  return value === undefined ? [] : [value].flat();
}

export function sizeOf(value: Value | undefined): number {
  return Math.hypot(...componentsOf(value));
}
