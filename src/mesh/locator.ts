import { type Mesh, type Point, boundingBox, measureTetrahedron } from './mesh.js';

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

/** Finds points in a tree of boxes around runs of tetrahedra, which lie close together in a topology's order. */
export class Locator {
  private readonly leaves: number;
  /** Six numbers a node; node n has the children 2n and 2n + 1. */
  private readonly boxes: Float64Array;
  private readonly areas = new Float64Array(12);

  constructor(private readonly mesh: Pick<Mesh, 'points' | 'tetrahedra'>) {
    const { points, tetrahedra } = mesh;
    this.leaves = 2 ** Math.ceil(Math.log2(Math.max(1, tetrahedra.length / 4 / LEAF_SIZE)));
    // Upper bounds are stored negated, so that every merge is a minimum.
    const boxes = (this.boxes = new Float64Array(12 * this.leaves).fill(Infinity));
    for (let side = 0; side < tetrahedra.length; side++) {
      const at = 6 * (this.leaves + Math.floor(side / (4 * LEAF_SIZE)));
      for (let axis = 0; axis < 3; axis++) {
        const value = points[3 * tetrahedra[side] + axis];
        if (value < boxes[at + axis]) boxes[at + axis] = value;
        if (-value < boxes[at + 3 + axis]) boxes[at + 3 + axis] = -value;
      }
    }
    for (let node = this.leaves - 1; node > 0; node--) {
      for (let k = 0; k < 6; k++) boxes[6 * node + k] = Math.min(boxes[12 * node + k], boxes[12 * node + 6 + k]);
    }
  }

  locate(point: Point): Location {
    let best: Location = { tetrahedron: 0, weights: [1, 0, 0, 0], distance: Infinity, found: false };
    const visit = (node: number): void => {
      if (this.distanceToBox(node, point) >= best.distance) return;
      if (node < this.leaves) {
        const nearer = this.distanceToBox(2 * node, point) <= this.distanceToBox(2 * node + 1, point) ? 0 : 1;
        visit(2 * node + nearer);
        visit(2 * node + 1 - nearer);
        return;
      }
      const first = (node - this.leaves) * LEAF_SIZE;
      for (let t = first; t < Math.min(first + LEAF_SIZE, this.mesh.tetrahedra.length / 4) && best.distance > 0; t++) {
        best = this.improve(best, t, point);
      }
    };
    visit(1);
    return best;
  }

  private distanceToBox(node: number, point: Point): number {
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      square +=
        Math.max(0, this.boxes[6 * node + axis] - point[axis], point[axis] + this.boxes[6 * node + 3 + axis]) ** 2;
    }
    return Math.sqrt(square);
  }

  private improve(best: Location, t: number, point: Point): Location {
    const { points, tetrahedra } = this.mesh;
    const { areas } = this;
    const volume = measureTetrahedron(points, tetrahedra, t, areas);
    const origin = 3 * tetrahedra[4 * t];
    const weights = [1, 0, 0, 0];
    for (let a = 0; a < 4; a++) {
      for (let axis = 0; axis < 3; axis++)
        weights[a] -= (areas[3 * a + axis] * (point[axis] - points[origin + axis])) / (3 * volume);
      const beyondFace =
        (-weights[a] * 3 * volume) / Math.sqrt(areas[3 * a] ** 2 + areas[3 * a + 1] ** 2 + areas[3 * a + 2] ** 2);
      if (beyondFace >= best.distance) return best;
    }
    if (Math.min(...weights) >= -1e-12) return { tetrahedron: t, weights, distance: 0, found: true };
    const corners = Float64Array.from(
      { length: 12 },
      (_, k) => points[3 * tetrahedra[4 * t + Math.floor(k / 3)] + (k % 3)],
    );
    const nearest = nearestOnSurface(corners, point);
    if (nearest.distance >= best.distance) return best;
    const { min, max } = boundingBox(corners);
    const size = Math.hypot(...max.map((end, axis) => end - min[axis])) / Math.sqrt(3);
    return { tetrahedron: t, ...nearest, found: nearest.distance <= SNAP * Math.min(size, 2 * Math.cbrt(volume)) };
  }
}

const FACES_AND_EDGES = [
  [0, 1, 2],
  [0, 1, 3],
  [0, 2, 3],
  [1, 2, 3],
  [0, 1],
  [0, 2],
  [0, 3],
  [1, 2],
  [1, 3],
  [2, 3],
];

/** Projects the point on each face and edge of a tetrahedron, and keeps the nearest projection that lies on it. */
function nearestOnSurface(corners: Float64Array, point: Point): Pick<Location, 'weights' | 'distance'> {
  const dot = (u: number[], v: number[]): number => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
  let best = { weights: [1, 0, 0, 0], distance: Infinity };
  for (const [a, b, c] of FACES_AND_EDGES) {
    const from = (to: ArrayLike<number>): number[] => [0, 1, 2].map((axis) => to[axis] - corners[3 * a + axis]);
    const [p, u, v] = [from(point), from(corners.subarray(3 * b)), from(corners.subarray(3 * (c ?? a)))];
    const determinant = dot(u, u) * dot(v, v) - dot(u, v) ** 2;
    const onEdge = c === undefined;
    const r = onEdge
      ? Math.min(1, Math.max(0, dot(p, u) / dot(u, u)))
      : (dot(p, u) * dot(v, v) - dot(p, v) * dot(u, v)) / determinant;
    const s = onEdge ? 0 : (dot(p, v) * dot(u, u) - dot(p, u) * dot(u, v)) / determinant;
    const distance = Math.hypot(...p.map((value, axis) => value - r * u[axis] - s * v[axis]));
    if (r < 0 || s < 0 || r + s > 1 || distance >= best.distance) continue;
    best = {
      weights: [0, 1, 2, 3].map((corner) => (corner === a ? 1 - r - s : corner === b ? r : corner === c ? s : 0)),
      distance,
    };
  }
  return best;
}
