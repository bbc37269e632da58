// Local steps in pseudo-time; see solver/time/local-steps.ts. A cell's step is the run's over its `shortening`.
import {
  activeTetrahedra,
  cellOf,
  cellVolumes,
  faceDrift,
  outwardXY,
  outwardZ,
  ownedCells,
  viscosityOf,
  volumeOf,
} from './mesh';
import {
  Float64s,
  OptionalFloat64s,
  add,
  broadcast,
  get,
  greater,
  lane0,
  lane1,
  lesser,
  madd,
  scale,
  set,
  setLanes,
  splat,
  sub,
  twoDots,
  xy,
  z0,
  zero,
} from './simd';
import { thinness } from './thin-cells';

/** At this ratio of the Courant rate to the diffusion rate, the two have equal say in the pressure. */
const OUTWEIGHING = 0.25;
/** ΣS²/|T|² in wall layers, times the squared distance. Thinner cells, as in a wake, move together and are not held back. */
const LAYER_STIFFNESS = 1000.0;

/**
 * Raises each cell's shortening to √(1 + r²) of its tetrahedra, with r = perCourant × the part of the Courant rate
 * that diffusion does not outweigh, plus perDiffusion × the diffusion rate ν ΣS² / |T|². Thin tetrahedra have
 * `perThinCourant` instead.
 */
export function findShortenings(
  velocity: Float64s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  perCourant: f64,
  perThinCourant: f64,
  perDiffusion: f64,
  wallDistances: OptionalFloat64s,
  shortenings: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    let sums = zero();
    for (let side = 4 * t; side < 4 * t + 4; side++) {
      const sxy = outwardXY(side);
      const sz = outwardZ(side);
      const products = twoDots(xy(velocity, cellOf(side)), z0(velocity, cellOf(side)), sxy, sz, sxy, sz);
      sums = add(sums, f64x2.abs(sub(products, f64x2(faceDrift(side), 0))));
    }
    const courant = (0.5 * lane0(sums)) / volumeOf(t);
    const nu = viscosityOf(t, viscosity, varyingViscosity);
    let diffusion = (nu * lane1(sums)) / (volumeOf(t) * volumeOf(t));
    if (wallDistances) {
      const distance = get(wallDistances, cellOf(4 * t));
      diffusion = min(diffusion, (nu * LAYER_STIFFNESS) / (distance * distance));
    }
    const thin = thinness((0.5 * lane1(sums)) / volumeOf(t), volumeOf(t));
    const per = perThinCourant + (perCourant - perThinCourant) / (1 + thin * thin);
    const r =
      (courant > 0 ? (per * courant * courant) / (courant + OUTWEIGHING * diffusion) : 0) + perDiffusion * diffusion;
    const shortening = sqrt(1 + r * r);
    for (let side = 4 * t; side < 4 * t + 4; side++)
      set(shortenings, cellOf(side), lane0(greater(broadcast(shortenings, cellOf(side)), splat(shortening))));
  }
}

/** How many owned cells differ by more than this factor, either way. Without `present`, they are set against 1. */
export function countDiffering(wanted: Float64s, present: OptionalFloat64s, factor: f64): i32 {
  let count = 0;
  for (let i = 0; i < ownedCells; i++) {
    const ratio = present ? get(wanted, i) / get(present, i) : get(wanted, i);
    count += <i32>(ratio > factor || ratio * factor < 1);
  }
  return count;
}

/** Raises the wanted shortenings to the present ones. Returns how many owned cells want more than `factor` times theirs. */
export function keepShortest(wanted: Float64s, present: OptionalFloat64s, factor: f64): i32 {
  let count = 0;
  for (let i = 0; i < ownedCells; i++) {
    const now = present ? get(present, i) : 1;
    count += <i32>(get(wanted, i) > factor * now);
    set(wanted, i, max(now, get(wanted, i)));
  }
  return count;
}

/** out = Σ |C| W·f, the force's power, and Σ |C| shortening W·(W − previous), which the step's inertia takes up. */
export function measurePower(
  velocity: Float64s,
  previous: Float64s,
  force: Float64s,
  shortenings: OptionalFloat64s,
  out: Float64s,
): void {
  let sums = zero();
  for (let i = 0; i < ownedCells; i++) {
    const changeXY = sub(xy(velocity, i), xy(previous, i));
    const changeZ = sub(z0(velocity, i), z0(previous, i));
    const powers = twoDots(xy(force, i), z0(force, i), changeXY, changeZ, xy(velocity, i), z0(velocity, i));
    sums = madd(sums, powers, scale(f64x2(1, shortenings ? get(shortenings, i) : 1), get(cellVolumes, i)));
  }
  setLanes(out, 0, sums);
}

/** The longest step among each tetrahedron's cells, over the run's. */
export function findLongestSteps(count: i32, shortenings: Float64s, weights: Float64s): void {
  for (let t = 0; t < count; t++) {
    let least = splat(Infinity);
    for (let side = 4 * t; side < 4 * t + 4; side++) least = lesser(least, broadcast(shortenings, cellOf(side)));
    set(weights, t, 1 / lane0(least));
  }
}
