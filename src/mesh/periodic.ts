import { InputError, formatPoint, quote } from '../errors.js';
import { DisjointSets } from './disjoint-sets.js';
import { IndexSet, LargeMap } from './large-collections.js';
import { type FaceGroup, OBLIQUE, type Point, centroid, cornersOfSide } from './mesh.js';
import { type Patch, type Topology, numberCells } from './topology.js';
import { pointAt } from './vectors.js';

/** Points match within this share of the shortest edge on the patch. */
const TOLERANCE = 1e-3;

function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

function refusal(source: string, from: { name: string }, to: { name: string }): (cause: string) => never {
  return (cause) => {
    throw new InputError(
      `${source}: the periodic patches ${quote(from.name)} and ${quote(to.name)} are not translated copies: ${cause}. In Gmsh, mesh them with Periodic Surface.`,
    );
  };
}

/** The image on `to` of each point of `from`, under the translation between their centres. */
export function matchPoints(
  { source, points: all }: { source: string; points: Float64Array },
  from: Pick<FaceGroup, 'name' | 'triangles'>,
  to: Pick<FaceGroup, 'name' | 'triangles'>,
): LargeMap<number, number> {
  const refuse = refusal(source, from, to);
  const [sources, targets] = [from, to].map(({ triangles }) => [...new IndexSet(all.length / 3, [triangles]).values]);
  if (from.triangles.length !== to.triangles.length)
    refuse(`they have ${from.triangles.length / 3} and ${to.triangles.length / 3} faces`);
  const [start, end] = [sources, targets].map((points) => centroid(all, points));
  let shortest = Infinity;
  for (let k = 0; k < from.triangles.length; k += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => pointAt(all, from.triangles[k + corner]));
    shortest = Math.min(shortest, distance(a, b), distance(b, c), distance(c, a));
  }
  const reach = TOLERANCE * shortest;
  const locate = (points: number[], origin: Point): { point: number; offset: Point; key: number }[] =>
    points
      .map((point) => {
        const offset = pointAt(all, point).map((value, axis) => value - origin[axis]) as Point;
        return { point, offset, key: offset.reduce((sum, value, axis) => sum + value * OBLIQUE[axis], 0) };
      })
      .sort((a, b) => a.key - b.key);
  const candidates = locate(targets, end);
  const images = new LargeMap<number, number>();
  let first = 0;
  for (const { point, offset, key } of locate(sources, start)) {
    while (first < candidates.length && candidates[first].key < key - reach) first++;
    for (let k = first; k < candidates.length && candidates[k].key <= key + reach; k++) {
      if (distance(offset, candidates[k].offset) <= reach) images.set(point, candidates[k].point);
    }
    if (!images.has(point)) refuse(`the vertex at ${formatPoint(pointAt(all, point))} has no image`);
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
  const periods: Point[] = [];
  for (const [from, to] of pairs) {
    const refuse = refusal(source, from, to);
    const [start, end] = [from, to].map(({ name, sides }) => ({
      name,
      triangles: Int32Array.from([...sides].flatMap((side) => cornersOfSide(tetrahedra, side))),
    }));
    const images = matchPoints(topology, start, end);
    const [before, after] = [...images][0].map((point) => pointAt(topology.points, point));
    periods.push(after.map((x, axis) => x - before[axis]) as Point);
    for (const [point, image] of images) vertices.join(point, image);
    const targets = new LargeMap<string, number>();
    for (const side of to.sides) targets.set(keyOf(cornersOfSide(tetrahedra, side)), side);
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
  return { ...topology, twinOfSide, ...numberCells(twinOfSide), vertexCount, vertexOfPoint, periods };
}
