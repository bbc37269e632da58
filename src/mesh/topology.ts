import { InputError, formatPoint } from '../errors.js';
import { FACE_CORNERS, type Mesh, centroid, cornersOfSide, measureTetrahedron } from './mesh.js';
import { mortonOrder } from './ordering.js';

export interface Patch {
  name: string;
  number?: number;
  /** Its faces on the boundary, each as 4 t + a: face a of tetrahedron t. */
  sides: Int32Array;
}

/** A mesh in the solver's order, which does not depend on the rank count, with its dual cells numbered. */
export interface Topology {
  source: string;
  points: Float64Array;
  /** Four points each, positively oriented. */
  tetrahedra: Int32Array;
  cellCount: number;
  cellOfSide: Int32Array;
  /** The same face seen from the other tetrahedron, or −1 on the boundary. */
  twinOfSide: Int32Array;
  /** Pressure lives on vertices. They are the points, except that periodic images share one. */
  vertexCount: number;
  vertexOfPoint: Int32Array;
  patches: Patch[];
  notes: string[];
}

/** A tetrahedron is flat when its volume is below this share of (its surface)^(3/2). */
const FLAT = 1e-13;

/** Finds faces by their points, through a chain of the faces that share their lowest point. */
class FaceIndex {
  private readonly newest: Int32Array;
  /** Per face: its middle point, its highest point, its side, and the face before it in the chain. */
  private readonly faces: Int32Array;
  private used = 0;

  constructor(pointCount: number, sideCount: number) {
    this.newest = new Int32Array(pointCount).fill(-1);
    this.faces = new Int32Array(4 * sideCount);
  }

  /** The side first filed with these points, or −1. If there is none, files `side` unless that is −1. */
  match(a: number, b: number, c: number, side: number): number {
    const low = Math.min(a, b, c);
    const high = Math.max(a, b, c);
    const middle = a + b + c - low - high;
    const { faces } = this;
    for (let at = this.newest[low]; at >= 0; at = faces[at + 3]) {
      if (faces[at] === middle && faces[at + 1] === high) return faces[at + 2];
    }
    if (side >= 0) {
      const at = 4 * this.used++;
      faces[at] = middle;
      faces[at + 1] = high;
      faces[at + 2] = side;
      faces[at + 3] = this.newest[low];
      this.newest[low] = at;
    }
    return -1;
  }
}

/** Orders the tetrahedra, numbers the points by first use and drops the unused ones. */
function reorder(mesh: Mesh): { points: Float64Array; tetrahedra: Int32Array; newPoints: Int32Array } {
  const order = mortonOrder(mesh);
  const newPoints = new Int32Array(mesh.points.length / 3).fill(-1);
  const tetrahedra = new Int32Array(mesh.tetrahedra.length);
  const points = new Float64Array(mesh.points.length);
  let used = 0;
  for (let side = 0; side < tetrahedra.length; side++) {
    const old = mesh.tetrahedra[4 * order[side >> 2] + (side & 3)];
    if (newPoints[old] < 0) {
      for (let axis = 0; axis < 3; axis++) points[3 * used + axis] = mesh.points[3 * old + axis];
      newPoints[old] = used++;
    }
    tetrahedra[side] = newPoints[old];
  }
  return { points: points.subarray(0, 3 * used), tetrahedra, newPoints };
}

function orient(source: string, points: Float64Array, tetrahedra: Int32Array): void {
  const areas = new Float64Array(12);
  for (let t = 0; t < tetrahedra.length / 4; t++) {
    const volume = measureTetrahedron(points, tetrahedra, t, areas);
    let surface = 0;
    for (let k = 0; k < 12; k++) surface += Math.abs(areas[k]);
    if (!(Math.abs(volume) > FLAT * surface * Math.sqrt(surface))) {
      const where = formatPoint(centroid(points, tetrahedra.subarray(4 * t, 4 * t + 4)));
      throw new InputError(`${source}: the tetrahedron at ${where} has no volume.`);
    }
    if (volume < 0) tetrahedra.subarray(4 * t, 4 * t + 2).reverse();
  }
}

/** Numbers the cells in the order in which the tetrahedra meet them. */
export function numberCells(twinOfSide: Int32Array): { cellCount: number; cellOfSide: Int32Array } {
  const cellOfSide = new Int32Array(twinOfSide.length);
  let cellCount = 0;
  for (let side = 0; side < twinOfSide.length; side++) {
    const twin = twinOfSide[side];
    cellOfSide[side] = twin >= 0 && twin < side ? cellOfSide[twin] : cellCount++;
  }
  return { cellCount, cellOfSide };
}

function findPatches(mesh: Mesh, newPoints: Int32Array, index: FaceIndex, twinOfSide: Int32Array): Patch[] {
  const named = new Uint8Array(twinOfSide.length);
  const patches: Patch[] = mesh.groups.map(({ name, number, triangles }) => {
    const sides = new Set<number>();
    for (let at = 0; at < triangles.length; at += 3) {
      const corners = triangles.subarray(at, at + 3);
      const [a, b, c] = corners.map((point) => newPoints[point]);
      const side = Math.min(a, b, c) < 0 ? -1 : index.match(a, b, c, -1);
      if (side < 0) {
        const where = formatPoint(centroid(mesh.points, corners));
        throw new InputError(`${mesh.source}: the face of "${name}" at ${where} belongs to no tetrahedron.`);
      }
      if (twinOfSide[side] < 0) sides.add(side);
      named[side] = 1;
    }
    return { name, number, sides: Int32Array.from(sides).sort() };
  });
  const unnamed: number[] = [];
  for (let side = 0; side < named.length; side++) if (twinOfSide[side] < 0 && !named[side]) unnamed.push(side);
  return unnamed.length > 0 ? [...patches, { name: 'unnamed', sides: Int32Array.from(unnamed) }] : patches;
}

export function buildTopology(mesh: Mesh): Topology {
  const { source, notes } = mesh;
  const { points, tetrahedra, newPoints } = reorder(mesh);
  orient(source, points, tetrahedra);
  const vertexCount = points.length / 3;
  const index = new FaceIndex(vertexCount, tetrahedra.length);
  const twinOfSide = new Int32Array(tetrahedra.length).fill(-1);
  for (let side = 0; side < tetrahedra.length; side++) {
    const first = side & ~3;
    const k = 3 * (side & 3);
    const twin = index.match(
      tetrahedra[first + FACE_CORNERS[k]],
      tetrahedra[first + FACE_CORNERS[k + 1]],
      tetrahedra[first + FACE_CORNERS[k + 2]],
      side,
    );
    if (twin < 0) continue;
    if (twinOfSide[twin] >= 0) {
      const where = formatPoint(centroid(points, cornersOfSide(tetrahedra, side)));
      throw new InputError(`${source}: three tetrahedra share the face at ${where}.`);
    }
    twinOfSide[twin] = side;
    twinOfSide[side] = twin;
  }
  const vertexOfPoint = new Int32Array(vertexCount).map((_, point) => point);
  const patches = findPatches(mesh, newPoints, index, twinOfSide);
  return {
    source,
    points,
    tetrahedra,
    twinOfSide,
    ...numberCells(twinOfSide),
    vertexCount,
    vertexOfPoint,
    patches,
    notes,
  };
}
