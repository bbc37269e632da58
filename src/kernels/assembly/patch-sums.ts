// What is measured on lists of sides: the flow through them, means, and the shear on walls.
import { areaOfSide, cellOf, otherFace, outwardXY, outwardZ, verticesOf, volumeOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  add,
  addLanes,
  addVector,
  broadcast,
  dot,
  firstLanes,
  get,
  int,
  lanes,
  madd,
  narrow,
  scale,
  set,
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

/** u·S */
export function findSideFluxes(count: i32, sides: Int32s, velocity: Float64s, fluxes: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    set(fluxes, n, dot(xy(velocity, cellOf(side)), z0(velocity, cellOf(side)), outwardXY(side), outwardZ(side)));
  }
}

/** The fluxes at some places among an inlet's sides, each the sum of three moments. */
export function gatherGivenFluxes(count: i32, places: Int32s, moments: Float64s, fluxes: Float64s): void {
  for (let n = 0; n < count; n++) {
    const at = 3 * int(places, n);
    set(fluxes, n, get(moments, at) + get(moments, at + 1) + get(moments, at + 2));
  }
}

/** Σ ∫ u·∇λ over the tetrahedra of some corners, where ∇λ = −S / (3 |T|) is the slope of the corner's hat function. */
export function sumCornerFluxes(count: i32, corners: Int32s, velocity: Float64s): f64 {
  let sum: f64 = 0;
  for (let n = 0; n < count; n++) {
    const corner = int(corners, n);
    for (let side = corner & ~3; side <= (corner | 3); side++)
      sum += dot(xy(velocity, cellOf(side)), z0(velocity, cellOf(side)), outwardXY(corner), outwardZ(corner));
  }
  return -sum / 12;
}

/**
 * out = four pairs: Σ q and Σ |u| |S|; then, weighted by |S| and by |q|, the sums of 1, of p, and of p + ½ |u|².
 * With `isTotal`, the pressure is the total one wherever fluid enters.
 */
export function sumFlowOnSides(
  count: i32,
  sides: Int32s,
  fluxes: Float64s,
  velocity: Float64s,
  pressure: Float64s,
  isTotal: bool,
  out: Float64s,
): void {
  for (let k = 0; k < 4; k++) setLanes(out, k, zero());
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const i = cellOf(side);
    const area = areaOfSide(side);
    const weights = f64x2(area, abs(get(fluxes, n)));
    const square = dot(xy(velocity, i), z0(velocity, i), xy(velocity, i), z0(velocity, i));
    let mean: f64 = isTotal && get(fluxes, n) < 0 ? -0.5 * square : 0;
    for (let k = 0; k < 3; k++) mean += get(pressure, int(verticesOf(side >> 2), otherFace(side & 3, k))) / 3;
    addLanes(out, 0, f64x2(get(fluxes, n), sqrt(square) * area));
    addLanes(out, 1, weights);
    addLanes(out, 2, scale(weights, mean));
    addLanes(out, 3, scale(weights, mean + 0.5 * square));
  }
}

/** out = Σ |S| y and Σ |q| y, for the first of a pair of scalars. */
export function sumScalarOnSides(count: i32, sides: Int32s, fluxes: Float64s, values: Float64s, out: Float64s): void {
  let sums = zero();
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    sums = madd(sums, f64x2(areaOfSide(side), abs(get(fluxes, n))), broadcast(values, 2 * cellOf(side)));
  }
  setLanes(out, 0, sums);
}

/** Per side, (τ, |τ|): the tangential part of the force that holds its cell, reversed, over the area. */
export function findWallShear(count: i32, sides: Int32s, holding: Float64s, density: f64, shear: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const i = cellOf(side);
    const area = areaOfSide(side);
    const normal = dot(xy(holding, i), z0(holding, i), outwardXY(side), outwardZ(side)) / (area * area);
    const txy = scale(sub(scale(outwardXY(side), normal), xy(holding, i)), density / area);
    const tz = scale(sub(scale(outwardZ(side), normal), z0(holding, i)), density / area);
    setVector(shear, n, txy, firstLanes(tz, splat(sqrt(dot(txy, tz, txy, tz)))));
  }
}

/** On the sides' cells, adds late × the shear and early × the last one, which it then replaces. */
export function integrateWallShear(
  count: i32,
  sides: Int32s,
  shear: Float64s,
  late: f64,
  early: f64,
  last: Float32s,
  integrals: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const i = cellOf(int(sides, n));
    addVector(
      integrals,
      i,
      add(scale(xy(shear, n), late), scale(widenFirst(lanes(last, i)), early)),
      add(scale(z0(shear, n), late), scale(widenSecond(lanes(last, i)), early)),
    );
    setLanes(last, i, narrow(xy(shear, n), z0(shear, n)));
  }
}

/** Of the node next to each side, at |T| / |S| from the wall. */
export function findYPlus(
  count: i32,
  sides: Int32s,
  shear: Float64s,
  density: f64,
  viscosity: f64,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const distance = volumeOf(int(sides, n) >> 2) / areaOfSide(int(sides, n));
    set(out, n, (distance * sqrt(get(shear, 4 * n + 3) / density)) / viscosity);
  }
}

/** Per side: the means of τ and |τ| over time, and the oscillatory shear index, ½ (1 − |mean τ| / mean |τ|). */
export function findMeanShear(
  count: i32,
  sides: Int32s,
  integrals: Float64s,
  duration: f64,
  means: Float64s,
  oscillations: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const i = cellOf(int(sides, n));
    setVector(means, n, scale(xy(integrals, i), 1 / duration), scale(z0(integrals, i), 1 / duration));
    const z = firstLanes(z0(means, n), zero());
    const index = 0.5 - (0.5 * sqrt(dot(xy(means, n), z, xy(means, n), z))) / get(means, 4 * n + 3);
    set(oscillations, n, index > 0 ? index : 0);
  }
}

/** Adds the sides to `out`: their area, the integral of values_(place × stride), and the least and the largest of those. */
export function surveySides(
  count: i32,
  sides: Int32s,
  places: Int32s,
  values: Float64s,
  stride: i32,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const value = get(values, int(places, n) * stride);
    addLanes(out, 0, scale(f64x2(1, value), areaOfSide(int(sides, n))));
    setLanes(out, 1, f64x2(min(get(out, 2), value), max(get(out, 3), value)));
  }
}
