// What the page's scripts are given, as JSON.

export interface Chart {
  title: string;
  xLabel: string;
  x: number[];
  series: { label: string; values: (number | null)[] }[];
  logarithmic?: boolean;
  /** The values are counts, and the vertical axis starts from zero. */
  counts?: boolean;
  /** The vertical axis may leave out a spike at the start. */
  settles?: boolean;
  /** Shaded, across the whole plot. */
  band?: Interval;
}

export type Interval = [low: number, high: number];

/** One scalar on a view's vertices. */
export interface Layer {
  label: string;
  /** Null where no value is finite. */
  range: Interval | null;
  logarithmic: boolean;
  /** Whether some values lie beyond the range, and are packed as its ends. */
  clipped?: boolean;
  /** Packed shares of the range. */
  values: string;
}

/** Triangles seen from one side: a slice, or the walls. Arrays are 16-bit numbers in base 64. */
export interface View {
  title: string;
  /** The horizontal and the vertical axis. An oblique view has no labels. */
  axes: { label?: string; range: Interval }[];
  /** Packed shares of the axes' ranges; then, for the walls, of the depth. */
  coordinates: string[];
  triangles: string;
  /** Whether the triangles are coarser than the mesh. */
  simplified: boolean;
  /** A velocity's `flow` is its rate along each axis, in shares of that axis: packed cube roots, from −1 to 1. */
  fields: { title: string; layers: Layer[]; flow?: string[] }[];
}

export interface PageData {
  /** By the id of the element that shows them. */
  charts: Record<string, Chart[]>;
  views: Record<string, View[]>;
}

/** A share of 1 is packed as this, and a value that is not finite as the number above it. */
export const FULL_SHARE = 65534;

export function formatNumber(value: number | null | undefined, digits = 5): string {
  if (typeof value !== 'number' || !Number.isFinite(value)) return '–';
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  return (plain ? String(rounded) : rounded.toExponential().replace('e+', 'e')).replaceAll('-', '−');
}

/** The significant digits that show `wanted` digits of the variation within an interval. */
export function digitsFor([low, high]: Interval, wanted: number): number {
  const shared = Math.log10(Math.max(-low, high) / (high - low));
  return Number.isFinite(shared) ? Math.min(15, wanted + Math.max(0, Math.ceil(shared))) : wanted;
}

/** The lowest and highest finite values. */
export function rangeOf(values: Float64Array): Interval | null {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return low <= high ? [low, high] : null;
}
