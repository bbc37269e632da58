// A law of the wall that holds at any y⁺; see solver/models/walls/. The three inner faces of a wall's tetrahedron have
// their centres at Δ = |T| / |S| from the wall. `scales` holds two numbers a side: u* over ν, and the origin's shift.
import { areaOfSide, cellOf, otherFace, outwardXY, outwardZ, ownedCells, volumeOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat64s,
  addLanes,
  dot,
  get,
  get32,
  increase,
  int,
  madd,
  scale,
  set,
  setLanes,
  setVector,
  splat,
  sub,
  xy,
  z0,
  zero,
} from './simd';

const LEAST_Y_PLUS = 1e-8;
/** ln 30, the u⁺ of a first guess. */
const LOG_TYPICAL_SPEED = 3.4011973816621555;
/** The wall keeps this share of the resistance at least, whatever its tetrahedron supplies. */
const LEAST_RESISTANCE = 0.01;
/** The k_s⁺ from which a wall is fully rough. */
const FULLY_ROUGH = 70.0;

/** A table has its first ln x, its entries per unit of ln x, and their count. Then come those ln y. */
function logAt(table: Float64s, logX: f64): f64 {
  const place = (logX - get(table, 0)) * get(table, 1);
  const below = place > 0 ? <i32>min(place, get(table, 2) - 2) : 0;
  const low = get(table, 3 + below);
  return low + (place - below) * (get(table, 4 + below) - low);
}

function lookUp(table: Float64s, x: f64): f64 {
  return Math.exp(logAt(table, Math.log(x)));
}

function heightOf(side: i32): f64 {
  return volumeOf(side >> 2) / areaOfSide(side);
}

/** How far below a rough wall the smooth one lies that has the same flow. `unit` is u_τ/ν. */
export function originShift(shifts: Float64s, roughness: f64, unit: f64): f64 {
  return roughness * unit > 0 ? lookUp(shifts, roughness * unit) / unit : 0;
}

/** How much a profile rises over this height, above a shifted origin. */
function riseOf(profile: Float64s, height: f64, shift: f64, unit: f64): f64 {
  return lookUp(profile, (height + shift) * unit) - (shift > 0 ? lookUp(profile, shift * unit) : 0);
}

/** y/u du/dy of a profile with this `rise`: 1 where it is linear, and near 0 far up the log layer. */
function linearity(profile: Float64s, height: f64, shift: f64, unit: f64, rise: f64): f64 {
  return min(1, 100 * (riseOf(profile, 1.01 * height, shift, unit) / rise - 1));
}

/**
 * The share of the law's resistance that is left for the wall, when its tetrahedron has the part `inside`. In
 * equilibrium that is 1 − linearity. Where ν_t is too low, half of it stays: advection feeds the wall's cell too.
 */
function wallShare(inside: f64, linear: f64): f64 {
  return max(1 - inside, max(LEAST_RESISTANCE, 0.5 * (1 - linear)));
}

/** ln u⁺ at ln y⁺, where the roughness is a share of y. */
function logSpeed(logY: f64, roughness: f64, speeds: Float64s, shifts: Float64s): f64 {
  if (roughness == 0) return logAt(speeds, logY);
  const yPlus = Math.exp(logY);
  return Math.log(riseOf(speeds, 1, originShift(shifts, roughness, yPlus), yPlus));
}

/** Solves y⁺ u⁺ = Re for y⁺, by secants in the logarithms, where the slope lies between 1 and 2. */
function solveLaw(reynolds: f64, roughness: f64, speeds: Float64s, shifts: Float64s): f64 {
  const logReynolds = Math.log(reynolds);
  let logY = max(0.5 * logReynolds, logReynolds - LOG_TYPICAL_SPEED);
  let slope = 1.5;
  let step = 0.0;
  let before = 0.0;
  for (let round = 0; round < 12; round++) {
    const miss = logY + logSpeed(logY, roughness, speeds, shifts) - logReynolds;
    if (round > 0) slope = min(max((miss - before) / step, 0.5), 2.5);
    before = miss;
    step = -miss / slope;
    logY += step;
    if (!(abs(step) > 1e-6)) break;
  }
  return Math.exp(logY);
}

/**
 * u* is the friction velocity that the law gives for the speed at Δ. With `energies`, it is at least C_μ^¼ √k, which
 * keeps up the transfer where the flow separates or attaches. In equilibrium the two agree, or the first is larger.
 */
export function findWallScales(
  count: i32,
  sides: Int32s,
  wallVelocities: Float64s,
  roughness: f64,
  velocity: Float64s,
  energies: OptionalFloat64s,
  viscosity: f64,
  shares: Float32s,
  speeds: Float64s,
  shifts: Float64s,
  scales: Float64s,
  stresses: Float64s,
  slips: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    let slipXY = zero();
    let slipZ = zero();
    let k: f64 = 0;
    for (let place = 0; place < 3; place++) {
      const inner = (side & ~3) + otherFace(side & 3, place);
      const share = <f64>get32(shares, inner) / (1 - <f64>get32(shares, side));
      slipXY = madd(slipXY, splat(share), sub(xy(velocity, cellOf(inner)), xy(wallVelocities, n)));
      slipZ = madd(slipZ, splat(share), sub(z0(velocity, cellOf(inner)), z0(wallVelocities, n)));
      if (energies) k += share * get(energies, 2 * cellOf(inner));
    }
    setVector(slips, n, slipXY, slipZ);
    const normal = dot(slipXY, slipZ, outwardXY(side), outwardZ(side)) / areaOfSide(side);
    const speed = sqrt(max(0, dot(slipXY, slipZ, slipXY, slipZ) - normal * normal));
    const height = heightOf(side);
    const reynolds = max((speed * height) / viscosity, LEAST_Y_PLUS * LEAST_Y_PLUS);
    const unit = max(solveLaw(reynolds, roughness / height, speeds, shifts) / height, sqrt(0.3 * k) / viscosity);
    const shift = originShift(shifts, roughness, unit);
    setLanes(scales, n, f64x2(unit, shift));
    set(stresses, n, (speed * viscosity * unit) / riseOf(speeds, height, shift, unit));
  }
}

/** Adds weight × ν (u_τ/ν)^power × profile(y⁺) to the four cells of each wall's tetrahedron; the power is 0 or 2. */
export function addWallValues(
  count: i32,
  sides: Int32s,
  scales: Float64s,
  viscosity: f64,
  power: i32,
  profile: Float64s,
  weights: Float64s,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const unit = get(scales, 2 * n);
    const value =
      viscosity * (power ? unit * unit : 1) * lookUp(profile, (heightOf(side) + get(scales, 2 * n + 1)) * unit);
    for (let a = side & ~3; a <= (side | 3); a++)
      if (get(weights, cellOf(a)) > 0) increase(out, 2 * cellOf(a), get(weights, cellOf(a)) * value);
  }
}

/** Adds weight × (τ, ν + ν_t) to the four cells of each wall's tetrahedron. Their ratio is the shear rate there. */
export function addWallRates(
  count: i32,
  sides: Int32s,
  stresses: Float64s,
  viscosity: f64,
  eddyViscosity: Float64s,
  weights: Float64s,
  rates: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    for (let a = int(sides, n) & ~3; a <= (int(sides, n) | 3); a++) {
      const i = cellOf(a);
      addLanes(rates, i, scale(f64x2(get(stresses, n), viscosity + get(eddyViscosity, i)), get(weights, i)));
    }
  }
}

/** Takes each wall cell's value from the first nodes down to the wall, on a line through the shifted origin. */
export function lowerWallCells(count: i32, sides: Int32s, scales: Float64s, values: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const shift = get(scales, 2 * n + 1);
    set(values, 2 * cellOf(side), (get(values, 2 * cellOf(side)) * shift) / (shift + heightOf(side)));
  }
}

/**
 * The force on a wall's cell is −|S| u₁/R − c (u − s u₁): the law's for the velocity u₁ of the first nodes, and a tie
 * to the slip s u₁ at which the viscosity passes that force on. The tie is firm in the viscous sublayer, and fades
 * above it, where it would count what advection brings as friction. The force is split into −friction × u, which the
 * matrix knows, and `remainders`.
 */
export function findWallFriction(
  count: i32,
  sides: Int32s,
  scales: Float64s,
  slips: Float64s,
  wallVelocities: Float64s,
  velocity: Float64s,
  viscosity: f64,
  speeds: Float64s,
  eddyViscosity: Float64s,
  friction: Float64s,
  remainders: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const height = heightOf(side);
    const unit = get(scales, 2 * n);
    const rise = riseOf(speeds, height, get(scales, 2 * n + 1), unit);
    const linear = linearity(speeds, height, get(scales, 2 * n + 1), unit, rise);
    const conductance = (viscosity * unit) / rise;
    const inside = (conductance * height) / (viscosity + get(eddyViscosity, side >> 2));
    const tie = (linear * linear) / wallShare(inside, linear);
    const onFirstNodes = areaOfSide(side) * conductance * (1 - tie * max(1 - inside, LEAST_RESISTANCE));
    set(friction, n, areaOfSide(side) * conductance * tie + onFirstNodes);
    const lagXY = sub(sub(xy(velocity, cellOf(side)), xy(wallVelocities, n)), xy(slips, n));
    const lagZ = sub(sub(z0(velocity, cellOf(side)), z0(wallVelocities, n)), z0(slips, n));
    setVector(remainders, n, scale(lagXY, onFirstNodes), scale(lagZ, onFirstNodes));
  }
}

/**
 * The flux between wall and wall cell per unit of difference, for a scalar with the diffusivity D + ν_t / Sc_t and
 * this profile in wall units. The wall's tetrahedron has the part Δ / D_T of the law's resistance. Roughness takes
 * momentum by pressure, but a scalar still has to cross a film: 5.19 k_s⁺^0.2 Pr^0.44 − 8.48 (Dipprey and Sabersky),
 * where `film` is the factor on k_s⁺^0.2. Writes every second number of `transfers`.
 */
export function findLawTransfers(
  count: i32,
  sides: Int32s,
  scales: Float64s,
  roughness: f64,
  viscosity: f64,
  diffusivity: f64,
  schmidt: f64,
  profile: Float64s,
  film: f64,
  eddyViscosity: Float64s,
  transfers: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const height = heightOf(side);
    const unit = get(scales, 2 * n);
    let rise = riseOf(profile, height, get(scales, 2 * n + 1), unit);
    const linear = linearity(profile, height, get(scales, 2 * n + 1), unit, rise);
    if (film * roughness > 0) {
      const extra = min(1, (roughness * unit) / FULLY_ROUGH) * max(0, film * Math.pow(roughness * unit, 0.2) - 8.48);
      rise += min(extra, lookUp(profile, get(scales, 2 * n + 1) * unit));
    }
    const resistance = rise / (viscosity * unit);
    const inside = height / (diffusivity + get(eddyViscosity, side >> 2) / schmidt);
    set(transfers, 2 * n, areaOfSide(side) / (resistance * wallShare(inside / resistance, linear)));
  }
}

/** Slows each owned cell to the law's profile, for a friction velocity that is this share of its speed. */
export function slowNearWalls(
  share: f64,
  viscosity: f64,
  distances: Float64s,
  speeds: Float64s,
  velocity: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const speed = sqrt(dot(xy(velocity, i), z0(velocity, i), xy(velocity, i), z0(velocity, i)));
    const factor = speed > 0 ? min(1, share * lookUp(speeds, (get(distances, i) * share * speed) / viscosity)) : 1;
    setVector(velocity, i, scale(xy(velocity, i), factor), scale(z0(velocity, i), factor));
  }
}

/** Raises the viscosity of each wall's tetrahedron until it passes on the law's stress. */
export function raiseWallViscosity(
  count: i32,
  sides: Int32s,
  scales: Float64s,
  viscosity: f64,
  speeds: Float64s,
  eddyViscosity: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const unit = get(scales, 2 * n);
    const ratio = (heightOf(side) * unit) / riseOf(speeds, heightOf(side), get(scales, 2 * n + 1), unit);
    set(eddyViscosity, side >> 2, max(get(eddyViscosity, side >> 2), viscosity * (ratio - 1)));
  }
}
