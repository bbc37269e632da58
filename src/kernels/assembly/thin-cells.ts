// Ties the small faces of thin tetrahedra to the large ones; see solver/momentum/thin-cell-damping.ts.
// `ties` has six singles for each tetrahedron in the list.
import { areaProduct, cellsOf, couplingAt, viscosityOf, volumeOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat64s,
  OptionalInt32s,
  add,
  addVector,
  get32,
  int,
  scale,
  set32,
  setInt,
  sub,
  xy,
  z0,
} from './simd';
import { MEAN, reconstruct, slopeAt } from './slopes';

const slopes = memory.data(512, 16);

/** Of the first `count` tetrahedra, or of those in the list, keeps those with a small face. Returns how many they are. */
export function findThinCells(small: f64, count: i32, list: OptionalInt32s, thin: Int32s): i32 {
  let kept = 0;
  for (let n = 0; n < count; n++) {
    const t = list ? int(list, n) : n;
    let least = Infinity;
    let most: f64 = 0;
    for (let side = 4 * t; side < 4 * t + 4; side++) {
      least = min(least, areaProduct(side, side));
      most = max(most, areaProduct(side, side));
    }
    if (least < small * small * most) setInt(thin, kept++, t);
  }
  return kept;
}

/** |S_a| |S_b| / |T| for the six interfaces, where one face is small, and 0 elsewhere. */
export function findThinCellTies(small: f64, count: i32, list: Int32s, ties: Float32s): void {
  for (let n = 0; n < count; n++) {
    const t = int(list, n);
    for (let a = 4 * t, k = 6 * n; a < 4 * t + 3; a++) {
      for (let b = a + 1; b < 4 * t + 4; b++) {
        const first = sqrt(areaProduct(a, a));
        const second = sqrt(areaProduct(b, b));
        const ratio = min(first, second) / (small * max(first, second));
        set32(ties, k++, <f32>((max(0, 1 - ratio * ratio) * first * second) / volumeOf(t)));
      }
    }
  }
}

function dampInterface(t: i32, a: i32, b: i32, tie: f64, residual: Float64s): void {
  if (tie == 0) return;
  const jumpXY = sub(
    add(xy(slopeAt(slopes, b, b), 0), xy(slopeAt(slopes, b, a), 0)),
    add(xy(slopeAt(slopes, a, a), 0), xy(slopeAt(slopes, a, b), 0)),
  );
  const jumpZ = sub(
    add(z0(slopeAt(slopes, b, b), 0), z0(slopeAt(slopes, b, a), 0)),
    add(z0(slopeAt(slopes, a, a), 0), z0(slopeAt(slopes, a, b), 0)),
  );
  addVector(residual, int(cellsOf(t), a), scale(jumpXY, tie), scale(jumpZ, tie));
  addVector(residual, int(cellsOf(t), b), scale(jumpXY, -tie), scale(jumpZ, -tie));
}

/** The flux from a to b is ν × tie × (W_L − W_R), with the reconstructed values on the interface's two sides. */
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
    const nu = viscosityOf(t, viscosity, varyingViscosity);
    reconstruct(MEAN, velocity, 32, t, slopes);
    for (let a = 0, k = 6 * n; a < 3; a++)
      for (let b = a + 1; b < 4; b++) dampInterface(t, a, b, nu * get32(ties, k++), residual);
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
        store<f32>(couplingAt(couplings, t, a, b), load<f32>(couplingAt(couplings, t, a, b)) + tie);
        store<f32>(couplingAt(couplings, t, b, a), load<f32>(couplingAt(couplings, t, b, a)) + tie);
      }
    }
  }
}
