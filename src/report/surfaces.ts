// Triangulated surfaces in a mesh: slices, and walls.
import type { Plane } from './planes.js';

/** Vertex n lies between the mesh's points `from[n]` and `to[n]`, `share[n]` of the way along. */
export class Surface {
  readonly from: number[] = [];
  readonly to: number[] = [];
  readonly share: number[] = [];
  readonly triangles: number[] = [];
  /** The vertices with the same `from` form a chain. */
  private readonly newest: Int32Array;
  private readonly before: number[] = [];

  constructor(pointCount: number) {
    this.newest = new Int32Array(pointCount).fill(-1);
  }

  vertex(from: number, to: number, share: number): number {
    for (let n = this.newest[from]; n >= 0; n = this.before[n]) if (this.to[n] === to) return n;
    this.before.push(this.newest[from]);
    this.to.push(to);
    this.share.push(share);
    return (this.newest[from] = this.from.push(from) - 1);
  }

  triangle(a: number, b: number, c: number): void {
    if (a !== b && b !== c && c !== a) this.triangles.push(a, b, c);
  }

  /** One component of a field at the vertices. `rowOfPoint` finds a point's values, if they are not in its order. */
  interpolate(values: ArrayLike<number>, width = 1, component = 0, rowOfPoint?: Int32Array): Float64Array {
    const { from, to, share } = this;
    const out = new Float64Array(from.length);
    for (let n = 0; n < out.length; n++) {
      const start = values[width * (rowOfPoint ? rowOfPoint[from[n]] : from[n]) + component];
      const end = values[width * (rowOfPoint ? rowOfPoint[to[n]] : to[n]) + component];
      out[n] = start + share[n] * (end - start);
    }
    return out;
  }
}

/** The tetrahedra that each plane cuts, found in one pass. */
function findCut(tetrahedra: Int32Array, planes: Plane[]): number[][] {
  const above = new Uint8Array(planes[0].heights.length);
  planes.forEach(({ heights, level }, bit) => {
    for (let point = 0; point < above.length; point++) above[point] |= (heights[point] >= level ? 1 : 0) << bit;
  });
  const cut = planes.map((): number[] => []);
  for (let at = 0; at < tetrahedra.length; at += 4) {
    const a = above[tetrahedra[at]];
    let differing = (a ^ above[tetrahedra[at + 1]]) | (a ^ above[tetrahedra[at + 2]]) | (a ^ above[tetrahedra[at + 3]]);
    for (let bit = 0; differing > 0; bit++, differing >>= 1) if (differing & 1) cut[bit].push(at >> 2);
  }
  return cut;
}

function slice(tetrahedra: Int32Array, cut: number[], { heights, level }: Plane): Surface {
  const surface = new Surface(heights.length);
  // The corners above the plane come first.
  const corners = new Int32Array(4);
  const crossing = (upper: number, lower: number): number => {
    const from = corners[upper];
    const to = corners[lower];
    const share = (heights[from] - level) / (heights[from] - heights[to]);
    return surface.vertex(from, share === 0 ? from : to, share);
  };
  for (let n = 0; n < cut.length; n++) {
    let above = 0;
    for (let a = 0, last = 3; a < 4; a++) {
      const point = tetrahedra[4 * cut[n] + a];
      corners[heights[point] >= level ? above++ : last--] = point;
    }
    const first = crossing(0, 3);
    const second = above === 3 ? crossing(1, 3) : crossing(0, 2);
    const third = crossing(above - 1, above);
    surface.triangle(first, second, third);
    if (above === 2) surface.triangle(first, third, crossing(1, 3));
  }
  return surface;
}

export function slices(tetrahedra: Int32Array, planes: Plane[]): Surface[] {
  return findCut(tetrahedra, planes).map((cut, n) => slice(tetrahedra, cut, planes[n]));
}

/** Each face of a positively oriented tetrahedron, anticlockwise as seen from inside. */
const INWARD_FACES = [1, 3, 2, 0, 2, 3, 0, 3, 1, 0, 1, 2];

/** The boundary faces whose corners are all marked with 1, anticlockwise as seen from the fluid. */
export function markedBoundary(tetrahedra: Int32Array, marks: Uint8Array): Surface {
  const surface = new Surface(marks.length);
  const faces = new Map<string, number[]>();
  for (let at = 0; at < tetrahedra.length; at += 4) {
    const marked =
      marks[tetrahedra[at]] + marks[tetrahedra[at + 1]] + marks[tetrahedra[at + 2]] + marks[tetrahedra[at + 3]];
    for (let side = 0; side < 4 && marked >= 3; side++) {
      if (marked - marks[tetrahedra[at + side]] < 3) continue;
      const a = tetrahedra[at + INWARD_FACES[3 * side]];
      const b = tetrahedra[at + INWARD_FACES[3 * side + 1]];
      const c = tetrahedra[at + INWARD_FACES[3 * side + 2]];
      // An inner face comes twice.
      const key = `${Math.min(a, b, c)} ${Math.max(a, b, c)} ${a + b + c}`;
      if (!faces.delete(key)) faces.set(key, [a, b, c]);
    }
  }
  const vertex = (point: number): number => surface.vertex(point, point, 0);
  for (const face of faces.values()) surface.triangle(vertex(face[0]), vertex(face[1]), vertex(face[2]));
  return surface;
}

/** Merges the vertices that share a box of a grid with so many boxes a side. Coordinates are 16-bit numbers. */
export function simplify(surface: Surface, coordinates: Uint16Array[], boxes: number, pointCount: number): Surface {
  const coarse = new Surface(pointCount);
  const vertexOfBox = new Map<number, number>();
  const merged = surface.from.map((from, n) => {
    const box = coordinates.reduce((index, values) => index * boxes + ((values[n] * boxes) >> 16), 0);
    if (!vertexOfBox.has(box)) vertexOfBox.set(box, coarse.vertex(from, surface.to[n], surface.share[n]));
    return vertexOfBox.get(box)!;
  });
  const { triangles } = surface;
  for (let at = 0; at < triangles.length; at += 3)
    coarse.triangle(merged[triangles[at]], merged[triangles[at + 1]], merged[triangles[at + 2]]);
  return coarse;
}
