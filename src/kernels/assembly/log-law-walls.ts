// Scalable log-law wall functions; see solver/models/k-epsilon/log-law-walls.ts. The three inner faces of a wall's tetrahedron have
// their centres at Δ = |T| / |S| from the wall.
import { areaOfSide, cellOf, cellsOf, otherFace, volumeOf } from './mesh';
import { Float64s, Int32s, dot, get, increase, int, set, sub, xy, z0 } from './simd';

const KAPPA = 0.41;
const LOG_LAW_CONSTANT = 5.2;
/** Where u⁺ = y⁺ meets the log law. A nearer node is treated as if it stood there. */
const SUBLAYER_EDGE = 11.06;
/** The wall keeps this share of the resistance at least, whatever its tetrahedron supplies. */
const LEAST_RESISTANCE = 0.05;

/** u* = C_μ^¼ √k */
function frictionVelocity(cMu: f64, k: f64): f64 {
  return sqrt(sqrt(cMu) * k);
}

/** ε = u*³ / (κ y) in the listed cells. */
export function setWallDissipation(
  count: i32,
  cells: Int32s,
  distances: Float64s,
  cMu: f64,
  viscosity: f64,
  values: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const i = int(cells, n);
    const star = frictionVelocity(cMu, get(values, 2 * i));
    set(values, 2 * i + 1, (star * star * star) / (KAPPA * max(get(distances, n), (SUBLAYER_EDGE * viscosity) / star)));
  }
}

/**
 * The flux between wall and wall cell per unit of difference, for a quantity with the diffusivity D + ν_t / Sc_t.
 * From the wall to Δ the law gives the resistance Sc_t (u⁺ + P) / u*, of which the tetrahedron has Δ / D_T. P is
 * Jayatilleke's sublayer term, and 0 for momentum. Writes every `stride`-th number of `transfers`.
 */
export function findWallTransfers(
  count: i32,
  sides: Int32s,
  cMu: f64,
  viscosity: f64,
  diffusivity: f64,
  schmidt: f64,
  values: Float64s,
  eddyViscosity: Float64s,
  stride: i32,
  transfers: Float64s,
): void {
  const ratio = viscosity / (diffusivity * schmidt);
  const sublayer = 9.24 * (Math.pow(ratio, 0.75) - 1) * (1 + 0.28 * Math.exp(-0.007 * ratio));
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const area = areaOfSide(side);
    const height = volumeOf(side >> 2) / area;
    let k: f64 = 0;
    for (let place = 0; place < 3; place++)
      k += get(values, 2 * int(cellsOf(side >> 2), otherFace(side & 3, place))) / 3;
    const star = frictionVelocity(cMu, k);
    const yPlus = max((height * star) / viscosity, SUBLAYER_EDGE);
    const logLaw = Math.log(yPlus) / KAPPA + LOG_LAW_CONSTANT + sublayer;
    const inside = height / (diffusivity + get(eddyViscosity, side >> 2) / schmidt);
    // Where molecular diffusion is strong its sublayer reaches past the node, and the linear law is the lower.
    const resistance = max((schmidt * (ratio < 1 ? min(logLaw, ratio * yPlus) : logLaw)) / star, inside);
    set(transfers, n * stride, area / max(resistance - inside, LEAST_RESISTANCE * resistance));
  }
}

/**
 * Adds the log layer's production, τ u* / (κ y), to the four cells of each wall's tetrahedron. That is ε τ / u*².
 * `weights` is |C| over the number of walls at the cell.
 */
export function addWallProduction(
  count: i32,
  sides: Int32s,
  transfers: Float64s,
  wallVelocities: Float64s,
  velocity: Float64s,
  cMu: f64,
  values: Float64s,
  weights: Float64s,
  production: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const slipXY = sub(xy(velocity, cellOf(side)), xy(wallVelocities, n));
    const slipZ = sub(z0(velocity, cellOf(side)), z0(wallVelocities, n));
    const stress = (get(transfers, n) * sqrt(dot(slipXY, slipZ, slipXY, slipZ))) / areaOfSide(side);
    for (let a = 0; a < 4; a++) {
      const i = int(cellsOf(side >> 2), a);
      increase(production, i, (get(weights, i) * stress * get(values, 2 * i + 1)) / (sqrt(cMu) * get(values, 2 * i)));
    }
  }
}
