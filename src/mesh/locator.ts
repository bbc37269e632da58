import { DEPTH, type Mesh, type Point, boundingBox, measureTetrahedron } from './mesh.js';

export interface Location {
  tetrahedron: number;
  /** Barycentric coordinates of the nearest point of the mesh. */
  weights: number[];
  /** How far outside the mesh the point lies. */
  distance: number;
  /** Whether the point is inside, or so close to a faceted wall that it counts as on it. */
  found: boolean;
}

const LEAF_SIZE = 16;
/** Of the tetrahedron's size: more than the gap between a curved wall and its facets. */
const SNAP = 0.25;

/** Barycentric coordinates down to this still count as inside. */
const ROUND_OFF = -1e-12;

/** Finds points in a tree of boxes around runs of tetrahedra, which lie close together in a topology's order. */
export class Locator {
  private readonly leaves: number;
  /** Six numbers a node, the upper bounds negated so that a merge is a minimum. Node n has the children 2n, 2n + 1. */
  private readonly boxes: Float64Array;
  private readonly areas = new Float64Array(12);
  private readonly point = new Float64Array(3);
  /** Of the tetrahedron in hand, as seen from the point. */
  private readonly corners = new Float64Array(12);
  private readonly weights = new Float64Array(4);
  private best!: Location;

  constructor(private readonly mesh: Pick<Mesh, 'points' | 'tetrahedra' | 'plane'>) {
    this.leaves = 2 ** Math.ceil(Math.log2(Math.max(1, mesh.tetrahedra.length / 4 / LEAF_SIZE)));
    this.boxes = new Float64Array(12 * this.leaves);
    for (let node = 2 * this.leaves - 1; node > 0; node--) {
      if (node >= this.leaves) this.boundLeaf(node);
      else this.mergeChildren(node);
    }
  }

  locate(point: Point): Location {
    // Most points are inside, and a search that reaches no further than the point itself is much the shorter.
    return this.contains(point) ? this.best : this.search(point, Infinity);
  }

  contains(point: Point): boolean {
    return this.search(point, Number.MIN_VALUE).found;
  }

  private search(point: Point, reach: number): Location {
    this.point.set(point);
    if (this.mesh.plane) this.point[2] = DEPTH / 2;
    this.best = { tetrahedron: 0, weights: [1, 0, 0, 0], distance: reach, found: false };
    this.visit(1);
    return this.best;
  }

  private boundLeaf(node: number): void {
    const { points, tetrahedra } = this.mesh;
    const first = 4 * LEAF_SIZE * (node - this.leaves);
    const end = Math.min(first + 4 * LEAF_SIZE, tetrahedra.length);
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let side = first; side < end; side++) {
        const value = points[3 * tetrahedra[side] + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      this.boxes[6 * node + axis] = low;
      this.boxes[6 * node + 3 + axis] = -high;
    }
  }

  private mergeChildren(node: number): void {
    const { boxes } = this;
    for (let k = 0; k < 6; k++) boxes[6 * node + k] = Math.min(boxes[12 * node + k], boxes[12 * node + 6 + k]);
  }

  private distanceToBox(node: number): number {
    const { boxes, point } = this;
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      const gap = Math.max(0, boxes[6 * node + axis] - point[axis], point[axis] + boxes[6 * node + 3 + axis]);
      square += gap * gap;
    }
    return Math.sqrt(square);
  }

  private visit(node: number, distance = 0): void {
    if (distance >= this.best.distance) return;
    if (node < this.leaves) {
      const left = this.distanceToBox(2 * node);
      const right = this.distanceToBox(2 * node + 1);
      this.visit(2 * node + Number(right < left), Math.min(left, right));
      this.visit(2 * node + Number(right >= left), Math.max(left, right));
      return;
    }
    const first = (node - this.leaves) * LEAF_SIZE;
    const end = Math.min(first + LEAF_SIZE, this.mesh.tetrahedra.length / 4);
    for (let t = first; t < end && this.best.distance > 0; t++) this.consider(t);
  }

  private consider(t: number): void {
    const { points, tetrahedra } = this.mesh;
    const { areas, corners, weights, point } = this;
    const volume = measureTetrahedron(points, tetrahedra, t, areas);
    const origin = 3 * tetrahedra[4 * t];
    let inside = true;
    for (let a = 0; a < 4; a++) {
      let weight = a === 0 ? 1 : 0;
      for (let axis = 0; axis < 3; axis++)
        weight -= (areas[3 * a + axis] * (point[axis] - points[origin + axis])) / (3 * volume);
      weights[a] = weight;
      if (weight >= ROUND_OFF) continue;
      inside = false;
      if ((-weight * 3 * volume) / Math.sqrt(dot(areas, a, a)) >= this.best.distance) return;
    }
    if (inside) {
      this.best = { tetrahedron: t, weights: [...weights], distance: 0, found: true };
      return;
    }
    for (let a = 0; a < 4; a++)
      for (let axis = 0; axis < 3; axis++)
        corners[3 * a + axis] = points[3 * tetrahedra[4 * t + a] + axis] - point[axis];
    const distance = nearestOnSurface(corners, weights);
    if (!(distance < this.best.distance)) return;
    const { min, max } = boundingBox(corners);
    const size = Math.hypot(max[0] - min[0], max[1] - min[1], max[2] - min[2]) / Math.sqrt(3);
    const width = this.mesh.plane ? Math.sqrt((6 * volume) / DEPTH) : 2 * Math.cbrt(volume);
    const found = distance <= SNAP * Math.min(size, width);
    this.best = { tetrahedron: t, weights: [...weights], distance, found };
  }
}

function dot(vectors: Float64Array, a: number, b: number): number {
  return (
    vectors[3 * a] * vectors[3 * b] + vectors[3 * a + 1] * vectors[3 * b + 1] + vectors[3 * a + 2] * vectors[3 * b + 2]
  );
}

/**
 * Projects the origin on each edge and face of a tetrahedron, and keeps the nearest projection that lies on it.
 * Writes its weights, and returns its distance.
 */
function nearestOnSurface(corners: Float64Array, weights: Float64Array): number {
  let least = Infinity;
  for (let a = 0; a < 3; a++) {
    const aa = dot(corners, a, a);
    for (let b = a + 1; b < 4; b++) {
      // The candidates are a + r u + s v, with u = b − a and v = c − a; p = −a. With c = b it is the edge, and s = 0.
      const pu = aa - dot(corners, a, b);
      const uu = dot(corners, b, b) - aa + 2 * pu;
      for (let c = b; c < 4; c++) {
        const pv = aa - dot(corners, a, c);
        const vv = dot(corners, c, c) - aa + 2 * pv;
        const uv = dot(corners, b, c) - aa + pu + pv;
        const r = c === b ? Math.min(1, Math.max(0, pu / uu)) : (pu * vv - pv * uv) / (uu * vv - uv * uv);
        const s = c === b ? 0 : (pv * uu - pu * uv) / (uu * vv - uv * uv);
        let square = 0;
        for (let axis = 0; axis < 3; axis++) {
          const offset = (1 - r - s) * corners[3 * a + axis] + r * corners[3 * b + axis] + s * corners[3 * c + axis];
          square += offset * offset;
        }
        if (!(r >= 0 && s >= 0 && r + s <= 1 && square < least)) continue;
        least = square;
        weights.fill(0);
        weights[a] = 1 - r - s;
        weights[c] = s;
        weights[b] = r;
      }
    }
  }
  return Math.sqrt(least);
}
