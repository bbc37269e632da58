// Cell fields of any width, for output and monitors.
import { activeTetrahedra, cellsOf, verticesOf, volumeOf } from './mesh';
import { Float64s, broadcast, dot, get, int, madd, record, scale, set, splat, sub, sum4, xy, z0, zero } from './simd';

function addAtVertex(vertex: i32, weight: v128, value: v128, bytes: i32, out: Float64s): void {
  const address = record(out, vertex, bytes);
  v128.store(address, madd(v128.load(address), weight, value));
}

/** Adds (|T|/4) W_T(V_a) to each vertex, for two components. The linear field of T is Σ W − 3 W_a at V_a. */
export function addToVertices(field: Float64s, bytes: i32, out: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const cells = cellsOf(t);
    const vertices = verticesOf(t);
    const w0 = v128.load(record(field, int(cells, 0), bytes));
    const w1 = v128.load(record(field, int(cells, 1), bytes));
    const w2 = v128.load(record(field, int(cells, 2), bytes));
    const w3 = v128.load(record(field, int(cells, 3), bytes));
    const sum = sum4(w0, w1, w2, w3);
    const weight = splat(0.25 * volumeOf(t));
    addAtVertex(int(vertices, 0), weight, sub(sum, scale(w0, 3)), bytes, out);
    addAtVertex(int(vertices, 1), weight, sub(sum, scale(w1, 3)), bytes, out);
    addAtVertex(int(vertices, 2), weight, sub(sum, scale(w2, 3)), bytes, out);
    addAtVertex(int(vertices, 3), weight, sub(sum, scale(w3, 3)), bytes, out);
  }
}

/** out = Σ w e, Σ w e², with e = x − y, for one component of fields of the given widths. */
export function errorMoments(
  count: i32,
  weights: Float64s,
  x: Float64s,
  xWidth: i32,
  y: Float64s,
  yWidth: i32,
  out: Float64s,
): void {
  let sums = zero();
  for (let i = 0; i < count; i++) {
    const error = get(x, i * xWidth) - get(y, i * yWidth);
    sums = madd(sums, broadcast(weights, i), f64x2(error, error * error));
  }
  v128.store(out, sums);
}

/** out = the largest speed, and its cell. A value that is not a number counts as infinite. */
export function findFastest(count: i32, velocity: Float64s, out: Float64s): void {
  let largest: f64 = 0;
  let where = 0;
  for (let i = 0; i < count; i++) {
    const square = dot(xy(velocity, i), z0(velocity, i), xy(velocity, i), z0(velocity, i));
    if (square <= largest) continue;
    largest = square == square ? square : Infinity;
    where = i;
    if (largest == Infinity) break;
  }
  set(out, 0, sqrt(largest));
  set(out, 1, where);
}
