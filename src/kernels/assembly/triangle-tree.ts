// A hierarchy of boxes, which finds the triangle nearest to a point in about logarithmic time. A triangle has ten
// numbers, of which the first nine are its corners. Node n has the children 2n and 2n + 1, and the root is 1. It has
// its lowest and its highest corner in `boxes`, and in `spans` where its triangles start and end in `order`.
import { Float64s, Int32s, OptionalInt32s, get, int, record, set, setInt } from './simd';

const TRIANGLE_BYTES = 80;
/** Triangles in a leaf. */
const LEAF = 4;
/** Keeps round-off in a box's distance from hiding a triangle, so that the result does not depend on the tree. */
const SLACK = 1 - 1e-9;
/** The nodes that a search has yet to visit, and their squared distances. */
const waiting = memory.data(4 * 64, 16);
const waitingSquares = memory.data(8 * 64, 16);

function least(a: f64, b: f64): f64 {
  return b < a ? b : a;
}
function most(a: f64, b: f64): f64 {
  return b > a ? b : a;
}

/** The squared distance from the origin to the segment from p to p + e. */
function segmentSquare(px: f64, py: f64, pz: f64, ex: f64, ey: f64, ez: f64): f64 {
  const along = least(1, most(0, -(px * ex + py * ey + pz * ez) / (ex * ex + ey * ey + ez * ez)));
  const x = px + along * ex,
    y = py + along * ey,
    z = pz + along * ez;
  return x * x + y * y + z * z;
}

/** The squared distance from a point to a triangle, or any that is at least `bound` if it is no nearer. */
function triangleSquare(corners: Float64s, x: f64, y: f64, z: f64, bound: f64): f64 {
  const ax = get(corners, 0) - x,
    ay = get(corners, 1) - y,
    az = get(corners, 2) - z;
  const ux = get(corners, 3) - get(corners, 0),
    uy = get(corners, 4) - get(corners, 1),
    uz = get(corners, 5) - get(corners, 2);
  const vx = get(corners, 6) - get(corners, 0),
    vy = get(corners, 7) - get(corners, 1),
    vz = get(corners, 8) - get(corners, 2);
  const nx = uy * vz - uz * vy,
    ny = uz * vx - ux * vz,
    nz = ux * vy - uy * vx;
  const area = nx * nx + ny * ny + nz * nz;
  const height = ax * nx + ay * ny + az * nz;
  if (SLACK * height * height > bound * area) return bound;
  // The foot of the perpendicular is a + (s u + t v) / area.
  const mx = ay * nz - az * ny,
    my = az * nx - ax * nz,
    mz = ax * ny - ay * nx;
  const s = mx * vx + my * vy + mz * vz;
  const t = -(mx * ux + my * uy + mz * uz);
  if (s >= 0 && t >= 0 && s + t <= area) return (height * height) / area;
  return least(
    least(segmentSquare(ax, ay, az, ux, uy, uz), segmentSquare(ax, ay, az, vx, vy, vz)),
    segmentSquare(ax + ux, ay + uy, az + uz, vx - ux, vy - uy, vz - uz),
  );
}

function squareOutside(box: Float64s, axis: i32, x: f64): f64 {
  const gap = f64x2.extract_lane(
    f64x2.pmax(f64x2.splat(0), f64x2.pmax(f64x2.splat(get(box, axis) - x), f64x2.splat(x - get(box, 3 + axis)))),
    0,
  );
  return gap * gap;
}

function boxSquare(boxes: Float64s, node: i32, x: f64, y: f64, z: f64): f64 {
  const box = record(boxes, node, 48);
  return SLACK * (squareOutside(box, 0, x) + squareOutside(box, 1, y) + squareOutside(box, 2, z));
}

/** Sets the box around these triangles. Returns the axis on which they lie furthest apart. */
function enclose(triangles: Float64s, order: Int32s, first: i32, end: i32, box: Float64s): i32 {
  let widest = 0;
  let widestSpread: f64 = -1;
  for (let axis = 0; axis < 3; axis++) {
    let low: f64 = Infinity,
      high: f64 = -Infinity,
      lastStart: f64 = -Infinity;
    for (let k = first; k < end; k++) {
      const at = record(record(triangles, int(order, k), TRIANGLE_BYTES), axis, 8);
      const start = min(min(get(at, 0), get(at, 3)), get(at, 6));
      low = least(low, start);
      lastStart = most(lastStart, start);
      high = most(high, max(max(get(at, 0), get(at, 3)), get(at, 6)));
    }
    set(box, axis, low);
    set(box, 3 + axis, high);
    if (lastStart - low > widestSpread) widest = axis;
    widestSpread = most(widestSpread, lastStart - low);
  }
  return widest;
}

/** Hoare's selection: no key before `middle` is then larger than any from there on. */
function splitAt(middle: i32, low: i32, high: i32, keys: Float64s, order: Int32s): void {
  while (low < high) {
    const pivot = get(keys, int(order, middle));
    let i = low,
      j = high;
    while (i <= j) {
      while (get(keys, int(order, i)) < pivot) i++;
      while (get(keys, int(order, j)) > pivot) j--;
      if (i > j) break;
      const moved = int(order, i);
      setInt(order, i++, int(order, j));
      setInt(order, j--, moved);
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

/** Halves the triangles again and again. `boxes` and `spans` start at zero, and have room for count + 2 nodes. */
export function buildTriangleTree(
  count: i32,
  triangles: Float64s,
  keys: Float64s,
  order: Int32s,
  spans: Int32s,
  boxes: Float64s,
): void {
  for (let n = 0; n < count; n++) setInt(order, n, n);
  setInt(spans, 3, count);
  for (let node = 1, last = 1; node <= last; node++) {
    const first = int(spans, 2 * node);
    const end = int(spans, 2 * node + 1);
    const axis = enclose(triangles, order, first, end, record(boxes, node, 48));
    if (end - first <= LEAF) continue;
    for (let k = first; k < end; k++) {
      const at = record(record(triangles, int(order, k), TRIANGLE_BYTES), axis, 8);
      set(keys, int(order, k), get(at, 0) + get(at, 3) + get(at, 6));
    }
    const middle = (first + end) >> 1;
    splitAt(middle, first, end - 1, keys, order);
    v128.store(record(spans, node, 16), i32x4(first, middle, middle, end));
    last = 2 * node + 1;
  }
}

/**
 * For each point, the distance to the nearest triangle from any of its shifted copies, and which that is. Returns the
 * largest. Without `nearest` only that is right, since most points are then seen to be nearer without a search.
 */
export function findNearestTriangles(
  count: i32,
  points: Float64s,
  shiftCount: i32,
  shifts: Float64s,
  triangles: Float64s,
  order: Int32s,
  spans: Int32s,
  boxes: Float64s,
  distances: Float64s,
  nearest: OptionalInt32s,
): f64 {
  let found = -1;
  let largest: f64 = 0;
  for (let i = 0; i < count; i++) {
    const point = record(points, i, 24);
    // The next point is most often close to the last.
    let square: f64 = Infinity;
    if (found >= 0)
      square = triangleSquare(
        record(triangles, found, TRIANGLE_BYTES),
        get(point, 0),
        get(point, 1),
        get(point, 2),
        square,
      );
    for (let n = 0; n < shiftCount && (nearest || square > largest); n++) {
      const x = get(point, 0) + get(shifts, 3 * n),
        y = get(point, 1) + get(shifts, 3 * n + 1),
        z = get(point, 2) + get(shifts, 3 * n + 2);
      setInt(waiting, 0, 1);
      set(waitingSquares, 0, boxSquare(boxes, 1, x, y, z));
      for (let top = 0; top >= 0; top--) {
        if (!(get(waitingSquares, top) < square)) continue;
        const node = int(waiting, top);
        const first = int(spans, 2 * node);
        const end = int(spans, 2 * node + 1);
        if (end - first > LEAF) {
          const low = boxSquare(boxes, 2 * node, x, y, z);
          const high = boxSquare(boxes, 2 * node + 1, x, y, z);
          // The nearer child goes on top.
          const place = <i32>(low <= high);
          setInt(waiting, top + place, 2 * node);
          set(waitingSquares, top + place, low);
          setInt(waiting, top + 1 - place, 2 * node + 1);
          set(waitingSquares, top + 1 - place, high);
          top += 2;
          continue;
        }
        for (let k = first; k < end; k++) {
          const candidate = triangleSquare(record(triangles, int(order, k), TRIANGLE_BYTES), x, y, z, square);
          if (candidate < square) found = int(order, k);
          square = least(square, candidate);
        }
      }
    }
    largest = most(largest, square);
    set(distances, i, sqrt(square));
    if (nearest) setInt(nearest, i, found);
  }
  return sqrt(largest);
}

/** Lists the triangles that reach into a box, given as its lowest and its highest corner, if shifted. Returns their count. */
export function listTrianglesIn(
  count: i32,
  triangles: Float64s,
  box: Float64s,
  shiftCount: i32,
  shifts: Float64s,
  list: Int32s,
): i32 {
  let length = 0;
  for (let t = 0; t < count; t++) {
    let touches = false;
    for (let n = 0; n < shiftCount && !touches; n++) {
      touches = true;
      for (let axis = 0; axis < 3; axis++) {
        const at = record(record(triangles, t, TRIANGLE_BYTES), axis, 8);
        const shift = get(shifts, 3 * n + axis);
        if (max(max(get(at, 0), get(at, 3)), get(at, 6)) + shift < get(box, axis)) touches = false;
        if (min(min(get(at, 0), get(at, 3)), get(at, 6)) + shift > get(box, 3 + axis)) touches = false;
      }
    }
    if (touches) setInt(list, length++, t);
  }
  return length;
}
