// Turns a solution into the page's slices and wall views.
import type { Point } from '../mesh/mesh.js';
import { inPlaneResults } from '../results/plane.js';
import { TURBULENCE_TYPES } from '../solver/models/types.js';
import type { Field } from '../solver/reports.js';
import { withUnit } from './labels.js';
import { FULL_SHARE, type Interval, type Layer, type View, digitsFor, formatNumber, rangeOf } from './model.js';
import { AXES, type Plane, choosePlanes, coordinatesAlong } from './planes.js';
import { type Solution, asWritten } from './solution.js';
import { Surface, markedBoundary, simplify, slices } from './surfaces.js';
import { wallCharts } from './wall-curves.js';
import { type PointField, sortFields } from './wall-fields.js';

/** These, and their means, get a logarithmic scale when they span more than two decades. */
const WIDE_FIELDS = [
  'eddyViscosity',
  'shearRate',
  ...TURBULENCE_TYPES.flatMap(({ scalars }) => scalars.map(({ name }) => name)),
];
/** These peak so sharply, at corners and walls, that their scale leaves out this share of the vertices at each end. */
const PEAKED = { fields: /^(flow\.)?(vorticity|q)$/, share: 0.02 };
/** A flow within a slice of less than this share of the speed is taken for noise. */
const LEAST_IN_PLANE = 0.02;
/** Keeps the page small on any mesh, and the indices within 16 bits. */
const MOST_VERTICES = 40_000;
/** To the right, up, and towards the viewer, who looks down at the mesh from upstream of its side. */
// prettier-ignore
const OBLIQUE: Point[] = [[0.866, 0, 0.5], [0.25, 0.866, -0.433], [-0.433, 0.5, 0.75]];

/** The coordinate of each of the mesh's points along an axis of a view. */
interface Direction {
  name?: string;
  /** Along the axis, in a slice. */
  normal?: Point;
  heights: Float64Array;
}

function sharesOf(values: Float64Array, range: Interval): Uint16Array {
  const [low, high] = Float64Array.from(range);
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
  for (let n = 0; n < out.length; n++) {
    let square = 0;
    for (let k = 0; k < components.length; k++) square += components[k][n] * components[k][n];
    out[n] = Math.sqrt(square);
  }
  return out;
}

/** The range without its outliers, if they would take most of it. */
function bulkOf(values: Float64Array): Interval | undefined {
  const sorted = values.toSorted();
  const skipped = Math.floor(PEAKED.share * sorted.length);
  const [low, high] = [sorted[skipped], sorted.at(-1 - skipped)!];
  return low < high && high - low < 0.5 * (sorted.at(-1)! - sorted[0]) ? [low, high] : undefined;
}

function layer(label: string, values: Float64Array, peaked = false): Layer {
  const bulk = peaked && bulkOf(values);
  if (bulk)
    return {
      ...layer(
        label,
        values.map((value) => Math.min(bulk[1], Math.max(bulk[0], value))),
      ),
      clipped: true,
    };
  const range = rangeOf(values);
  const [low, high] = range ?? [0, 0];
  // Round-off must not be blown up into a pattern.
  if (range && high - low <= 1e-11 * Math.abs(high)) range[0] = high;
  const logarithmic = WIDE_FIELDS.includes(label.replace(/Mean$/, '')) && low > 0 && high > 100 * low;
  const shares = logarithmic
    ? sharesOf(values.map(Math.log), [Math.log(low), Math.log(high)])
    : sharesOf(values, range ?? [0, 0]);
  return { label, range, logarithmic, values: base64(shares) };
}

/** Cube roots keep the direction of slow eddies within 16 bits. */
function flowWithin(components: Float64Array[], directions: Direction[], ranges: Interval[]): string[] | undefined {
  if (!directions.every(({ normal }) => normal)) return undefined;
  const [u, v, w] = components;
  const along = directions.map(({ normal }) =>
    u.map((_, n) => normal![0] * u[n] + normal![1] * v[n] + normal![2] * w[n]),
  );
  const [inPlane, whole] = [along, components].map((parts) => magnitudes(parts).reduce((a, b) => a + b, 0));
  if (!(inPlane > LEAST_IN_PLANE * whole)) return undefined;
  const roots = along.map((speeds, k) => speeds.map((speed) => Math.cbrt(speed / (ranges[k][1] - ranges[k][0]))));
  const largest = Math.max(...roots.flatMap((values) => rangeOf(values)!.map(Math.abs)));
  return roots.map((values) => base64(sharesOf(values, [-largest, largest])));
}

function viewOf(title: string, exact: Surface, directions: Direction[], fields: PointField[], plane = false): View {
  const along = (surface: Surface): Float64Array[] => directions.map(({ heights }) => surface.interpolate(heights));
  let places = along(exact);
  const ranges = places.map((values) => rangeOf(values)!);
  const packed = (): Uint16Array[] => places.map((values, k) => sharesOf(values, ranges[k]));
  let surface = exact;
  for (let boxes = 512; surface.vertexCount > MOST_VERTICES; boxes = Math.floor(0.7 * boxes)) {
    surface = simplify(surface, packed(), boxes, directions[0].heights.length);
    places = along(surface);
  }
  return {
    title,
    axes: [0, 1].map((k) => ({ label: directions[k].name, range: ranges[k] })),
    coordinates: packed().map(base64),
    triangles: base64(new Uint16Array(surface.triangles)),
    simplified: surface !== exact,
    fields: fields.map(({ name, width, values }) => {
      const components = Array.from({ length: width }, (_, k) => surface.interpolate(values, width, k));
      const peaked = PEAKED.fields.test(name);
      const layers = components.map((values, k) => layer(width === 1 ? name : ('xyz'[k] ?? `${k}`), values, peaked));
      if (plane && width === 3) layers.splice(0, 3, ...layers.filter((_, k) => inPlaneResults({ name, width }, k)));
      if (layers.length > 1) layers.unshift(layer('magnitude', magnitudes(components), peaked));
      const flow = /^velocity(Mean)?$/.test(name) && flowWithin(components, directions, ranges);
      return { title: withUnit(name), layers, ...(flow && { flow }) };
    }),
  };
}

function lengthsOf({ axes }: View): number[] {
  return axes.map(({ range: [low, high] }) => high - low);
}

/** High for a wide plane in which the speed varies, and which the flow runs along and not through. */
function interest(view: View, { normal }: Plane, { name, values }: PointField): number {
  const [width, height] = lengthsOf(view);
  if (name !== 'velocity') return width * height;
  const [slowest, fastest] = view.fields[0].layers[0].range ?? [0, 0];
  const stride = 3 * Math.ceil(values.length / 1500);
  let through = 0;
  for (let at = 0; at < values.length; at += stride)
    through += Math.abs(normal[0] * values[at] + normal[1] * values[at + 1] + normal[2] * values[at + 2]);
  const crossing = (through * stride) / values.length / fastest;
  return width * height * ((1.01 - slowest / fastest) / (0.01 + crossing) || 1);
}

function titleOf({ name, normal, level, extent }: Plane): string {
  const value = formatNumber(Math.abs(level) < 1e-9 * (extent[1] - extent[0]) ? 0 : level, digitsFor(extent, 3));
  const terms = normal.map((part, axis) => `${part < 0 ? '−' : '+'} ${Math.abs(part).toFixed(2)} ${'xyz'[axis]}`);
  return `${name ?? terms.join(' ').replace(/^\+ /, '')} = ${value} m`;
}

const knownCuts = new WeakMap<object, { planes: Plane[]; surfaces: Surface[] }>();

/** They depend on the mesh alone, so a run may find them while its ranks compute. */
export function cutsOf(topology: Solution['topology']): { planes: Plane[]; surfaces: Surface[] } {
  if (!knownCuts.has(topology)) {
    const planes = choosePlanes(topology);
    knownCuts.set(topology, { planes, surfaces: slices(topology.tetrahedra, planes) });
  }
  return knownCuts.get(topology)!;
}

function sliceViews(topology: Solution['topology'], fields: PointField[]): View[] {
  if (fields.length === 0) return [];
  const { planes, surfaces } = cutsOf(topology);
  const directions = planes.map(({ name, normal, heights }, n) => ({
    heights,
    normal,
    name: name ?? ['length', 'width', 'depth'][n],
  }));
  return surfaces
    .flatMap((surface, n) => {
      if (surface.vertexCount === 0) return [];
      const view = viewOf(titleOf(planes[n]), surface, directions.toSpliced(n, 1), fields);
      const [width, height] = lengthsOf(view);
      // A tall slice is laid on its side.
      if (height > 2 * width)
        for (const pair of [view.axes, view.coordinates, ...view.fields.map(({ flow }) => flow)]) pair?.reverse();
      // Among equals, the x-y plane comes first.
      return [{ view, score: (1 + 0.01 * n) * interest(view, planes[n], fields[0]) }];
    })
    .sort((a, b) => b.score - a.score)
    .map(({ view }) => view);
}

function planeView(points: Float64Array, triangles: Int32Array, fields: PointField[]): View {
  const count = points.length / 3;
  const surface = new Surface(count, count, triangles.length / 3);
  for (let point = 0; point < count; point++) surface.vertex(point, point, 0);
  for (let k = 0; k < triangles.length; k += 3) surface.triangle(triangles[k], triangles[k + 1], triangles[k + 2]);
  const directions = [0, 1].map((axis) => ({
    name: 'xy'[axis],
    normal: AXES[axis],
    heights: coordinatesAlong(points, AXES[axis]),
  }));
  return viewOf('the x-y plane', surface, directions, fields, true);
}

function wallViews({ points, tetrahedra }: Solution['topology'], fields: PointField[], onWall: Uint8Array): View[] {
  if (fields.length === 0) return [];
  const walls = markedBoundary(points, tetrahedra, onWall);
  if (walls.vertexCount === 0) return [];
  const directions = OBLIQUE.map((axis) => ({ heights: coordinatesAlong(points, axis) }));
  return [viewOf('walls', walls, directions, fields)];
}

/** Periodic images are separate points that share a vertex. */
function atPoints({ name, width, values }: Field, vertexOfPoint: Int32Array): PointField {
  const count = width * vertexOfPoint.length;
  if (values.length === count && values instanceof Float64Array) return { name, width, values };
  const spread = new Float64Array(count).map(
    (_, at) => values[width * vertexOfPoint[Math.floor(at / width)] + (at % width)],
  );
  return { name, width, values: spread };
}

export interface Views {
  slices: View[];
  walls: View[];
  /** In place of `walls`, on a 2D mesh. */
  curves?: ReturnType<typeof wallCharts>;
}

export function viewsOf(solution: Solution): Views {
  const { topology, triangles, fields: all } = asWritten(solution);
  const fields = all
    .filter(({ location }) => location === 'vertex')
    .sort((a, b) => Number(b.name === 'velocity') - Number(a.name === 'velocity'))
    .map((field) => atPoints(field, topology.vertexOfPoint));
  const { inner, atWalls, onWall } = sortFields(fields);
  if (!triangles) return { slices: sliceViews(topology, inner), walls: wallViews(topology, atWalls, onWall) };
  return {
    slices: inner.length > 0 ? [planeView(topology.points, triangles, inner)] : [],
    walls: [],
    curves: wallCharts(topology.points, triangles, onWall, atWalls),
  };
}
