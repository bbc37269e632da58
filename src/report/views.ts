// Turns a solution into the page's slices and wall views.
import type { Point } from '../mesh/mesh.js';
import type { Field } from '../solver/reports.js';
import { withUnit } from './labels.js';
import { FULL_SHARE, type Interval, type Layer, type View, digitsFor, formatNumber, rangeOf } from './model.js';
import { type Plane, choosePlanes, coordinatesAlong } from './planes.js';
import type { Solution } from './solution.js';
import { type Surface, markedBoundary, simplify, slices } from './surfaces.js';

/** These are zero away from walls, so a slice would show nothing. */
const WALL_FIELDS = /^(yPlus|wallShear)(Mean)?$/;
/** These get a logarithmic scale when they span more than two decades. */
const WIDE_FIELDS = /^(k|epsilon)(Mean)?$/;
/** Keeps the page small on any mesh, and the indices within 16 bits. */
const MOST_VERTICES = 40_000;
/** To the right, up, and towards the viewer, who looks down at the mesh from upstream of its side. */
// prettier-ignore
const OBLIQUE: Point[] = [[0.866, 0, 0.5], [0.25, 0.866, -0.433], [-0.433, 0.5, 0.75]];

interface Direction {
  name?: string;
  heights: Float64Array;
}

function sharesOf(values: Float64Array, [low, high]: Interval): Uint16Array {
  const shares = new Uint16Array(values.length);
  const scale = high > low ? FULL_SHARE / (high - low) : 0;
  for (let n = 0; n < values.length; n++)
    shares[n] = Number.isFinite(values[n]) ? (values[n] - low) * scale + 0.5 : FULL_SHARE + 1;
  return shares;
}

function base64(numbers: Uint16Array): string {
  return Buffer.from(numbers.buffer).toString('base64');
}

function magnitudes(components: Float64Array[]): Float64Array {
  const out = new Float64Array(components[0].length);
  for (const values of components) for (let n = 0; n < out.length; n++) out[n] += values[n] * values[n];
  for (let n = 0; n < out.length; n++) out[n] = Math.sqrt(out[n]);
  return out;
}

function componentsOn(surface: Surface, { values, width }: Field, { topology }: Solution): Float64Array[] {
  return Array.from({ length: width }, (_, k) => surface.interpolate(values, width, k, topology.vertexOfPoint));
}

function layer(label: string, values: Float64Array): Layer {
  const range = rangeOf(values);
  const [low, high] = range ?? [0, 0];
  // Round-off must not be blown up into a pattern.
  if (range && high - low <= 1e-11 * Math.abs(high)) range[0] = high;
  const logarithmic = WIDE_FIELDS.test(label) && low > 0 && high > 100 * low;
  const shares = logarithmic
    ? sharesOf(values.map(Math.log), [Math.log(low), Math.log(high)])
    : sharesOf(values, range ?? [0, 0]);
  return { label, range, logarithmic, values: base64(shares) };
}

function viewOf(title: string, exact: Surface, directions: Direction[], fields: Field[], solution: Solution): View {
  const ranges = directions.map(({ heights }) => rangeOf(exact.interpolate(heights))!);
  const place = (surface: Surface): Uint16Array[] =>
    directions.map(({ heights }, k) => sharesOf(surface.interpolate(heights), ranges[k]));
  let surface = exact;
  for (let boxes = 512; surface.from.length > MOST_VERTICES; boxes = Math.floor(0.7 * boxes))
    surface = simplify(surface, place(surface), boxes, directions[0].heights.length);
  return {
    title,
    axes: [0, 1].map((k) => ({ label: directions[k].name, range: ranges[k] })),
    coordinates: place(surface).map(base64),
    triangles: base64(new Uint16Array(surface.triangles)),
    simplified: surface !== exact,
    fields: fields.map((field) => {
      const components = componentsOn(surface, field, solution);
      const layers = components.map((values, k) =>
        layer(field.width === 1 ? field.name : ('xyz'[k] ?? `${k}`), values),
      );
      if (field.width > 1) layers.unshift(layer('magnitude', magnitudes(components)));
      return { title: withUnit(field.name), layers };
    }),
  };
}

/** High for a wide plane in which the speed varies, and which the flow runs along and not through. */
function interest(surface: Surface, [across, up]: Direction[], { normal }: Plane, solution: Solution): number {
  const [width, height] = [across, up].map(({ heights }) => rangeOf(surface.interpolate(heights))!);
  const area = (width[1] - width[0]) * (height[1] - height[0]);
  const velocity = solution.fields.find(({ name }) => name === 'velocity');
  if (!velocity) return area;
  const [slowest, fastest] = rangeOf(magnitudes(componentsOn(surface, velocity, solution))) ?? [0, 0];
  const { values } = velocity;
  const stride = 3 * Math.ceil(values.length / 3000);
  let through = 0;
  for (let at = 0; at < values.length; at += stride)
    through += Math.abs(normal[0] * values[at] + normal[1] * values[at + 1] + normal[2] * values[at + 2]);
  const crossing = (through * stride) / values.length / fastest;
  return (area * (1.01 - slowest / fastest)) / (0.01 + crossing) || area;
}

function titleOf({ name, normal, level, heights }: Plane): string {
  const [low, high] = rangeOf(heights)!;
  const value = formatNumber(Math.abs(level) < 1e-9 * (high - low) ? 0 : level, digitsFor([low, high], 3));
  const terms = normal.map((part, axis) => `${part < 0 ? '−' : '+'} ${Math.abs(part).toFixed(2)} ${'xyz'[axis]}`);
  return `${name ?? terms.join(' ').replace(/^\+ /, '')} = ${value} m`;
}

function sliceViews(solution: Solution, fields: Field[]): View[] {
  const planes = choosePlanes(solution.topology);
  return slices(solution.topology.tetrahedra, planes)
    .flatMap((surface, n) => {
      if (surface.triangles.length === 0) return [];
      const directions = planes
        .map(({ name }, axis) => ({ ...planes[axis], name: name ?? ['length', 'width', 'depth'][axis] }))
        .filter((_, axis) => axis !== n);
      const [across, up] = directions.map(({ heights }) => rangeOf(surface.interpolate(heights))!);
      // A tall slice is laid on its side.
      if (up[1] - up[0] > 2 * (across[1] - across[0])) directions.reverse();
      const view = viewOf(titleOf(planes[n]), surface, directions, fields, solution);
      return [{ view, score: (1 + 0.01 * n) * interest(surface, directions, planes[n], solution) }];
    })
    .sort((a, b) => b.score - a.score)
    .map(({ view }) => view);
}

function wallViews(solution: Solution, fields: Field[]): View[] {
  if (fields.length === 0) return [];
  const { points, tetrahedra, vertexOfPoint } = solution.topology;
  const onWall = new Uint8Array(vertexOfPoint.length);
  for (const { values, width } of fields)
    for (let at = 0; at < width * onWall.length; at++) {
      const point = Math.floor(at / width);
      if (values[width * vertexOfPoint[point] + (at % width)] !== 0) onWall[point] = 1;
    }
  const walls = markedBoundary(tetrahedra, onWall);
  if (walls.triangles.length === 0) return [];
  const directions = OBLIQUE.map((axis) => ({ heights: coordinatesAlong(points, axis) }));
  return [viewOf('walls', walls, directions, fields, solution)];
}

export function viewsOf({ topology, fields: all }: Solution): Record<'slices' | 'walls', View[]> {
  const fields = all
    .filter(({ location }) => location === 'vertex')
    .sort((a, b) => Number(b.name === 'velocity') - Number(a.name === 'velocity'));
  const solution = { topology, fields };
  const [inner, atWalls] = [false, true].map((wanted) =>
    fields.filter(({ name }) => WALL_FIELDS.test(name) === wanted),
  );
  return { slices: sliceViews(solution, inner), walls: wallViews(solution, atWalls) };
}
