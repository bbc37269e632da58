// Advection and diffusion of two scalars at a time. Each flux is a monotone part, upwind advection and diffusion
// across acute angles, plus two parts that can create extrema: the slope, and diffusion across obtuse angles.
// Per interface, `factors` holds four singles in [0, 1] that scale those parts: slope, slope, diffusion, diffusion.
import { activeTetrahedra, cellsOf, conductancesOf } from './mesh';
import { prefetch } from './prefetch';
import {
  Float32s,
  Float64s,
  OptionalFloat32s,
  OptionalFloat64s,
  add,
  addLanes,
  broadcast,
  get,
  greater,
  int,
  lane1,
  lanes,
  lesser,
  madd,
  mul,
  narrow,
  scale,
  secondLanes,
  setLanes,
  setVector,
  splat,
  sub,
  widenFirst,
  widenSecond,
  xy,
  z0,
  zero,
} from './simd';
import { KOLGAN, MEAN, OWN, reconstruct, slopeAt } from './slopes';

/** With the whole room, what flows into an overshoot could match it and keep it alive for ever. */
const DOWNWIND_ROOM = 0.7;
/** Scalars that only have to stay positive: the rise, and the difference across an obtuse angle, at which half is left. */
const POSITIVE_RISE = 0.6;
const POSITIVE_DIFFERENCE = 3.0;

/** Diffusion across an obtuse angle acts in full on a difference of up to three times the room that both cells have. */
const DIFFUSION_ROOM = 3.0;

const slopes = memory.data(512, 16);
const gains = memory.data(64, 16);

function valueAt(a: i32): v128 {
  return v128.load(slopeAt(slopes, a, a));
}

/** From the upwind cell's value to the interface's. Kolgan's flux amounts to the mean of both sides' slopes. */
function rise(kind: i32, a: i32, b: i32, fromA: v128): v128 {
  const ab = v128.load(slopeAt(slopes, a, b));
  const ba = v128.load(slopeAt(slopes, b, a));
  return kind == KOLGAN ? scale(v128.bitselect(sub(ab, ba), sub(ba, ab), fromA), 0.5) : v128.bitselect(ab, ba, fromA);
}

/** min(1, r) for r = room / |amount|, with its corner rounded off by a parabola from 1 − rounding to 1 + rounding. */
function share(room: v128, amount: v128, rounding: f64): v128 {
  const r = lesser(splat(1 + rounding), f64x2.div(room, f64x2.abs(amount)));
  if (rounding == 0) return r;
  const into = greater(sub(r, splat(1 - rounding)), zero());
  return sub(r, scale(mul(into, into), 0.25 / rounding));
}

/** A local range ends at the species' limits, except that of a held or fed cell, which is infinite. */
function floored(low: v128, bounds: Float64s): v128 {
  return v128.bitselect(low, greater(low, lanes(bounds, 3)), f64x2.eq(low, splat(-Infinity)));
}

function capped(high: v128, bounds: Float64s): v128 {
  return v128.bitselect(high, lesser(high, lanes(bounds, 4)), f64x2.eq(high, splat(Infinity)));
}

function limitInterface(
  kind: i32,
  t: i32,
  a: i32,
  b: i32,
  ab: i32,
  ranges: Float64s,
  fluxes: Float64s,
  bounds: Float64s,
  factors: Float32s,
): void {
  const lowA = floored(xy(ranges, int(cellsOf(t), a)), bounds);
  const highA = capped(z0(ranges, int(cellsOf(t), a)), bounds);
  const lowB = floored(xy(ranges, int(cellsOf(t), b)), bounds);
  const highB = capped(z0(ranges, int(cellsOf(t), b)), bounds);
  const slack = lanes(bounds, 2);
  const rounding = f64x2.extract_lane(lanes(bounds, 5), 0);
  const ya = valueAt(a);
  const yb = valueAt(b);

  // A rise from i toward j may reach min(y_i − low_i, 0.7 (high_j − y_i)), and a fall likewise.
  const fromA = f64x2.gt(broadcast(fluxes, 6 * t + ab), zero());
  const slope = rise(kind, a, b, fromA);
  const upwind = v128.bitselect(ya, yb, fromA);
  const rises = f64x2.gt(slope, zero());
  const aGives = v128.xor(f64x2.lt(slope, zero()), fromA);
  const down = sub(upwind, v128.bitselect(lowA, lowB, aGives));
  const up = sub(v128.bitselect(highB, highA, aGives), upwind);
  const room = lesser(v128.bitselect(down, up, rises), scale(v128.bitselect(up, down, rises), DOWNWIND_ROOM));
  const slopeFactor = share(greater(add(room, slack), zero()), slope, rounding);

  let diffusionFactor = splat(1);
  if (get(conductancesOf(t), ab) < 0) {
    const aHigher = f64x2.gt(ya, yb);
    const above = sub(greater(v128.bitselect(highA, highB, aHigher), lanes(bounds, 1)), greater(ya, yb));
    const below = sub(lesser(ya, yb), lesser(v128.bitselect(lowB, lowA, aHigher), lanes(bounds, 0)));
    diffusionFactor = share(
      scale(greater(add(lesser(above, below), slack), zero()), DIFFUSION_ROOM * (1 + rounding)),
      sub(ya, yb),
      rounding,
    );
  }
  const own = narrow(slopeFactor, diffusionFactor);
  const limit = f32x4.pmin(own, v128.shuffle<f32>(own, own, 1, 0, 3, 2));
  setLanes(factors, 6 * t + ab, f32x4.pmin(lanes(factors, 6 * t + ab), limit));
}

function limitAll(
  kind: i32,
  values: Float64s,
  ranges: Float64s,
  fluxes: Float64s,
  bounds: Float64s,
  factors: Float32s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    reconstruct(kind, values, 16, t, slopes);
    limitInterface(kind, t, 0, 1, 0, ranges, fluxes, bounds, factors);
    limitInterface(kind, t, 0, 2, 1, ranges, fluxes, bounds, factors);
    limitInterface(kind, t, 0, 3, 2, ranges, fluxes, bounds, factors);
    limitInterface(kind, t, 1, 2, 3, ranges, fluxes, bounds, factors);
    limitInterface(kind, t, 1, 3, 4, ranges, fluxes, bounds, factors);
    limitInterface(kind, t, 2, 3, 5, ranges, fluxes, bounds, factors);
  }
}

/**
 * Lowers the factors to what these two scalars allow. `bounds` holds five pairs: the lowest and the highest value
 * that diffusion may approach beyond the local range; a slack; and the limits that only this slack may pass.
 * The rounding follows them. Both scalars get the same factors.
 */
export function limitScalarFluxes(
  kind: i32,
  values: Float64s,
  ranges: Float64s,
  fluxes: Float64s,
  bounds: Float64s,
  factors: Float32s,
): void {
  if (kind == MEAN) limitAll(MEAN, values, ranges, fluxes, bounds, factors);
  else limitAll(kind, values, ranges, fluxes, bounds, factors);
}

/** 1 / (1 + (amount / size)²), which is smooth, so that an iteration settles; and 0 where the size is. */
function fading(amount: v128, size: v128): v128 {
  const square = mul(size, size);
  return greater(zero(), f64x2.div(square, madd(square, amount, amount)));
}

/** As `fading` across an obtuse angle, and 1 across any other. A branch would be guessed wrong too often. */
function obtuseShare(conductance: v128, difference: v128, least: v128): v128 {
  const obtuse = f64x2.lt(conductance, zero());
  return v128.bitselect(fading(difference, scale(least, POSITIVE_DIFFERENCE)), splat(1), obtuse);
}

/**
 * A difference overstates the flux of a scalar that falls like 1/y or 1/y² from a wall, by as much as half. With
 * e = difference / sum, the factor 1 / (1 + e² + e⁴) removes nearly all of that for both. It is for the second lane.
 */
function powerLawShare(difference: v128, sum: v128): v128 {
  const d = lane1(mul(difference, difference));
  const s = lane1(mul(sum, sum));
  return f64x2(1, (s * s) / (s * s + d * (s + d)));
}

/**
 * The rise of a positive scalar as a share of its value, from that share x of its shape. f = x / (1 + (x/c)⁴)^¼ leaves
 * a wall's linear profile nearly alone, and stays within ±c. The shape of a steep scalar is its reciprocal, so it rises
 * by −f / (1 + f); where that would be too steep to iterate on, by the first two terms of its series.
 */
function shapedRise(x: v128, steep: bool): v128 {
  const bounded = lesser(splat(1e9), greater(splat(-1e9), x));
  const square = scale(mul(bounded, bounded), 1 / (POSITIVE_RISE * POSITIVE_RISE));
  const root = f64x2.sqrt(f64x2.sqrt(madd(splat(1), square, square)));
  if (!steep) return f64x2.div(bounded, root);
  // In the second lane this is f / (1 + f) where x is positive, and f where it is not.
  const f = f64x2.div(bounded, add(root, greater(secondLanes(zero(), bounded), zero())));
  const falling = lesser(f, zero());
  return v128.shuffle<f64>(f, sub(mul(falling, falling), f), 0, 3);
}

/** Each cell subtracts its own value times the volume flux, so no error in the fluxes can move a uniform field. */
function crossInterface(
  kind: i32,
  t: i32,
  a: i32,
  b: i32,
  ab: i32,
  fluxes: Float64s,
  factors: OptionalFloat32s,
  positive: bool,
  shaped: bool,
  steep: bool,
  diffusivity: v128,
): void {
  const flux = broadcast(fluxes, 6 * t + ab);
  const fromA = f64x2.gt(flux, zero());
  const difference = sub(valueAt(b), valueAt(a));
  let slope = rise(kind, a, b, fromA);
  let conductance = mul(diffusivity, broadcast(conductancesOf(t), ab));
  if (positive) {
    const upwind = v128.bitselect(valueAt(a), valueAt(b), fromA);
    if (shaped) {
      const inverse = v128.bitselect(v128.load(slopeAt(slopes, a, a), 16), v128.load(slopeAt(slopes, b, b), 16), fromA);
      slope = mul(upwind, shapedRise(mul(slope, inverse), steep));
    } else slope = mul(slope, fading(slope, scale(upwind, POSITIVE_RISE)));
    conductance = mul(conductance, obtuseShare(conductance, difference, lesser(valueAt(a), valueAt(b))));
    if (steep) conductance = mul(conductance, powerLawShare(difference, add(valueAt(a), valueAt(b))));
  } else if (factors) {
    slope = mul(slope, widenFirst(lanes(factors, 6 * t + ab)));
    conductance = mul(conductance, widenSecond(lanes(factors, 6 * t + ab)));
  }
  const exchange = sub(mul(conductance, difference), mul(flux, slope));
  addLanes(gains, a, sub(exchange, mul(lesser(flux, zero()), difference)));
  setLanes(gains, b, sub(lanes(gains, b), madd(exchange, greater(flux, zero()), difference)));
}

function transportAll(
  kind: i32,
  values: Float64s,
  fluxes: Float64s,
  factors: OptionalFloat32s,
  positive: bool,
  shapes: OptionalFloat64s,
  steep: bool,
  diffusion: Float64s,
  eddyViscosity: OptionalFloat64s,
  diffusivities: OptionalFloat64s,
  residual: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    prefetch(t, shapes ? shapes : values, 16);
    prefetch(t, residual, 16);
    const cells = cellsOf(t);
    reconstruct(kind, shapes ? shapes : values, 16, t, slopes);
    for (let a = 0; shapes && a < 4; a++) {
      v128.store(slopeAt(slopes, a, a), f64x2.div(splat(1), valueAt(a)), 16);
      v128.store(slopeAt(slopes, a, a), lanes(values, int(cells, a)));
    }
    const diffusivity = diffusivities
      ? lanes(diffusivities, t)
      : eddyViscosity
        ? madd(lanes(diffusion, 0), lanes(diffusion, 1), broadcast(eddyViscosity, t))
        : lanes(diffusion, 0);
    setVector(gains, 0, zero(), zero());
    setVector(gains, 1, zero(), zero());
    crossInterface(kind, t, 0, 1, 0, fluxes, factors, positive, shapes != 0, steep, diffusivity);
    crossInterface(kind, t, 0, 2, 1, fluxes, factors, positive, shapes != 0, steep, diffusivity);
    crossInterface(kind, t, 0, 3, 2, fluxes, factors, positive, shapes != 0, steep, diffusivity);
    crossInterface(kind, t, 1, 2, 3, fluxes, factors, positive, shapes != 0, steep, diffusivity);
    crossInterface(kind, t, 1, 3, 4, fluxes, factors, positive, shapes != 0, steep, diffusivity);
    crossInterface(kind, t, 2, 3, 5, fluxes, factors, positive, shapes != 0, steep, diffusivity);
    addLanes(residual, int(cells, 0), lanes(gains, 0));
    addLanes(residual, int(cells, 1), lanes(gains, 1));
    addLanes(residual, int(cells, 2), lanes(gains, 2));
    addLanes(residual, int(cells, 3), lanes(gains, 3));
  }
}

/**
 * `diffusion` holds two pairs: the molecular diffusivities, and the factors on ν_t; or each tetrahedron has its own
 * `diffusivities`. Scalars that are `positive` need no `factors`: they are limited by their own values, so that a cell loses ever less as it empties.
 */
export function addScalarFluxes(
  kind: i32,
  values: Float64s,
  fluxes: Float64s,
  factors: OptionalFloat32s,
  positive: bool,
  shapes: OptionalFloat64s,
  steep: bool,
  diffusion: Float64s,
  eddyViscosity: OptionalFloat64s,
  diffusivities: OptionalFloat64s,
  residual: Float64s,
): void {
  if (kind == MEAN)
    transportAll(
      MEAN,
      values,
      fluxes,
      factors,
      positive,
      shapes,
      steep,
      diffusion,
      eddyViscosity,
      diffusivities,
      residual,
    );
  else if (kind == OWN)
    transportAll(
      OWN,
      values,
      fluxes,
      factors,
      positive,
      shapes,
      steep,
      diffusion,
      eddyViscosity,
      diffusivities,
      residual,
    );
  else
    transportAll(
      kind,
      values,
      fluxes,
      factors,
      positive,
      shapes,
      steep,
      diffusion,
      eddyViscosity,
      diffusivities,
      residual,
    );
}
