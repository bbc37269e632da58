// Ties the small faces of thin tetrahedra to the large ones; see solver/momentum/thin-cell-damping.ts.
// `ties` has six singles for each tetrahedron in the list.
import { activeTetrahedra, addCoupling, areaProduct, cellsOf, viscosityOf, volumeOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat64s,
  add,
  addVector,
  get32,
  int,
  scale,
  set32,
  setInt,
  setVector,
  sub,
  xy,
  z0,
  zero,
} from './simd';
import { MEAN, reconstruct, slopeAt } from './slopes';

const slopes = memory.data(512, 16);
const gains = memory.data(128, 16);

/** From the sum of its conductances: 0.09 for a regular tetrahedron, and 1 in a layer of bricks three times as wide as high. */
export function thinness(conductance: f64, volume: f64): f64 {
  return (conductance * conductance * conductance) / (3000 * volume);
}

export function hasSmallFace(small: f64, t: i32): bool {
  let least = Infinity;
  let most: f64 = 0;
  for (let side = 4 * t; side < 4 * t + 4; side++) {
    least = min(least, areaProduct(side, side));
    most = max(most, areaProduct(side, side));
  }
  return least < small * small * most;
}

/** |S_a| |S_b| / |T| for two sides of a tetrahedron if one is small, and 0 otherwise. */
export function tieBetween(small: f64, a: i32, b: i32): f64 {
  const first = sqrt(areaProduct(a, a));
  const second = sqrt(areaProduct(b, b));
  const ratio = min(first, second) / (small * max(first, second));
  return (max(0, 1 - ratio * ratio) * first * second) / volumeOf(a >> 2);
}

/** Lists the active tetrahedra that have a small face. Returns how many they are. */
export function findThinCells(small: f64, thin: Int32s): i32 {
  let kept = 0;
  for (let t = 0; t < activeTetrahedra; t++) if (hasSmallFace(small, t)) setInt(thin, kept++, t);
  return kept;
}

export function findThinCellTies(small: f64, count: i32, list: Int32s, ties: Float32s): void {
  for (let n = 0; n < count; n++) {
    const t = int(list, n);
    for (let a = 4 * t, k = 6 * n; a < 4 * t + 3; a++)
      for (let b = a + 1; b < 4 * t + 4; b++) set32(ties, k++, <f32>tieBetween(small, a, b));
  }
}

function dampInterface(a: i32, b: i32, tie: f64, table: usize, gains: Float64s): void {
  const jumpXY = sub(
    add(xy(slopeAt(table, b, b), 0), xy(slopeAt(table, b, a), 0)),
    add(xy(slopeAt(table, a, a), 0), xy(slopeAt(table, a, b), 0)),
  );
  const jumpZ = sub(
    add(z0(slopeAt(table, b, b), 0), z0(slopeAt(table, b, a), 0)),
    add(z0(slopeAt(table, a, a), 0), z0(slopeAt(table, a, b), 0)),
  );
  addVector(gains, a, scale(jumpXY, tie), scale(jumpZ, tie));
  addVector(gains, b, scale(jumpXY, -tie), scale(jumpZ, -tie));
}

/**
 * The flux from a to b is ν × tie × (W_L − W_R), with the reconstructed values on the interface's two sides. Adds it to
 * the four `gains` of the list's tetrahedron n, whose mean slopes are in the table.
 */
export function dampThinCell(n: i32, ties: Float32s, nu: f64, table: usize, gains: Float64s): void {
  dampInterface(0, 1, nu * get32(ties, 6 * n), table, gains);
  dampInterface(0, 2, nu * get32(ties, 6 * n + 1), table, gains);
  dampInterface(0, 3, nu * get32(ties, 6 * n + 2), table, gains);
  dampInterface(1, 2, nu * get32(ties, 6 * n + 3), table, gains);
  dampInterface(1, 3, nu * get32(ties, 6 * n + 4), table, gains);
  dampInterface(2, 3, nu * get32(ties, 6 * n + 5), table, gains);
}

/** A pass of its own, for when the fluxes take other slopes. */
export function addThinCellDamping(
  count: i32,
  list: Int32s,
  ties: Float32s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  velocity: Float64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const t = int(list, n);
    reconstruct(MEAN, velocity, 32, t, slopes);
    for (let a = 0; a < 4; a++) setVector(gains, a, zero(), zero());
    dampThinCell(n, ties, viscosityOf(t, viscosity, varyingViscosity), slopes, gains);
    for (let a = 0; a < 4; a++) addVector(residual, int(cellsOf(t), a), xy(gains, a), z0(gains, a));
  }
}

export function addThinCellCouplings(
  count: i32,
  list: Int32s,
  ties: Float32s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  couplings: Float32s,
): void {
  for (let n = 0; n < count; n++) {
    const t = int(list, n);
    const nu = viscosityOf(t, viscosity, varyingViscosity);
    for (let a = 0, k = 6 * n; a < 3; a++) {
      for (let b = a + 1; b < 4; b++) {
        const tie = <f32>nu * get32(ties, k++);
        addCoupling(couplings, t, a, b, tie);
        addCoupling(couplings, t, b, a, tie);
      }
    }
  }
}
