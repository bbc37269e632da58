// Cell fields of any width, for output and monitors.
import {
  activeTetrahedra,
  areaOfSide,
  areasOf,
  cellVolumes,
  cellsOf,
  ownedCells,
  vertexOf,
  verticesOf,
  volumeOf,
} from './mesh';
import {
  Float64s,
  Int32s,
  OptionalFloat64s,
  add,
  addVector,
  broadcast,
  get,
  increase,
  int,
  lane0,
  lane1,
  madd,
  mul,
  record,
  scale,
  set,
  setInt,
  setVector,
  splat,
  sub,
  sum4,
  total,
  xy,
  z0,
  zero,
} from './simd';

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

/** Adds (|T|/4) ∇u = ¼ Σ S_a ⊗ W_a to each vertex, as three vectors: the derivatives along x, y and z. */
export function addGradientsToVertices(velocity: Float64s, out: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    for (let axis = 0; axis < 3; axis++) {
      let gxy = zero();
      let gz = zero();
      for (let a = 0; a < 4; a++) {
        const weight = splat(0.25 * get(areasOf(t), 3 * a + axis));
        gxy = madd(gxy, weight, xy(velocity, int(cellsOf(t), a)));
        gz = madd(gz, weight, z0(velocity, int(cellsOf(t), a)));
      }
      for (let a = 0; a < 4; a++) addVector(out, 3 * int(verticesOf(t), a) + axis, gxy, gz);
    }
  }
}

/** out = per owned cell: the root mean squares of the shear rate and the vorticity, and the pressure at its node. */
export function sampleFlowOnCells(velocity: Float64s, pressure: Float64s, out: Float64s): void {
  for (let i = 0; i < ownedCells; i++) setVector(out, i, zero(), zero());
  for (let t = 0; t < activeTetrahedra; t++) {
    // With G = Σ S_a ⊗ W_a = |T| ∇u: G:G and G:Gᵀ, whose sum is 2 S:S and whose difference is |ω|².
    let plain: f64 = 0;
    let crossed: f64 = 0;
    let pressures: f64 = 0;
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        let pair = zero();
        for (let a = 0; a < 4; a++) {
          const cell = 4 * int(cellsOf(t), a);
          const areas = f64x2(get(areasOf(t), 3 * a + i), get(areasOf(t), 3 * a + j));
          pair = madd(pair, areas, f64x2(get(velocity, cell + j), get(velocity, cell + i)));
        }
        plain += lane0(pair) * lane0(pair);
        crossed += lane0(pair) * lane1(pair);
      }
    }
    for (let a = 0; a < 4; a++) pressures += get(pressure, int(verticesOf(t), a));
    const squares = scale(f64x2(plain + crossed, plain - crossed), 0.25 / volumeOf(t));
    for (let a = 0; a < 4; a++) {
      const i = int(cellsOf(t), a);
      if (i >= ownedCells) continue;
      setVector(out, i, add(xy(out, i), squares), f64x2((pressures - get(pressure, int(verticesOf(t), a))) / 3, 0));
    }
  }
  for (let i = 0; i < ownedCells; i++)
    setVector(out, i, f64x2.sqrt(f64x2.abs(scale(xy(out, i), 1 / get(cellVolumes, i)))), z0(out, i));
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

/**
 * out = the largest speed, its cell, Σ |W|², and Σ |W − previous|² if that is given. A value that is not a number
 * counts as infinite.
 */
export function measureVelocity(count: i32, velocity: Float64s, previous: OptionalFloat64s, out: Float64s): void {
  let largest: f64 = 0;
  let where = 0;
  let size = zero();
  let change = zero();
  for (let i = 0; i < count; i++) {
    const squares = madd(mul(xy(velocity, i), xy(velocity, i)), z0(velocity, i), z0(velocity, i));
    size = add(size, squares);
    if (previous) {
      const dxy = sub(xy(velocity, i), xy(previous, i));
      const dz = sub(z0(velocity, i), z0(previous, i));
      change = add(change, madd(mul(dxy, dxy), dz, dz));
    }
    const square = total(squares);
    if (square <= largest || largest == Infinity) continue;
    largest = square == square ? square : Infinity;
    where = i;
  }
  setVector(out, 0, f64x2(sqrt(largest), where), f64x2(total(size), total(change)));
}

/** Adds each side's value times its area to its three vertices. */
export function addSidesToVertices(count: i32, sides: Int32s, values: Float64s, stride: i32, sums: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const integral = areaOfSide(side) * get(values, n * stride);
    for (let flip = 1; flip < 4; flip++) increase(sums, vertexOf(side ^ flip), integral);
  }
}

/** Takes each side's vector into the means at its owned vertices, which have three numbers each, and counts it there. */
export function averageAtCorners(
  count: i32,
  sides: Int32s,
  vectors: Float64s,
  owned: i32,
  counts: Int32s,
  means: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    for (let flip = 1; flip < 4; flip++) {
      const vertex = vertexOf(int(sides, n) ^ flip);
      if (vertex >= owned) continue;
      const earlier = int(counts, vertex);
      setInt(counts, vertex, earlier + 1);
      for (let axis = 0; axis < 3; axis++) {
        const sum = earlier * get(means, 3 * vertex + axis) + get(vectors, 4 * n + axis);
        set(means, 3 * vertex + axis, sum / (earlier + 1));
      }
    }
  }
}
