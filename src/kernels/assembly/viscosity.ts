// What every viscosity that varies needs: its means, its part of the stress, and the rate of strain.
import { along, difference, faceSum, rateSquare } from './gradients';
import {
  activeTetrahedra,
  areaProduct,
  areaXY,
  areaZ,
  areasOf,
  cellOf,
  cellVolumes,
  cellsOf,
  ownedCells,
  verticesOf,
  volumeOf,
} from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat64s,
  OptionalInt32s,
  add,
  addLanes,
  addVector,
  firstLanes,
  get,
  get32,
  greater,
  increase,
  int,
  lane0,
  lane1,
  madd,
  mul,
  scale,
  secondLanes,
  set,
  set32,
  setLanes,
  splat,
  swapped,
  zero,
} from './simd';

/** The part of tetrahedron t that face a stands for; see ViscosityField. */
function shareOf(shares: Float32s, t: i32, a: i32): f64 {
  return get32(shares, 4 * t + a);
}

/** A face has its full share of a tetrahedron from this fraction of the largest face's area on. */
const FULL_SHARE = 0.5;

/** Adds share × |T| to the cells' volumes too. */
export function findFaceShares(count: i32, shares: Float32s, volumes: Float64s): void {
  for (let t = 0; t < count; t++) {
    let cap: f64 = 0;
    for (let side = 4 * t; side < 4 * t + 4; side++) cap = max(cap, FULL_SHARE * FULL_SHARE * areaProduct(side, side));
    let sum: f64 = 0;
    for (let side = 4 * t; side < 4 * t + 4; side++) sum += min(areaProduct(side, side), cap);
    for (let side = 4 * t; side < 4 * t + 4; side++) {
      set32(shares, side, <f32>(min(areaProduct(side, side), cap) / sum));
      increase(volumes, cellOf(side), get32(shares, side) * volumeOf(t));
    }
  }
}

/** From values on the cells: their means on the tetrahedra; and on the vertices Σ |T|/4 of those, and of 1/(uniform + those). */
export function spreadViscosity(
  uniform: f64,
  onCells: Float64s,
  shares: Float32s,
  onTetrahedra: Float64s,
  vertexSums: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const cells = cellsOf(t);
    let mean: f64 = 0;
    for (let a = 0; a < 4; a++) mean += shareOf(shares, t, a) * get(onCells, int(cells, a));
    set(onTetrahedra, t, mean);
    const parts = scale(f64x2(mean, 1 / (uniform + mean)), 0.25 * volumeOf(t));
    for (let a = 0; a < 4; a++) addLanes(vertexSums, int(verticesOf(t), a), parts);
  }
}

/**
 * div(ν ∇uᵀ) − ∇(ν div u), whose second part is zero for the exact flow. With ν constant in each tetrahedron it acts on
 * the faces alone, as the jump of ν times (∇u)ᵀ S − (div u) S. That has no derivative across the face, so it may lag,
 * and it restores the balance of angular momentum. Each side takes the jump from its own ν to the harmonic mean.
 */
export function addTransposedStress(
  count: i32,
  list: OptionalInt32s,
  velocity: Float64s,
  viscosity: f64,
  varyingViscosity: Float64s,
  sidesOfCell: Int32s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const t = list ? int(list, n) : n;
    const faces = areasOf(t);
    const d1 = difference(velocity, 32, t, 1, true);
    const d2 = difference(velocity, 32, t, 2, true);
    const d3 = difference(velocity, 32, t, 3, true);
    const byX = along(0, faces, d1, d2, d3);
    const byY = along(1, faces, d1, d2, d3);
    const uvZ = along(2, faces, d1, d2, d3);
    const wXY = faceSum(velocity + 16, 32, t, 0);
    const wZ = faceSum(velocity + 16, 32, t, 1);
    const uXY = firstLanes(byX, byY);
    const vXY = secondLanes(byX, byY);
    const uZ = firstLanes(uvZ, zero());
    const vZ = secondLanes(uvZ, zero());
    const negatedOutflow = splat(-(lane0(byX) + lane1(byY) + lane0(wZ)));
    const own = viscosity + get(varyingViscosity, t);
    const perVolume = own / volumeOf(t);
    for (let a = 0; a < 4; a++) {
      const i = int(cellsOf(t), a);
      if (i >= ownedCells || int(sidesOfCell, 2 * i + 1) < 0) continue;
      const twin = int(sidesOfCell, 2 * i) + int(sidesOfCell, 2 * i + 1) - (4 * t + a);
      const other = viscosity + get(varyingViscosity, twin >> 2);
      if (other == own) continue;
      const jump = (perVolume * (other - own)) / (other + own);
      const sxy = scale(areaXY(faces, a), jump);
      const sz = scale(areaZ(faces, a), jump);
      const x = firstLanes(sxy, sxy);
      const y = secondLanes(sxy, sxy);
      const z = firstLanes(sz, sz);
      addVector(
        residual,
        i,
        madd(madd(madd(mul(negatedOutflow, sxy), x, uXY), y, vXY), z, wXY),
        madd(madd(madd(mul(negatedOutflow, sz), x, uZ), y, vZ), z, wZ),
      );
    }
  }
}

/** Adds ∫ 2 S:S to each cell, times a weight for each tetrahedron. With ν_t as the weight, that is the production. */
export function addStrainSquares(
  velocity: Float64s,
  weights: OptionalFloat64s,
  shares: Float32s,
  sums: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const integral = ((weights ? get(weights, t) : 1) * rateSquare(velocity, t, 1)) / volumeOf(t);
    for (let a = 0; a < 4; a++) increase(sums, int(cellsOf(t), a), shareOf(shares, t, a) * integral);
  }
}

/** Turns each cell's ∫ 2 S:S into its shear rate, which is at least `least`. */
export function findShearRates(least: f64, volumes: Float64s, rates: Float64s): void {
  for (let i = 0; i < ownedCells; i++) set(rates, i, max(least, sqrt(get(rates, i) / get(volumes, i))));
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

/** The largest factor by which the whole viscosity of an owned cell has grown or fallen. */
export function largestViscosityChange(uniform: f64, now: Float64s, earlier: Float32s): f64 {
  let largest = splat(1);
  for (let i = 0; i < ownedCells; i++) {
    const both = add(f64x2(get(now, i), get32(earlier, i)), splat(uniform));
    largest = greater(largest, f64x2.div(both, swapped(both)));
  }
  return max(lane0(largest), lane1(largest));
}
