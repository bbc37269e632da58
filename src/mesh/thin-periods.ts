// Where a period is one cell thick, an edge joins a point to its own image, and a tetrahedron would have one vertex
// twice. Such edges are halved.
import { DisjointSets } from './disjoint-sets.js';
import { checkSize } from './formats/limits.js';
import { List } from './formats/list.js';
import { LargeMap } from './large-collections.js';
import { type FaceGroup, type Mesh, OBLIQUE, centroid } from './mesh.js';
import { matchPoints } from './periodic.js';

function isSpanned({ points, tetrahedra }: Mesh, pair: [FaceGroup, FaceGroup]): boolean {
  const ends = new Uint8Array(points.length / 3);
  pair.forEach(({ triangles }, end) => triangles.forEach((point) => (ends[point] |= 1 << end)));
  for (let at = 0; at < tetrahedra.length; at += 4)
    if ((ends[tetrahedra[at]] | ends[tetrahedra[at + 1]] | ends[tetrahedra[at + 2]] | ends[tetrahedra[at + 3]]) === 3)
      return true;
  return false;
}

class Halving {
  readonly points = new List(Float64Array);
  private readonly midpoints = new LargeMap<number, number>();

  constructor(
    given: Float64Array,
    private readonly vertexOfPoint: Int32Array,
  ) {
    this.points.append(given);
  }

  /** Adds the pieces of a triangle or tetrahedron. Its edges are taken in an order that translation does not change. */
  split(corners: number[], pieces: List<Int32Array>): void {
    const { vertexOfPoint } = this;
    let best: { ends: [number, number]; size: number } | undefined;
    corners.forEach((a, i) =>
      corners.slice(0, i).forEach((b, j) => {
        if (vertexOfPoint[a] === undefined || vertexOfPoint[a] !== vertexOfPoint[b]) return;
        const { values } = this.points;
        const edge = OBLIQUE.map((_, axis) => values[3 * a + axis] - values[3 * b + axis]);
        const size =
          Math.hypot(...edge) + 0.01 * Math.abs(edge.reduce((sum, part, axis) => sum + part * OBLIQUE[axis], 0));
        if (!best || size > best.size) best = { ends: [i, j], size };
      }),
    );
    if (!best) return pieces.append(corners);
    const middle = this.midpointOf(corners[best.ends[0]], corners[best.ends[1]]);
    for (const end of best.ends) this.split(corners.with(end, middle), pieces);
  }

  private midpointOf(a: number, b: number): number {
    const key = Math.min(a, b) * this.vertexOfPoint.length + Math.max(a, b);
    if (!this.midpoints.has(key)) {
      this.midpoints.set(key, this.points.length / 3);
      this.points.append(centroid(this.points.values, [a, b]));
    }
    return this.midpoints.get(key)!;
  }
}

/** The mesh with at least two cells between the patches of each pair. */
export function widenPeriods(mesh: Mesh, pairs: [FaceGroup, FaceGroup][]): Mesh {
  const thin = pairs.filter((pair) => isSpanned(mesh, pair));
  if (thin.length === 0) return mesh;
  const vertices = new DisjointSets(mesh.points.length / 3);
  for (const [from, to] of thin) for (const [point, image] of matchPoints(mesh, from, to)) vertices.join(point, image);
  const halving = new Halving(mesh.points, vertices.label().labels);
  const splitAll = (given: Int32Array, width: number): { pieces: Int32Array; starts: number[] } => {
    const pieces = new List(Int32Array);
    const starts = [0];
    for (let at = 0; at < given.length; at += width) {
      halving.split([...given.subarray(at, at + width)], pieces);
      starts.push(pieces.length / width);
    }
    return { pieces: pieces.view(), starts };
  };
  const { pieces: tetrahedra, starts } = splitAll(mesh.tetrahedra, 4);
  if (tetrahedra.length === mesh.tetrahedra.length) return mesh;
  checkSize(mesh.source, tetrahedra.length / 4);
  const groups = mesh.groups.map((group) => ({ ...group, triangles: splitAll(group.triangles, 3).pieces }));
  const piecesOf = (t: number): number[] => Array.from({ length: starts[t + 1] - starts[t] }, (_, n) => starts[t] + n);
  const volumes = mesh.volumes.map((group) => ({
    ...group,
    tetrahedra: Int32Array.from([...group.tetrahedra].flatMap(piecesOf)),
  }));
  return { ...mesh, points: halving.points.view(), tetrahedra, groups, volumes };
}
