// On a 2D mesh the walls are curves, and what is known on them is charted along x or y.
import { series } from './charts.js';
import { withUnit } from './labels.js';
import { type Chart, type Interval, digitsFor, formatNumber } from './model.js';
import type { PointField } from './wall-fields.js';

/** Edges that turn by more than 50° meet in a corner. */
const SMOOTH = Math.cos((50 * Math.PI) / 180);
const MOST = { groups: 3, curves: 7, points: 500 };

/** A stretch of wall along which one coordinate increases. */
interface Curve {
  axis: number;
  /** The mesh's points, and that coordinate of each. */
  points: number[];
  along: number[];
  /** Whether the fluid lies towards the higher values of the other coordinate. */
  facesUp: boolean;
}

/** The walls as lists of points, with the fluid on their left. A closed one ends where it starts. */
function chainsOf(triangles: Int32Array, onWall: Uint8Array): number[][] {
  const ends = new Map<number, number[]>();
  for (let at = 0; at < triangles.length; at++) {
    const [from, to] = [triangles[at], triangles[at % 3 === 2 ? at - 2 : at + 1]];
    if (!onWall[from] || !onWall[to]) continue;
    // An inner edge comes twice, once reversed.
    const twin = ends.get(to)?.indexOf(from) ?? -1;
    if (twin >= 0) ends.get(to)!.splice(twin, 1);
    else ends.set(from, [...(ends.get(from) ?? []), to]);
  }
  const reached = new Set([...ends.values()].flat());
  const starts = [...ends.keys()].sort((a, b) => Number(reached.has(a)) - Number(reached.has(b)));
  return starts.flatMap((start) => {
    const chain = [start];
    for (let next; (next = ends.get(chain.at(-1)!)?.pop()) !== undefined;) chain.push(next);
    return chain.length > 1 ? [chain] : [];
  });
}

/** Cuts a chain at each point where `breaks` says so of the edges before and after it. */
function cut(chain: number[], xy: Float64Array, breaks: (before: number[], after: number[]) => boolean): number[][] {
  const edge = (n: number): number[] => [0, 1].map((axis) => xy[3 * chain[n + 1] + axis] - xy[3 * chain[n] + axis]);
  const pieces = [[chain[0]]];
  for (let n = 1; n < chain.length; n++) {
    pieces.at(-1)!.push(chain[n]);
    if (n + 1 < chain.length && breaks(edge(n - 1), edge(n))) pieces.push([chain[n]]);
  }
  if (pieces.length > 1 && chain[0] === chain.at(-1) && !breaks(edge(chain.length - 2), edge(0)))
    pieces[0] = [...pieces.pop()!, ...pieces[0].slice(1)];
  return pieces;
}

function extentOf(values: number[]): Interval {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

function lengthOf(values: number[]): number {
  const [low, high] = extentOf(values);
  return high - low;
}

function curvesOf(chain: number[], xy: Float64Array): Curve[] {
  const isCorner = (a: number[], b: number[]): boolean =>
    a[0] * b[0] + a[1] * b[1] < SMOOTH * Math.hypot(...a) * Math.hypot(...b);
  return cut(chain, xy, isCorner).flatMap((smooth) => {
    const [width, height] = [0, 1].map((axis) => lengthOf(smooth.map((point) => xy[3 * point + axis])));
    const axis = Number(height > 2 * width);
    const sense = (edge: number[]): number => Math.sign(Math.round((1e6 * edge[axis]) / Math.hypot(...edge)));
    return cut(smooth, xy, (a, b) => sense(a) !== sense(b)).flatMap((piece) => {
      const [first, second] = piece.map((point) => [xy[3 * point], xy[3 * point + 1]]);
      const forward = sense([second[0] - first[0], second[1] - first[1]]);
      if (forward === 0 || piece.length < 3) return [];
      const stride = Math.ceil(piece.length / MOST.points);
      const kept = piece.filter((_, n) => n % stride === 0 || n === piece.length - 1);
      const points = forward > 0 ? kept : kept.reverse();
      return { axis, points, along: points.map((p) => xy[3 * p + axis]), facesUp: forward > 0 === (axis === 0) };
    });
  });
}

/** Curves along the same axis share a chart, unless one would be too short to see there. */
function group(curves: Curve[]): Curve[][] {
  const groups: Curve[][] = [];
  for (const curve of curves.toSorted((a, b) => lengthOf(b.along) - lengthOf(a.along))) {
    const home = groups.find(
      ([longest]) => longest.axis === curve.axis && lengthOf(curve.along) > 0.15 * lengthOf(longest.along),
    );
    if (home) home.push(curve);
    else groups.push([curve]);
  }
  return groups;
}

/** A vector gives its part along the wall, towards the higher coordinate. */
function valuesOn({ points }: Curve, xy: Float64Array, { width, values }: PointField): number[] {
  if (width === 1) return points.map((point) => values[point]);
  return points.map((point, n) => {
    const [before, after] = [points[n - 1] ?? point, points[n + 1] ?? point];
    const [dx, dy] = [0, 1].map((axis) => xy[3 * after + axis] - xy[3 * before + axis]);
    return (values[3 * point] * dx + values[3 * point + 1] * dy) / Math.hypot(dx, dy);
  });
}

/** Linearly, at increasing places; NaN beyond the curve. */
function resample({ along }: Curve, values: number[], places: number[]): number[] {
  let n = 1;
  return places.map((place) => {
    if (place < along[0] || place > along.at(-1)!) return NaN;
    while (along[n] < place) n++;
    return values[n - 1] + ((values[n] - values[n - 1]) * (place - along[n - 1])) / (along[n] - along[n - 1]);
  });
}

function labelOf({ axis, points, along, facesUp }: Curve, xy: Float64Array): string {
  const across = points.map((point) => xy[3 * point + 1 - axis]);
  const [name, size] = ['yx'[axis], lengthOf(along)];
  const [low, high] = extentOf(across);
  const text = (value: number): string =>
    formatNumber(Math.abs(value) < 1e-6 * size ? 0 : value, digitsFor([low, high + size], 3));
  const place = text(low) === text(high) ? text(low) : `${text(low)} to ${text(high)}`;
  return `${name} = ${place}, facing ${facesUp ? '+' : '−'}${name}`;
}

/** `whole` is false if there were too many curves to show. */
export function wallCharts(
  xy: Float64Array,
  triangles: Int32Array,
  onWall: Uint8Array,
  fields: PointField[],
): { charts: Chart[]; whole: boolean } {
  const all = chainsOf(triangles, onWall).flatMap((chain) => curvesOf(chain, xy));
  const shown = group(all)
    .slice(0, MOST.groups)
    .map((curves) => curves.slice(0, MOST.curves));
  const charts = shown.flatMap((curves) => {
    const places = [...new Set(curves.flatMap(({ along }) => along))].sort((a, b) => a - b);
    return fields.map((field) => ({
      title: withUnit(field.name),
      xLabel: `${'xy'[curves[0].axis]} (m)`,
      x: places.map((place) => +place.toPrecision(12)),
      series: curves.map((curve) => series(labelOf(curve, xy), resample(curve, valuesOn(curve, xy, field), places))),
    }));
  });
  return { charts, whole: shown.flat().length === all.length };
}
