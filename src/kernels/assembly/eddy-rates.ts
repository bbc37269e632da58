// What a turbulence model needs of the gradients, as means over each cell's two tetrahedra. `shares` are those of
// ViscosityField.
import { faceSum, gradientProduct, rateSquare } from './gradients';
import { activeTetrahedra, cellsOf, ownedCells, volumeOf } from './mesh';
import {
  Float32s,
  Float64s,
  OptionalFloat64s,
  add,
  addLanes,
  dot,
  get,
  get32,
  increase,
  int,
  lanes,
  madd,
  scale,
  set,
  setLanes,
  xy,
  z0,
  zero,
} from './simd';

/**
 * Adds two numbers to each cell, whose ratio is its rate of strain, or with a sign of −1 its vorticity. Tetrahedra
 * count by their viscosity, so this is a mean stress over a mean viscosity, which is exact in a wall's log layer.
 * `kept` gets |T| times the rate of each tetrahedron.
 */
export function addRates(
  count: i32,
  sign: f64,
  velocity: Float64s,
  viscosity: f64,
  eddyViscosity: Float64s,
  shares: Float32s,
  kept: OptionalFloat64s,
  sums: Float64s,
): void {
  for (let t = 0; t < count; t++) {
    let weight = viscosity;
    for (let a = 0; a < 4; a++) weight += get32(shares, 4 * t + a) * get(eddyViscosity, int(cellsOf(t), a));
    const square = sign > 0 ? rateSquare(velocity, t, 1) : rateSquare(velocity, t, -1);
    if (kept) set(kept, t, sqrt(square));
    const parts = scale(f64x2(sqrt(square), volumeOf(t)), weight);
    for (let a = 0; a < 4; a++) addLanes(sums, int(cellsOf(t), a), scale(parts, get32(shares, 4 * t + a)));
  }
}

/** Adds ∫ ∇y₀·∇y_lane of a pair of scalars to each cell. */
export function addGradientProducts(count: i32, values: Float64s, lane: i32, shares: Float32s, sums: Float64s): void {
  for (let t = 0; t < count; t++) {
    const integral = gradientProduct(values, t, lane) / volumeOf(t);
    for (let a = 0; a < 4; a++) increase(sums, int(cellsOf(t), a), get32(shares, 4 * t + a) * integral);
  }
}

/** Adds factor × ∫ direction·∇y to each owned cell. `values` has two numbers a cell, with y first. */
export function addSlopesAlong(
  factor: f64,
  directions: Float64s,
  values: Float64s,
  shares: Float32s,
  sums: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const gxy = faceSum(values, 16, t, 0);
    const gz = faceSum(values, 16, t, 1);
    for (let a = 0; a < 4; a++) {
      const i = int(cellsOf(t), a);
      if (i < ownedCells)
        increase(sums, i, factor * get32(shares, 4 * t + a) * dot(gxy, gz, xy(directions, i), z0(directions, i)));
    }
  }
}

/** out = Σ (ν_t Δy/y)² and Σ ν_t², for the second scalar y of a pair: what its change does to the eddy viscosity. */
export function measureSteepChange(values: Float64s, previous: Float64s, eddyViscosity: Float64s, out: Float64s): void {
  let sums = zero();
  for (let i = 0; i < ownedCells; i++) {
    const parts = scale(f64x2(1 - get(previous, 2 * i + 1) / get(values, 2 * i + 1), 1), get(eddyViscosity, i));
    sums = madd(sums, parts, parts);
  }
  setLanes(out, 0, sums);
}

/** The pair of scalars as it is reconstructed: the same, but for the reciprocal of a steep second one. */
export function findShapes(count: i32, steep: bool, values: Float64s, shapes: Float64s): void {
  for (let i = 0; i < count; i++) {
    const second = get(values, 2 * i + 1);
    setLanes(shapes, i, f64x2(get(values, 2 * i), steep ? 1 / second : second));
  }
}

/** The means on the tetrahedra of two numbers a cell. */
export function spreadPairs(onCells: Float64s, shares: Float32s, onTetrahedra: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    let mean = zero();
    for (let a = 0; a < 4; a++) mean = add(mean, scale(lanes(onCells, int(cellsOf(t), a)), get32(shares, 4 * t + a)));
    setLanes(onTetrahedra, t, mean);
  }
}
