// Triangulated surfaces in a mesh: slices, and walls.
// This runs once, before the compiler has warmed up, so each long loop is a small function on typed arrays.
import { FULL_SHARE } from './model.js';
import type { Plane } from './planes.js';
import { withoutStrays, withoutStruck } from './strays.js';

/** Vertex n lies between the mesh's points `from[n]` and `to[n]`, `share[n]` of the way along. */
export class Surface {
  readonly from: Int32Array;
  readonly to: Int32Array;
  readonly share: Float64Array;
  vertexCount = 0;
  private readonly corners: Int32Array;
  private cornerCount = 0;
  /** The vertices with the same `from` form a chain. */
  private readonly newest: Int32Array;
  private readonly before: Int32Array;

  constructor(pointCount: number, mostVertices: number, mostTriangles: number) {
    this.from = new Int32Array(mostVertices);
    this.to = new Int32Array(mostVertices);
    this.share = new Float64Array(mostVertices);
    this.before = new Int32Array(mostVertices);
    this.corners = new Int32Array(3 * mostTriangles);
    this.newest = new Int32Array(pointCount).fill(-1);
  }

  get triangles(): Int32Array {
    return this.corners.subarray(0, this.cornerCount);
  }

  /** Finds the vertex on an edge, or adds it. */
  vertex(from: number, to: number, share: number): number {
    for (let n = this.newest[from]; n >= 0; n = this.before[n]) if (this.to[n] === to) return n;
    const n = this.vertexCount++;
    this.before[n] = this.newest[from];
    this.from[n] = from;
    this.to[n] = to;
    this.share[n] = share;
    return (this.newest[from] = n);
  }

  triangle(a: number, b: number, c: number): void {
    if (a === b || b === c || c === a) return;
    this.corners[this.cornerCount++] = a;
    this.corners[this.cornerCount++] = b;
    this.corners[this.cornerCount++] = c;
  }

  /** One component of values that are given at the mesh's points. */
  interpolate(values: Float64Array, width = 1, component = 0): Float64Array {
    const { from, to, share } = this;
    const out = new Float64Array(this.vertexCount);
    for (let n = 0; n < out.length; n++) {
      const start = values[width * from[n] + component];
      out[n] = start + share[n] * (values[width * to[n] + component] - start);
    }
    return out;
  }
}

function markAbove(marks: Uint8Array, heights: Float64Array, level: number, mark: number): void {
  for (let point = 0; point < marks.length; point++) marks[point] |= heights[point] >= level ? mark : 0;
}

/** Lists the tetrahedra whose corners differ in some marks, each as 8 t + those marks. Returns their number. */
function listMixed(tetrahedra: Int32Array, marks: Uint8Array, list: Int32Array): number {
  let count = 0;
  for (let at = 0; at < tetrahedra.length; at += 4) {
    const a = marks[tetrahedra[at]];
    const mixed = (a ^ marks[tetrahedra[at + 1]]) | (a ^ marks[tetrahedra[at + 2]]) | (a ^ marks[tetrahedra[at + 3]]);
    if (mixed) list[count++] = 2 * at + mixed;
  }
  return count;
}

/** With its upper corners first, the edges of a tetrahedron that the plane cuts, in turn: for 1, 2 and 3 above it. */
const CUT_EDGES = [
  Int8Array.of(0, 1, 0, 2, 0, 3),
  Int8Array.of(0, 2, 0, 3, 1, 3, 1, 2),
  Int8Array.of(0, 3, 1, 3, 2, 3),
];
const sorted = new Int32Array(4);

function cut(surface: Surface, tetrahedra: Int32Array, t: number, heights: Float64Array, level: number): void {
  let above = 0;
  for (let at = 4 * t, last = 3; at < 4 * t + 4; at++)
    sorted[heights[tetrahedra[at]] >= level ? above++ : last--] = tetrahedra[at];
  const edges = CUT_EDGES[above - 1];
  for (let k = 0, first = 0, previous = 0; k < edges.length; k += 2) {
    const upper = sorted[edges[k]];
    const lower = sorted[edges[k + 1]];
    const vertex = surface.vertex(upper, lower, (heights[upper] - level) / (heights[upper] - heights[lower]));
    if (k === 0) first = vertex;
    if (k >= 4) surface.triangle(first, previous, vertex);
    previous = vertex;
  }
}

function countWith(list: Int32Array, bit: number): number {
  let count = 0;
  for (let n = 0; n < list.length; n++) count += (list[n] >> bit) & 1;
  return count;
}

export function slices(tetrahedra: Int32Array, planes: Plane[]): Surface[] {
  const above = new Uint8Array(planes[0].heights.length);
  planes.forEach(({ heights, level }, bit) => markAbove(above, heights, level, 1 << bit));
  const list = new Int32Array(tetrahedra.length / 4);
  const count = listMixed(tetrahedra, above, list);
  return planes.map(({ heights, level }, bit) => {
    const crossed = countWith(list.subarray(0, count), bit);
    const surface = new Surface(above.length, 4 * crossed, 2 * crossed);
    for (let n = 0; n < count; n++) if (list[n] & (1 << bit)) cut(surface, tetrahedra, list[n] >>> 3, heights, level);
    return surface;
  });
}

/** Each face of a positively oriented tetrahedron, anticlockwise as seen from inside. */
const INWARD_FACES = [1, 3, 2, 0, 2, 3, 0, 3, 1, 0, 1, 2];

/** Lists the tetrahedra with three or four corners marked, and returns their number. */
function listTouching(tetrahedra: Int32Array, marks: Uint8Array, list: Int32Array): number {
  let count = 0;
  for (let at = 0; at < tetrahedra.length; at += 4) {
    const marked =
      marks[tetrahedra[at]] + marks[tetrahedra[at + 1]] + marks[tetrahedra[at + 2]] + marks[tetrahedra[at + 3]];
    if (marked >= 3) list[count++] = at >> 2;
  }
  return count;
}

/** Faces in a chain for each lowest point. An inner face comes twice, once reversed, and is then struck out. */
class UnpairedFaces {
  private readonly corners: Int32Array;
  private readonly newest: Int32Array;
  private readonly before: Int32Array;
  private count = 0;

  constructor(pointCount: number, mostFaces: number) {
    this.corners = new Int32Array(3 * mostFaces);
    this.newest = new Int32Array(pointCount).fill(-1);
    this.before = new Int32Array(mostFaces);
  }

  get triangles(): Int32Array {
    return withoutStruck(this.corners.subarray(0, 3 * this.count));
  }

  toggle(a: number, b: number, c: number): void {
    if (a > b || a > c) return this.toggle(b, c, a);
    const { corners, newest, before } = this;
    for (let face = newest[a]; face >= 0; face = before[face])
      if (corners[3 * face + 1] === c && corners[3 * face + 2] === b)
        return void corners.fill(-1, 3 * face, 3 * face + 3);
    const face = this.count++;
    before[face] = newest[a];
    newest[a] = face;
    corners[3 * face] = a;
    corners[3 * face + 1] = b;
    corners[3 * face + 2] = c;
  }
}

/** The boundary faces whose corners are all marked with 1, anticlockwise as seen from the fluid. */
export function markedBoundary(points: Float64Array, tetrahedra: Int32Array, marks: Uint8Array): Surface {
  const list = new Int32Array(tetrahedra.length / 4);
  const count = listTouching(tetrahedra, marks, list);
  const faces = new UnpairedFaces(marks.length, 4 * count);
  for (let side = 0; side < 4 * count; side++) {
    const first = 4 * list[side >> 2];
    const a = tetrahedra[first + INWARD_FACES[3 * (side & 3)]];
    const b = tetrahedra[first + INWARD_FACES[3 * (side & 3) + 1]];
    const c = tetrahedra[first + INWARD_FACES[3 * (side & 3) + 2]];
    if (marks[a] + marks[b] + marks[c] === 3) faces.toggle(a, b, c);
  }
  const kept = withoutStrays(points, faces.triangles);
  const surface = new Surface(marks.length, marks.length, kept.length / 3);
  const vertex = (at: number): number => surface.vertex(kept[at], kept[at], 0);
  for (let at = 0; at < kept.length; at += 3) surface.triangle(vertex(at), vertex(at + 1), vertex(at + 2));
  return surface;
}

/** Merges the vertices that share a box of a grid with so many boxes a side. Coordinates are packed shares. */
export function simplify(surface: Surface, coordinates: Uint16Array[], boxes: number, pointCount: number): Surface {
  const coarse = new Surface(pointCount, surface.vertexCount, surface.triangles.length / 3);
  // The ends of a range stand apart, which keeps the outline of a box straight.
  const stationOf = (share: number): number =>
    share === FULL_SHARE ? boxes + 1 : Math.ceil((share * boxes) / FULL_SHARE);
  const vertexOfBox = new Map<number, number>();
  const merged = surface.from.subarray(0, surface.vertexCount).map((from, n) => {
    const box = coordinates.reduce((index, values) => index * (boxes + 2) + stationOf(values[n]), 0);
    if (!vertexOfBox.has(box)) vertexOfBox.set(box, coarse.vertex(from, surface.to[n], surface.share[n]));
    return vertexOfBox.get(box)!;
  });
  const { triangles } = surface;
  for (let at = 0; at < triangles.length; at += 3)
    coarse.triangle(merged[triangles[at]], merged[triangles[at + 1]], merged[triangles[at + 2]]);
  return coarse;
}
