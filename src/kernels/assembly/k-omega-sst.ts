// Menter's SST model in its 2003m form; docs/turbulence.md has the equations. The pair of scalars is k and ω.
// `rates` holds the sums of addRates, and `products` ∫ ∇k·∇ω.
import { rateSquare } from './gradients';
import { activeTetrahedra, cellsOf, otherFace, ownedCells, verticesOf, volumeOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  get32,
  int,
  OptionalFloat64s,
  addLanes,
  get,
  lane0,
  lane1,
  lanes,
  madd,
  scale,
  set,
  setLanes,
  splat,
  sub,
} from './simd';

// As in solver/models/k-omega-sst/constants.ts. The inner set holds near walls, and the outer one away from them.
const BETA_STAR = 0.09;
const A1 = 0.31;
const SIGMA_OMEGA_OUTER = 0.856;
const PRODUCTION_LIMIT = 10;

/** σ_k and σ_ω */
function sigmas(f1: f64): v128 {
  return blend(f1, f64x2(0.85, 0.5), f64x2(1, SIGMA_OMEGA_OUTER));
}

/** β and γ */
function sourceFactors(f1: f64): v128 {
  return blend(f1, f64x2(0.075, 5.0 / 9), f64x2(0.0828, 0.44));
}

function blend(f1: f64, inner: v128, outer: v128): v128 {
  return madd(outer, splat(f1), sub(inner, outer));
}

/** For x ≥ 0. Most cells lie at one end or the other, and are spared the exponential. */
function tanh(x: f64): f64 {
  if (x > 19) return 1;
  return x < 0.01 ? x * (1 - x * x * (1.0 / 3 - (2.0 / 15) * x * x)) : 1 - 2 / (Math.exp(2 * x) + 1);
}

/** √k / (β* ω d) and 500 ν / (d² ω) */
function wallRatios(pair: v128, distance: f64, viscosity: f64): v128 {
  return f64x2.div(f64x2(sqrt(lane0(pair)) / BETA_STAR, (500 * viscosity) / distance), splat(lane1(pair) * distance));
}

/** k/ω, but at most longestEddy × √k. */
export function findUnlimitedViscosity(count: i32, longestEddy: f64, values: Float64s, out: Float64s): void {
  for (let i = 0; i < count; i++)
    set(out, i, min(get(values, 2 * i) / get(values, 2 * i + 1), longestEddy * sqrt(get(values, 2 * i))));
}

/**
 * Adds weight × (S/ω, 1) of each tetrahedron to its vertices. It takes the mean of 1/√ω, which is linear at a wall.
 * `strains` are those that addRates has kept, if they are of this velocity.
 */
export function addStrainRatios(
  velocity: Float64s,
  strains: OptionalFloat64s,
  values: Float64s,
  shares: Float32s,
  weights: Float64s,
  sums: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    let root: f64 = 0;
    for (let a = 0; a < 4; a++) root += get32(shares, 4 * t + a) / sqrt(get(values, 2 * int(cellsOf(t), a) + 1));
    const ratio = (root * root * (strains ? get(strains, t) : sqrt(rateSquare(velocity, t, 1)))) / volumeOf(t);
    for (let a = 0; a < 4; a++) addLanes(sums, int(verticesOf(t), a), scale(f64x2(ratio, 1), get(weights, t)));
  }
}

/** Divides k/ω by max(1, S F₂ / (a₁ ω)), with the mean S/ω of each cell's vertices. `sides` has a side of each cell. */
export function limitShearStress(
  count: i32,
  sides: Int32s,
  viscosity: f64,
  values: Float64s,
  distances: Float64s,
  ratios: Float64s,
  eddyViscosity: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    const side = int(sides, i);
    let excess: f64 = 0;
    for (let k = 0; k < 3; k++) {
      const sums = lanes(ratios, int(verticesOf(side >> 2), otherFace(side & 3, k)));
      excess += lane0(sums) / (3 * A1 * lane1(sums));
    }
    if (!(excess > 1)) continue;
    const near = wallRatios(lanes(values, i), get(distances, i), viscosity);
    const argument = max(2 * lane0(near), lane1(near));
    set(eddyViscosity, i, get(eddyViscosity, i) / max(1, excess * tanh(argument * argument)));
  }
}

/** F₁, and the diffusivities ν + σ ν_t. */
export function findSstBlending(
  count: i32,
  viscosity: f64,
  values: Float64s,
  distances: Float64s,
  products: Float64s,
  volumes: Float64s,
  eddyViscosity: Float64s,
  blending: Float64s,
  diffusivities: Float64s,
): void {
  for (let i = 0; i < count; i++) {
    const pair = lanes(values, i);
    const distance = get(distances, i);
    const ratios = wallRatios(pair, distance, viscosity);
    const crossDiffusion = max((2 * SIGMA_OMEGA_OUTER * get(products, i)) / (get(volumes, i) * lane1(pair)), 1e-10);
    const argument = min(
      max(lane0(ratios), lane1(ratios)),
      (4 * SIGMA_OMEGA_OUTER * lane0(pair)) / (crossDiffusion * distance * distance),
    );
    const f1 = tanh(argument * argument * argument * argument);
    set(blending, i, f1);
    setLanes(diffusivities, i, madd(splat(viscosity), sigmas(f1), splat(get(eddyViscosity, i))));
  }
}

/**
 * The sinks go on the diagonal, and so does k's production, which keeps an iteration with a long step from
 * multiplying k many times over. `buoyancy` is ∫ G / ν_t.
 */
export function addSstSources(
  values: Float64s,
  rates: Float64s,
  products: Float64s,
  blending: Float64s,
  eddyViscosity: Float64s,
  buoyancy: OptionalFloat64s,
  volumes: Float64s,
  residual: Float64s,
  sinks: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const k = get(values, 2 * i);
    const omega = get(values, 2 * i + 1);
    const volume = get(volumes, i);
    const eddy = get(eddyViscosity, i);
    const strain = get(rates, 2 * i) / get(rates, 2 * i + 1);
    const factors = sourceFactors(get(blending, i));
    const lifted = buoyancy ? eddy * get(buoyancy, i) : 0;
    const made = min(
      volume * eddy * strain * strain + max(lifted, 0),
      volume * PRODUCTION_LIMIT * BETA_STAR * k * omega,
    );
    const damped = max(-lifted, 0);
    const cross = (2 * SIGMA_OMEGA_OUTER * (1 - get(blending, i)) * get(products, i)) / omega;
    const decay = scale(f64x2(BETA_STAR, lane0(factors)), volume * omega);
    const gains = f64x2(made - damped, (lane1(factors) * made) / eddy + (damped * omega) / k + cross);
    addLanes(residual, i, madd(gains, decay, f64x2(-k, -omega)));
    addLanes(sinks, i, madd(f64x2((made + damped) / k, abs(cross) / omega), decay, f64x2(1, 2)));
  }
}
