// The standard k-epsilon model. The two are one pair of scalars, k in the first lane.
import { ownedCells } from './mesh';
import {
  Float64s,
  OptionalFloat64s,
  addLanes,
  get,
  lane0,
  lane1,
  lanes,
  madd,
  mul,
  scale,
  set,
  splat,
  sub,
} from './simd';

/** The sink of ε is quadratic. With this much more on the diagonal, a correction relaxed by 0.7 is Newton's. */
const STEEPER_SINK = 0.4;

/** ν_t = C_μ k²/ε, but at most longestEddy × √k. */
export function findEddyViscosity(count: i32, cMu: f64, longestEddy: f64, values: Float64s, out: Float64s): void {
  for (let i = 0; i < count; i++) {
    const k = get(values, 2 * i);
    set(out, i, min((cMu * k * k) / get(values, 2 * i + 1), longestEddy * sqrt(k)));
  }
}

/**
 * R_k += P − ε and R_ε += (ε/k)(C₁ P − C₂ ε). The sinks go on the diagonal. With a `damping` of 1, so does k's
 * production, which keeps a long step from multiplying k many times over. That of ε must not: ε would lag wherever
 * production is strong, and ν_t overshoot. `buoyancy` is ∫ G / ν_t. It counts as production where it is positive, and
 * is otherwise a sink of k alone.
 */
export function addTurbulenceSources(
  c1: f64,
  c2: f64,
  damping: f64,
  values: Float64s,
  production: Float64s,
  buoyancy: OptionalFloat64s,
  eddyViscosity: Float64s,
  volumes: Float64s,
  residual: Float64s,
  sinks: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const pair = lanes(values, i);
    const perK = splat(1 / lane0(pair));
    const lifted = buoyancy ? get(eddyViscosity, i) * get(buoyancy, i) : 0;
    const made = scale(f64x2(1, c1), get(production, i) + max(lifted, 0));
    const lost = madd(f64x2(max(-lifted, 0), 0), f64x2(1, c2), splat(get(volumes, i) * lane1(pair)));
    addLanes(residual, i, mul(sub(made, lost), mul(pair, perK)));
    addLanes(sinks, i, mul(madd(lost, f64x2(lane0(made), STEEPER_SINK * lane1(lost)), splat(damping)), perK));
  }
}

export function largestDecayRate(values: Float64s): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < ownedCells; i++) largest = max(largest, get(values, 2 * i + 1) / get(values, 2 * i));
  return largest;
}
