// Turns the cells of a 2D mesh into one layer of tetrahedra, three to a triangle.
import { InputError } from '../../../errors.js';
import { DEPTH, type Point, boundingBox } from '../../mesh.js';
import type { GroupMaker, Pieces } from '../builder.js';
import { checkSize } from '../limits.js';
import { List } from '../list.js';
import type { Shape } from '../shapes.js';
import type { SplitPattern } from './ranking.js';
import { type Cells, Splitter } from './splitter.js';

/** A mesh is flat if it is thinner than this share of its length, which allows for single precision. */
const FLAT = 1e-6;

/** The axis that all surface elements are perpendicular to, or −1. */
export function findFlatAxis({ points, elements }: Cells): number {
  const used = new List(Float64Array);
  const seen = new Uint8Array(points.length / 3);
  for (const shape of elements.shapes(2)) {
    for (const point of (shape.corners > 0 ? elements.of(shape) : elements.polygons.items).view()) {
      for (let axis = 0; !seen[point] && axis < 3; axis++) used.push(points.values[3 * point + axis]);
      seen[point] = 1;
    }
  }
  const { min, max } = boundingBox(used.view());
  const sizes = max.map((end, axis) => end - min[axis]) as Point;
  const axis = sizes.lastIndexOf(Math.min(...sizes));
  return sizes[axis] <= FLAT * Math.max(...sizes) ? axis : -1;
}

/** Lays the points in the x-y plane. */
function flatten(points: Float64Array, axis: number): void {
  for (let at = 0; at < points.length; at += 3) {
    for (let k = axis; k < 2; k++) points[at + k] = points[at + k + 1];
    points[at + 2] = 0;
  }
}

export function splitPlane(cells: Cells, axis: number, makeGroups: GroupMaker, pattern: SplitPattern): Pieces {
  const { source, points, elements } = cells;
  const count = points.length / 3;
  flatten(points.view(), axis);
  const splitter = new Splitter(cells, pattern);
  const byRank = (a: number, b: number): number => splitter.ranking.compare(a, b);
  const triangles = new List(Int32Array);
  const starts = new Map<Shape, Int32Array>();
  for (const shape of elements.shapes(2)) {
    const own = new Int32Array(elements.count(shape) + 1).fill(triangles.length);
    for (let cell = 1; cell < own.length; cell++) {
      splitter.cutFace(elements.cornersOf(shape, cell - 1), triangles);
      own[cell] = triangles.length;
    }
    starts.set(shape, own);
  }
  checkSize(source, triangles.length);
  if (triangles.length === 0) throw new InputError(`${source}: no cell has any area.`);

  // The side over an edge is cut from the foot of its lower end to the top of its higher one.
  const tetrahedra = new List(Int32Array);
  tetrahedra.reserve(4 * triangles.length);
  for (let k = 0; k < triangles.length; k += 3) {
    const [a, b, c] = [triangles.values[k], triangles.values[k + 1], triangles.values[k + 2]].sort(byRank);
    tetrahedra.append([a, b, c, c + count, a, b, b + count, c + count, a, a + count, b + count, c + count]);
  }
  const groups = makeGroups(([from, to], faces) => {
    const [a, b] = [from, to].sort(byRank);
    if (a !== b) faces.append([a, b, b + count, a, b + count, a + count]);
  });
  points.append(points.view().map((value, at) => (at % 3 === 2 ? DEPTH : value)));
  const note =
    axis === 2
      ? undefined
      : `The 2D mesh lies in the ${axis === 0 ? 'y-z' : 'x-z'} plane, and was turned: ${axis === 0 ? 'its y is now x, and ' : ''}its z is now y.`;
  return { tetrahedra, groups, startOf: (shape, cell) => starts.get(shape)![cell], note };
}
