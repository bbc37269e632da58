import { InputError, formatPoint } from '../errors.js';
import { DisjointSets } from './disjoint-sets.js';
import { OBLIQUE, type Point, centroid, cornersOfSide } from './mesh.js';
import { type Patch, type Topology, numberCells } from './topology.js';

/** Points match within this share of the shortest edge on the patch. */
const TOLERANCE = 1e-3;

function pointAt({ points }: Topology, point: number): Point {
  return [points[3 * point], points[3 * point + 1], points[3 * point + 2]];
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

/** The image on `to` of each point of `from`, under the translation between their centres. */
function matchPoints(
  topology: Topology,
  from: Patch,
  to: Patch,
  refuse: (cause: string) => never,
): Map<number, number> {
  const [sources, targets] = [from, to].map(({ sides }) => [
    ...new Set([...sides].flatMap((side) => cornersOfSide(topology.tetrahedra, side))),
  ]);
  if (from.sides.length !== to.sides.length) refuse(`they have ${from.sides.length} and ${to.sides.length} faces`);
  const [start, end] = [sources, targets].map((points) => centroid(topology.points, points));
  let shortest = Infinity;
  for (const side of from.sides) {
    const [a, b, c] = cornersOfSide(topology.tetrahedra, side).map((point) => pointAt(topology, point));
    shortest = Math.min(shortest, distance(a, b), distance(b, c), distance(c, a));
  }
  const reach = TOLERANCE * shortest;
  const locate = (points: number[], origin: Point): { point: number; offset: Point; key: number }[] =>
    points
      .map((point) => {
        const offset = pointAt(topology, point).map((value, axis) => value - origin[axis]) as Point;
        return { point, offset, key: offset.reduce((sum, value, axis) => sum + value * OBLIQUE[axis], 0) };
      })
      .sort((a, b) => a.key - b.key);
  const candidates = locate(targets, end);
  const images = new Map<number, number>();
  let first = 0;
  for (const { point, offset, key } of locate(sources, start)) {
    while (first < candidates.length && candidates[first].key < key - reach) first++;
    for (let k = first; k < candidates.length && candidates[k].key <= key + reach; k++) {
      if (distance(offset, candidates[k].offset) <= reach) images.set(point, candidates[k].point);
    }
    if (!images.has(point)) refuse(`the vertex at ${formatPoint(pointAt(topology, point))} has no image`);
  }
  return images;
}

/** Makes each pair of patches one surface inside the mesh: their faces share cells, and their points vertices. */
export function joinPeriodic(topology: Topology, pairs: [Patch, Patch][]): Topology {
  if (pairs.length === 0) return topology;
  const { tetrahedra, source } = topology;
  const twinOfSide = topology.twinOfSide.slice();
  const vertices = new DisjointSets(topology.points.length / 3);
  const keyOf = (corners: number[]): string => corners.sort((a, b) => a - b).join();
  for (const [from, to] of pairs) {
    const refuse = (cause: string): never => {
      throw new InputError(
        `${source}: the periodic patches "${from.name}" and "${to.name}" are not translated copies: ${cause}. In Gmsh, mesh them with Periodic Surface.`,
      );
    };
    const images = matchPoints(topology, from, to, refuse);
    for (const [point, image] of images) vertices.join(point, image);
    const targets = new Map([...to.sides].map((side) => [keyOf(cornersOfSide(tetrahedra, side)), side]));
    for (const side of from.sides) {
      const corners = cornersOfSide(tetrahedra, side);
      const twin =
        targets.get(keyOf(corners.map((point) => images.get(point)!))) ??
        refuse(`the face at ${formatPoint(centroid(topology.points, corners))} has no image`);
      twinOfSide[side] = twin;
      twinOfSide[twin] = side;
    }
  }
  const { labels: vertexOfPoint, count: vertexCount } = vertices.label();
  for (const side of pairs.flatMap(([from, to]) => [...from.sides, ...to.sides])) {
    const corners = tetrahedra.subarray(side & ~3, (side & ~3) + 4);
    if (new Set(corners.map((point) => vertexOfPoint[point])).size < 4) {
      const where = formatPoint(centroid(topology.points, corners));
      throw new InputError(
        `${source}: the tetrahedron at ${where} spans a whole period. Use at least two cells between periodic patches.`,
      );
    }
  }
  return { ...topology, twinOfSide, ...numberCells(twinOfSide), vertexCount, vertexOfPoint };
}
