// The Spalart-Allmaras model without its trip terms; docs/turbulence.md has the equations. ν̃ is the first of its pair.
import { neighbours, ownedCells } from './mesh';
import {
  Float64s,
  Int32s,
  int,
  OptionalFloat64s,
  add,
  addLanes,
  get,
  greater,
  lane0,
  lane1,
  lesser,
  madd,
  mul,
  scale,
  set,
  setLanes,
  splat,
  sub,
  zero,
} from './simd';
import { originShift } from './wall-law';

// As in solver/models/spalart-allmaras/constants.ts.
const CB1 = 0.1355;
const CB2 = 0.622;
const SIGMA = 2.0 / 3;
const KAPPA = 0.41;
const CW1 = CB1 / (KAPPA * KAPPA) + (1 + CB2) / SIGMA;
const CW2 = 0.3;
const CW3_TO_6 = 64.0;
const CV1_CUBED = 7.1 * 7.1 * 7.1;
const C2 = 0.7;
const C3 = 0.9;
/** The sources are also taken at so much more ν̃, for their derivative. */
const NUDGE = 1e-3;
/** Neighbours that are hardly further from the wall say nothing. */
const LEAST_RISE = 0.05;

function div(a: v128, b: v128): v128 {
  return f64x2.div(a, b);
}

function cube(a: v128): v128 {
  return mul(a, mul(a, a));
}

function fv1(chi: v128): v128 {
  return div(cube(chi), add(cube(chi), splat(CV1_CUBED)));
}

/** ν_t = ν̃ f_v1, and the diffusivity (ν + ν̃)/σ. */
export function findSpalartViscosity(
  count: i32,
  viscosity: f64,
  values: Float64s,
  eddyViscosity: Float64s,
  diffusivities: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    const tilde = get(values, 2 * i);
    set(eddyViscosity, i, tilde * lane0(fv1(splat(tilde / viscosity))));
    setLanes(diffusivities, i, splat((viscosity + tilde) / SIGMA));
  }
}

/**
 * For the listed places of a pair, the k that a log layer would have whose ν̃ = κ u* d is that of the neighbours
 * further from the wall.
 */
export function findImpliedEnergies(
  count: i32,
  places: Int32s,
  viscosity: f64,
  values: Float64s,
  distances: Float64s,
  roughness: OptionalFloat64s,
  shifts: Float64s,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const i = int(places, n) >> 1;
    let sums = zero();
    let weight = LEAST_RISE * get(distances, i);
    for (let k = 6 * i; k < 6 * i + 6; k++) {
      const j = int(neighbours, k);
      const further = max(0, get(distances, j) - get(distances, i));
      sums = madd(sums, splat(further), f64x2(get(values, 2 * j) / KAPPA, get(distances, j)));
      weight += further;
    }
    const height = lane1(sums) + LEAST_RISE * get(distances, i) * get(distances, i);
    let star = lane0(sums) / height;
    for (let round = 0; roughness && round < 6; round++)
      star = lane0(sums) / (height + weight * originShift(shifts, get(roughness, i), star / viscosity));
    set(out, 2 * i, (star * star) / 0.3);
  }
}

/** S̃, kept positive as Allmaras, Johnson and Spalart (2012) propose. */
function modifiedVorticity(vorticity: v128, extra: v128): v128 {
  const softened = div(
    mul(vorticity, madd(scale(vorticity, C2 * C2), extra, splat(C3))),
    sub(scale(vorticity, C3 - 2 * C2), extra),
  );
  return add(vorticity, v128.bitselect(extra, softened, f64x2.ge(extra, scale(vorticity, -C2))));
}

function fw(r: v128): v128 {
  const g = madd(r, splat(CW2), sub(mul(cube(r), cube(r)), r));
  const root = f64x2.sqrt(div(splat(1 + CW3_TO_6), madd(splat(CW3_TO_6), cube(g), cube(g))));
  return mul(g, f64x2(Math.cbrt(lane0(root)), Math.cbrt(lane1(root))));
}

/**
 * The second lane evaluates the sources at a larger ν̃ under the same shear stress, since that is how the flow will
 * answer. `rates` holds the sums of addRates, and `products` ∫ |∇ν̃|². A rough wall lies further away by its shift.
 */
export function addSpalartSources(
  viscosity: f64,
  values: Float64s,
  rates: Float64s,
  products: Float64s,
  distances: Float64s,
  roughness: OptionalFloat64s,
  shifts: Float64s,
  volumes: Float64s,
  residual: Float64s,
  sinks: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const tilde = scale(f64x2(1, 1 + NUDGE), get(values, 2 * i));
    const chi = scale(tilde, 1 / viscosity);
    const total = madd(splat(1), chi, fv1(chi));
    const stress = (lane0(total) * get(rates, 2 * i)) / get(rates, 2 * i + 1);
    const vorticity = div(splat(stress), total);
    let distance = get(distances, i);
    if (roughness) distance += originShift(shifts, get(roughness, i), sqrt(stress / viscosity));
    const nearness = scale(tilde, 1 / (distance * distance));
    const limit = scale(nearness, 1 / (KAPPA * KAPPA));
    const modified = modifiedVorticity(vorticity, mul(limit, sub(splat(1), div(chi, total))));
    const r = lesser(splat(10), div(limit, greater(modified, zero())));
    const source = scale(mul(tilde, sub(scale(modified, CB1), scale(mul(fw(r), nearness), CW1))), get(volumes, i));
    const spreading = (CB2 / SIGMA) * get(products, i);
    const made = get(volumes, i) * CB1 * lane0(modified) + spreading / lane0(tilde);
    addLanes(residual, i, f64x2(lane0(source) + spreading, 0));
    addLanes(sinks, i, f64x2(max(made, (lane0(source) - lane1(source)) / (NUDGE * lane0(tilde))), 0));
  }
}
