/** Triangles in a leaf. */
const LEAF = 4;
/** Keeps round-off in a box's distance from hiding a triangle, so that the result does not depend on the tree. */
const SLACK = 1 - 1e-9;

/** The squared distance from the origin to the segment from p to p + e. */
function segmentSquare(px: number, py: number, pz: number, ex: number, ey: number, ez: number): number {
  const along = Math.min(1, Math.max(0, -(px * ex + py * ey + pz * ez) / (ex * ex + ey * ey + ez * ez)));
  return (px + along * ex) ** 2 + (py + along * ey) ** 2 + (pz + along * ez) ** 2;
}

/** The squared distance from a point to the triangle whose nine coordinates start at `at`. */
function triangleSquare(corners: Float64Array, at: number, x: number, y: number, z: number): number {
  const ax = corners[at] - x,
    ay = corners[at + 1] - y,
    az = corners[at + 2] - z;
  const ux = corners[at + 3] - corners[at],
    uy = corners[at + 4] - corners[at + 1],
    uz = corners[at + 5] - corners[at + 2];
  const vx = corners[at + 6] - corners[at],
    vy = corners[at + 7] - corners[at + 1],
    vz = corners[at + 8] - corners[at + 2];
  const nx = uy * vz - uz * vy,
    ny = uz * vx - ux * vz,
    nz = ux * vy - uy * vx;
  const area = nx * nx + ny * ny + nz * nz;
  // The foot of the perpendicular is a + (s u + t v) / area.
  const mx = ay * nz - az * ny,
    my = az * nx - ax * nz,
    mz = ax * ny - ay * nx;
  const s = mx * vx + my * vy + mz * vz;
  const t = -(mx * ux + my * uy + mz * uz);
  if (s >= 0 && t >= 0 && s + t <= area) return (ax * nx + ay * ny + az * nz) ** 2 / area;
  return Math.min(
    segmentSquare(ax, ay, az, ux, uy, uz),
    segmentSquare(ax, ay, az, vx, vy, vz),
    segmentSquare(ax + ux, ay + uy, az + uz, vx - ux, vy - uy, vz - uz),
  );
}

/** A hierarchy of boxes, which finds the triangle nearest to a point in about logarithmic time. */
export class TriangleTree {
  /** What the searches since `begin` have found. */
  square = Infinity;
  nearest = -1;
  private readonly order: Int32Array;
  /** The lowest and the highest corner of each node. Node n has the children 2n and 2n + 1, and the root is 1. */
  private readonly boxes: Float64Array;

  /** Each triangle has `stride` numbers, of which the first nine are its corners. */
  constructor(
    private readonly triangles: Float64Array,
    private readonly stride: number,
  ) {
    const count = triangles.length / stride;
    this.order = new Int32Array(count).map((_, n) => n);
    this.boxes = new Float64Array(6 * 4 * Math.ceil(count / LEAF + 1));
    this.build(1, 0, count, new Float64Array(count));
  }

  /** Starts from the last result, since the next point is most often close to the last. */
  begin(x: number, y: number, z: number): void {
    this.square = this.nearest < 0 ? Infinity : triangleSquare(this.triangles, this.stride * this.nearest, x, y, z);
  }

  search(x: number, y: number, z: number): void {
    if (this.boxSquare(1, x, y, z) < this.square) this.descend(1, 0, this.order.length, x, y, z);
  }

  private descend(node: number, first: number, end: number, x: number, y: number, z: number): void {
    if (end - first <= LEAF) {
      for (let k = first; k < end; k++) {
        const square = triangleSquare(this.triangles, this.stride * this.order[k], x, y, z);
        if (square >= this.square) continue;
        this.square = square;
        this.nearest = this.order[k];
      }
      return;
    }
    const middle = (first + end) >> 1;
    const low = this.boxSquare(2 * node, x, y, z);
    const high = this.boxSquare(2 * node + 1, x, y, z);
    if (high < low && high < this.square) this.descend(2 * node + 1, middle, end, x, y, z);
    if (low < this.square) this.descend(2 * node, first, middle, x, y, z);
    if (high >= low && high < this.square) this.descend(2 * node + 1, middle, end, x, y, z);
  }

  private boxSquare(node: number, x: number, y: number, z: number): number {
    const { boxes } = this;
    const at = 6 * node;
    const dx = x < boxes[at] ? boxes[at] - x : x > boxes[at + 3] ? x - boxes[at + 3] : 0;
    const dy = y < boxes[at + 1] ? boxes[at + 1] - y : y > boxes[at + 4] ? y - boxes[at + 4] : 0;
    const dz = z < boxes[at + 2] ? boxes[at + 2] - z : z > boxes[at + 5] ? z - boxes[at + 5] : 0;
    return SLACK * (dx * dx + dy * dy + dz * dz);
  }

  /** Halves the triangles along the axis on which they lie furthest apart. */
  private build(node: number, first: number, end: number, keys: Float64Array): void {
    const { triangles, stride } = this;
    const members = this.order.subarray(first, end);
    const spreads = [0, 1, 2].map((axis) => {
      let [low, high, lastStart] = [Infinity, -Infinity, -Infinity];
      for (const n of members) {
        const at = stride * n + axis;
        const start = Math.min(triangles[at], triangles[at + 3], triangles[at + 6]);
        low = Math.min(low, start);
        lastStart = Math.max(lastStart, start);
        high = Math.max(high, triangles[at], triangles[at + 3], triangles[at + 6]);
      }
      this.boxes[6 * node + axis] = low;
      this.boxes[6 * node + 3 + axis] = high;
      return lastStart - low;
    });
    if (members.length <= LEAF) return;
    const axis = spreads.indexOf(Math.max(...spreads));
    for (const n of members)
      keys[n] = triangles[stride * n + axis] + triangles[stride * n + axis + 3] + triangles[stride * n + axis + 6];
    members.sort((a, b) => keys[a] - keys[b]);
    const middle = (first + end) >> 1;
    this.build(2 * node, first, middle, keys);
    this.build(2 * node + 1, middle, end, keys);
  }
}
