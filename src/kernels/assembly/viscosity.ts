// What every viscosity that varies needs: its means, its part of the stress, and the rate of strain.
import { faceSum, rateSquare } from './gradients';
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
  OptionalFloat64s,
  OptionalInt32s,
  addLanes,
  addVector,
  dot,
  get,
  get32,
  increase,
  int,
  madd,
  mul,
  scale,
  set,
  set32,
  setLanes,
  splat,
  xy,
  z0,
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

/** The standard deviation of ν in a tetrahedron, over its mean, at which half of its gradient counts. */
const RESOLVED = 0.15;

/** 1 where ν varies little within a tetrahedron. Where it jumps, its gradient means nothing, and this falls to 0. */
function resolvedShare(t: i32, cellViscosity: Float64s, uniform: f64, mean: f64): f64 {
  let variance: f64 = 0;
  for (let a = 0; a < 4; a++) {
    const deviation = get(cellViscosity, int(cellsOf(t), a)) - mean;
    variance += 0.25 * deviation * deviation;
  }
  const ratio = variance / (RESOLVED * RESOLVED * (uniform + mean) * (uniform + mean));
  return ratio > 0 ? 1 / (1 + ratio * ratio) : 1;
}

/**
 * div(ν ∇uᵀ) = (∇u)ᵀ ∇ν − (div u) ∇ν, as a volume term: as a flux it would cost the velocity an order of accuracy.
 * The second part is zero for the exact flow. It cancels the product of two derivatives across a thin cell, which
 * is as stiff as diffusion and could not lag.
 */
export function addTransposedStress(
  count: i32,
  list: OptionalInt32s,
  velocity: Float64s,
  viscosity: f64,
  cellViscosity: Float64s,
  tetrahedronViscosity: Float64s,
  shares: Float32s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const t = list ? int(list, n) : n;
    const factor = splat(resolvedShare(t, cellViscosity, viscosity, get(tetrahedronViscosity, t)) / volumeOf(t));
    const gxy = mul(factor, faceSum(cellViscosity, 8, t, 0));
    const gz = mul(factor, faceSum(cellViscosity, 8, t, 1));
    let fxy = zero();
    let fz = zero();
    let outflow: f64 = 0;
    for (let a = 0; a < 4; a++) {
      const i = int(cellsOf(t), a);
      const along = splat(dot(xy(velocity, i), z0(velocity, i), gxy, gz));
      outflow += dot(xy(velocity, i), z0(velocity, i), areaXY(areasOf(t), a), areaZ(areasOf(t), a));
      fxy = madd(fxy, along, areaXY(areasOf(t), a));
      fz = madd(fz, along, areaZ(areasOf(t), a));
    }
    fxy = madd(fxy, splat(-outflow), gxy);
    fz = madd(fz, splat(-outflow), gz);
    for (let a = 0; a < 4; a++)
      addVector(
        residual,
        int(cellsOf(t), a),
        mul(fxy, splat(shareOf(shares, t, a))),
        mul(fz, splat(shareOf(shares, t, a))),
      );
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
