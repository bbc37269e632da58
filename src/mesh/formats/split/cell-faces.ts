// The faces of one cell at a time: complete, and all in one sense.
import { type Elements, Rows } from '../elements.js';
import { POLYHEDRON, type Shape } from '../shapes.js';
import { HangingNodes } from './hanging-nodes.js';

function hashEdge(a: number, b: number): number {
  const mixed = Math.imul(Math.imul(a + 1, 0x9e3779b1) ^ Math.imul(b + 1, 0x85ebca6b), 0xc2b2ae35);
  return Math.imul(mixed ^ (mixed >>> 15), 0x27d4eb2f);
}

/** Whether each edge is passed as often in one direction as in the other, by a checksum. */
function isClosed({ items: { values }, starts, count }: Rows): boolean {
  let sum = 0;
  for (let face = 0; face < count; face++) {
    const end = starts.values[face + 1];
    for (let k = starts.values[face], before = end - 1; k < end; before = k++)
      sum = (sum + hashEdge(values[before], values[k]) - hashEdge(values[k], values[before])) | 0;
  }
  return sum === 0;
}

/** Turns faces until each passes its edges against its neighbours. */
function turnAlike(faces: Rows): void {
  const rings = Array.from({ length: faces.count }, (_, face) => faces.row(face));
  const edgesOf = (ring: Int32Array): number[][] => Array.from(ring, (a, k) => [a, ring[(k + 1) % ring.length]]);
  const users = new Map<string, Int32Array[]>();
  const keyOf = ([a, b]: number[]): string => (a < b ? `${a} ${b}` : `${b} ${a}`);
  for (const ring of rings) {
    for (const edge of edgesOf(ring)) {
      if (!users.has(keyOf(edge))) users.set(keyOf(edge), []);
      users.get(keyOf(edge))!.push(ring);
    }
  }
  const settled = new Set(rings.slice(0, 1));
  for (const ring of settled) {
    for (const [a, b] of edgesOf(ring)) {
      const pair = users.get(keyOf([a, b]))!;
      const other = pair.length === 2 && pair.find((candidate) => !settled.has(candidate));
      if (!other) continue;
      if (edgesOf(other).some(([from, to]) => from === a && to === b)) other.reverse();
      settled.add(other);
    }
  }
}

export class CellFaces {
  /** Of what was loaded last. */
  readonly rings = new Rows();
  private readonly hanging: HangingNodes;
  private complete = false;

  constructor(
    points: Float64Array,
    private readonly elements: Elements,
  ) {
    this.hanging = new HangingNodes(points);
    for (let cell = 0; cell < elements.polyhedra.count; cell++) {
      this.gather(POLYHEDRON, cell);
      if (!isClosed(this.rings)) this.hanging.findIn(this.rings);
    }
    this.complete = this.hanging.any;
  }

  /** Returns whether the cell closes. */
  loadCell(shape: Shape, cell: number): boolean {
    this.gather(shape, cell);
    if (shape !== POLYHEDRON || isClosed(this.rings)) return true;
    turnAlike(this.rings);
    return isClosed(this.rings);
  }

  loadFace(corners: Int32Array): void {
    this.rings.clear();
    for (let k = 0; k < corners.length; k++) this.addCorner(corners[k], corners[(k + 1) % corners.length]);
    this.rings.endRow();
  }

  private gather(shape: Shape, cell: number): void {
    const { rings, elements } = this;
    rings.clear();
    if (shape !== POLYHEDRON) {
      const { values } = elements.of(shape);
      const at = cell * shape.corners;
      for (const face of shape.faces) {
        for (let k = 0; k < face.length; k++)
          this.addCorner(values[at + face[k]], values[at + face[(k + 1) % face.length]]);
        rings.endRow();
      }
      return;
    }
    const { polyhedra, polygons } = elements;
    const { values } = polygons.items;
    for (let n = polyhedra.starts.values[cell]; n < polyhedra.starts.values[cell + 1]; n++) {
      const face = polyhedra.items.values[n];
      const first = polygons.starts.values[face < 0 ? ~face : face];
      const last = polygons.starts.values[(face < 0 ? ~face : face) + 1] - 1;
      if (face < 0) for (let k = last; k >= first; k--) this.addCorner(values[k], values[k > first ? k - 1 : last]);
      else for (let k = first; k <= last; k++) this.addCorner(values[k], values[k < last ? k + 1 : first]);
      rings.endRow();
    }
  }

  private addCorner(point: number, next: number): void {
    this.rings.items.push(point);
    if (this.complete) this.hanging.addBetween(point, next, this.rings.items);
  }
}
