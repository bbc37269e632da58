// What every viscosity that varies needs: its means, its part of the stress, and the rate of strain.
import {
  activeTetrahedra,
  areaXY,
  areaZ,
  areasOf,
  cellVolumes,
  cellsOf,
  ownedCells,
  verticesOf,
  volumeOf,
} from './mesh';
import {
  Float64s,
  OptionalFloat64s,
  OptionalInt32s,
  add,
  addVector,
  dot,
  firstLanes,
  get,
  increase,
  int,
  lane0,
  lane1,
  madd,
  mul,
  record,
  set,
  setLanes,
  splat,
  sub,
  total,
  xy,
  z0,
  zero,
} from './simd';

/** From values on the cells: their means on the tetrahedra, and the sums of those, times |T|/4, on the vertices. */
export function spreadViscosity(onCells: Float64s, onTetrahedra: Float64s, vertexSums: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const cells = cellsOf(t);
    const mean =
      0.25 *
      (get(onCells, int(cells, 0)) +
        get(onCells, int(cells, 1)) +
        get(onCells, int(cells, 2)) +
        get(onCells, int(cells, 3)));
    set(onTetrahedra, t, mean);
    for (let a = 0; a < 4; a++) increase(vertexSums, int(verticesOf(t), a), 0.25 * volumeOf(t) * mean);
  }
}

/** Σ_a w_a S_a = |T| ∇w, where w is one component of a field with that many bytes a cell. */
function faceSum(field: Float64s, bytes: usize, t: i32, half: i32): v128 {
  const cells = cellsOf(t);
  const faces = areasOf(t);
  const base = v128.load64_splat(record(field, int(cells, 0), bytes));
  let sum = zero();
  for (let a = 1; a < 4; a++)
    sum = madd(
      sum,
      sub(v128.load64_splat(record(field, int(cells, a), bytes)), base),
      half ? areaZ(faces, a) : areaXY(faces, a),
    );
  return sum;
}

/** div(ν ∇uᵀ) = (∇u)ᵀ ∇ν, as a volume term: as a flux it would cost the velocity an order of accuracy. */
export function addTransposedStress(
  count: i32,
  list: OptionalInt32s,
  velocity: Float64s,
  cellViscosity: Float64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const t = list ? int(list, n) : n;
    const factor = splat(0.25 / volumeOf(t));
    const gxy = mul(factor, faceSum(cellViscosity, 8, t, 0));
    const gz = mul(factor, faceSum(cellViscosity, 8, t, 1));
    let fxy = zero();
    let fz = zero();
    for (let a = 0; a < 4; a++) {
      const i = int(cellsOf(t), a);
      const along = splat(dot(xy(velocity, i), z0(velocity, i), gxy, gz));
      fxy = madd(fxy, along, areaXY(areasOf(t), a));
      fz = madd(fz, along, areaZ(areasOf(t), a));
    }
    for (let a = 0; a < 4; a++) addVector(residual, int(cellsOf(t), a), fxy, fz);
  }
}

/** Adds ∫ 2 S:S to each cell, times a weight for each tetrahedron. With ν_t as the weight, that is the production. */
export function addStrainSquares(velocity: Float64s, weights: OptionalFloat64s, sums: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const uXY = faceSum(velocity, 32, t, 0);
    const vXY = faceSum(velocity + 8, 32, t, 0);
    const stretching = v128.shuffle<f64>(uXY, vXY, 0, 3);
    const wZ = lane0(faceSum(velocity + 16, 32, t, 1));
    const shearXY = lane1(uXY) + lane0(vXY);
    const shearsZ = add(
      faceSum(velocity + 16, 32, t, 0),
      firstLanes(faceSum(velocity, 32, t, 1), faceSum(velocity + 8, 32, t, 1)),
    );
    const squares =
      total(madd(mul(shearsZ, shearsZ), stretching, add(stretching, stretching))) + 2 * wZ * wZ + shearXY * shearXY;
    const quarter = (0.25 * (weights ? get(weights, t) : 1) * squares) / volumeOf(t);
    for (let a = 0; a < 4; a++) increase(sums, int(cellsOf(t), a), quarter);
  }
}

/** Turns each cell's ∫ 2 S:S into its shear rate, which is at least `least`. */
export function findShearRates(least: f64, rates: Float64s): void {
  for (let i = 0; i < ownedCells; i++) set(rates, i, max(least, sqrt(get(rates, i) / get(cellVolumes, i))));
}

/** out = Σ |C| / ν, and a cell whose ν is negative, or −1. */
export function measureViscosity(viscosity: Float64s, out: Float64s): void {
  let fluidity: f64 = 0;
  let negative = -1;
  for (let i = 0; i < ownedCells; i++) {
    fluidity += get(cellVolumes, i) / get(viscosity, i);
    if (get(viscosity, i) < 0) negative = i;
  }
  setLanes(out, 0, f64x2(fluidity, negative));
}
