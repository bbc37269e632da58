// Menter's SST model in its 2003m form; docs/turbulence.md has the equations. The pair of scalars is k and ω.
// `rates` holds the sums of addRates, and `products` ∫ ∇k·∇ω.
import { rateSquare } from './gradients';
import { activeTetrahedra, cellsOf, ownedCells, verticesOf, volumeOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  get32,
  int,
  OptionalFloat64s,
  addLanes,
  broadcast,
  firstLanes,
  get,
  greater,
  lane0,
  lane1,
  lanes,
  lesser,
  madd,
  mul,
  scale,
  secondLanes,
  set,
  setLanes,
  splat,
  sub,
  xy,
  z0,
} from './simd';
import { tanh } from './tanh';

// As in solver/models/k-omega-sst/constants.ts. The inner set holds near walls, and the outer one away from them.
const BETA_STAR = 0.09;
const A1 = 0.31;
const SIGMA_OMEGA_OUTER = 0.856;
const PRODUCTION_LIMIT = 10;
/** Of k's rate of decay, where production balances that. */
const LEAST_DIAGONAL = 0.25;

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

/** √k / (β* ω d) times the factor, or 500 ν / (d² ω) if that is larger; for cells 2n and 2n + 1. */
function wallRatios(n: i32, factor: f64, viscosity: f64, values: Float64s, distances: Float64s): v128 {
  const viscous = f64x2.div(splat(500 * viscosity), lanes(distances, n));
  const turbulent = scale(f64x2.sqrt(firstLanes(xy(values, n), z0(values, n))), factor / BETA_STAR);
  return f64x2.div(greater(turbulent, viscous), mul(secondLanes(xy(values, n), z0(values, n)), lanes(distances, n)));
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

function sumOnFace(side: i32, onVertices: Float64s): f64 {
  const vertices = verticesOf(side >> 2);
  let sum: f64 = 0;
  for (let flip = 1; flip < 4; flip++) sum += get(onVertices, 2 * int(vertices, (side & 3) ^ flip));
  return sum;
}

/**
 * Divides k/ω by max(1, S F₂ / (a₁ ω)), with the mean S/ω of each cell's vertices. `sides` has a side of each cell.
 * It uses up the sums in `ratios`.
 */
export function limitShearStress(
  count: i32,
  vertices: i32,
  sides: Int32s,
  viscosity: f64,
  values: Float64s,
  distances: Float64s,
  ratios: Float64s,
  eddyViscosity: Float64s,
): void {
  for (let v = 0; v < vertices; v++) set(ratios, 2 * v, get(ratios, 2 * v) / (3 * A1 * get(ratios, 2 * v + 1)));
  for (let n = 0; 2 * n < count; n++) {
    const excess = f64x2(sumOnFace(int(sides, 2 * n), ratios), sumOnFace(int(sides, 2 * n + 1), ratios));
    if (!v128.any_true(f64x2.gt(excess, splat(1)))) continue;
    const argument = wallRatios(n, 2, viscosity, values, distances);
    const limit = greater(splat(1), mul(excess, tanh(mul(argument, argument))));
    setLanes(eddyViscosity, n, f64x2.div(lanes(eddyViscosity, n), limit));
  }
}

/** F₁, and the diffusivities ν + σ ν_t. Cells go in twos, so an odd count reaches into the padding. */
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
  for (let n = 0; 2 * n < count; n++) {
    const k = firstLanes(xy(values, n), z0(values, n));
    const omega = secondLanes(xy(values, n), z0(values, n));
    const cross = f64x2.div(scale(lanes(products, n), 2 * SIGMA_OMEGA_OUTER), mul(lanes(volumes, n), omega));
    const spread = mul(greater(cross, splat(1e-10)), mul(lanes(distances, n), lanes(distances, n)));
    const argument = lesser(
      wallRatios(n, 1, viscosity, values, distances),
      f64x2.div(scale(k, 4 * SIGMA_OMEGA_OUTER), spread),
    );
    const square = mul(argument, argument);
    setLanes(blending, n, mul(square, square));
  }
  // A loop of its own is short enough for the processor to work on several at once.
  for (let n = 0; 2 * n < count; n++) setLanes(blending, n, tanh(lanes(blending, n)));
  for (let i = 0; i < count; i++)
    setLanes(diffusivities, i, madd(splat(viscosity), sigmas(get(blending, i)), broadcast(eddyViscosity, i)));
}

/**
 * The sinks go on the diagonal, and so does the fall of k's production with k under the same shear stress, since that
 * is how the flow will answer. Where ν_t < ν it rises instead, and the diagonal only has to keep a long step from
 * multiplying k many times over. `buoyancy` is ∫ G / ν_t.
 */
export function addSstSources(
  viscosity: f64,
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
    const fall = max((made * (eddy - viscosity)) / (eddy + viscosity), made - (2 - LEAST_DIAGONAL) * k * lane0(decay));
    addLanes(sinks, i, madd(f64x2((fall + damped) / k, abs(cross) / omega), decay, f64x2(1, 2)));
  }
}
