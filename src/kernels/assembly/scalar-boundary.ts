// Boundary conditions for two scalars at a time, with a pair of numbers for each side in a list. A boundary cell
// either holds the `given` value, or gains |S| × supply + transfer × (given − y).
import { areaOfSide, cellOf } from './mesh';
import {
  Float64s,
  Int32s,
  addLanes,
  addVector,
  broadcast,
  get,
  greater,
  int,
  lanes,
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

function gain(n: i32, side: i32, given: Float64s, supplies: Float64s, transfers: Float64s, values: Float64s): v128 {
  return madd(
    scale(lanes(supplies, n), areaOfSide(side)),
    lanes(transfers, n),
    sub(lanes(given, n), lanes(values, cellOf(side))),
  );
}

/** `holds` is 1 for a scalar whose value is held, and 0 for one whose is not. */
export function prescribeScalars(count: i32, sides: Int32s, holds: Float64s, given: Float64s, values: Float64s): void {
  const held = f64x2.gt(lanes(holds, 0), zero());
  for (let n = 0; n < count; n++) {
    const i = cellOf(int(sides, n));
    setLanes(values, i, v128.bitselect(lanes(given, n), lanes(values, i), held));
  }
}

/** What flows back in through an outlet carries the given value, for the scalars that have one. */
export function setBackflowTransfers(
  count: i32,
  sides: Int32s,
  outflows: Float64s,
  hasValue: Float64s,
  transfers: Float64s,
): void {
  for (let n = 0; n < count; n++)
    setLanes(transfers, n, scale(lanes(hasValue, 0), max(0, -get(outflows, cellOf(int(sides, n))))));
}

export function addScalarBoundary(
  count: i32,
  sides: Int32s,
  given: Float64s,
  supplies: Float64s,
  transfers: Float64s,
  values: Float64s,
  residual: Float64s,
  sinks: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    addLanes(residual, cellOf(side), gain(n, side, given, supplies, transfers, values));
    addLanes(sinks, cellOf(side), lanes(transfers, n));
  }
}

/**
 * What leaves through each side: Q y, less the cell's gain; or for a held value plus its residual, which the
 * boundary takes up. Adds the total that leaves, and then the total that enters, to two pairs in `totals`.
 */
export function findScalarOutflows(
  count: i32,
  sides: Int32s,
  given: Float64s,
  supplies: Float64s,
  transfers: Float64s,
  outflows: Float64s,
  values: Float64s,
  mobility: Float64s,
  residual: Float64s,
  leaving: Float64s,
  totals: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const i = cellOf(side);
    const held = v128.and(lanes(residual, i), f64x2.eq(lanes(mobility, i), zero()));
    const flux = sub(
      madd(held, broadcast(outflows, i), lanes(values, i)),
      gain(n, side, given, supplies, transfers, values),
    );
    setLanes(leaving, n, flux);
    addVector(totals, 0, greater(flux, zero()), greater(f64x2.neg(flux), zero()));
  }
}

/** A cell that is fed through the boundary is rightly an extremum, and needs no guard from the limiter. */
export function unguardFedCells(count: i32, sides: Int32s, supplies: Float64s, ranges: Float64s): void {
  for (let n = 0; n < count; n++) {
    const i = cellOf(int(sides, n));
    const low = v128.bitselect(splat(-Infinity), xy(ranges, i), f64x2.lt(lanes(supplies, n), zero()));
    setVector(ranges, i, low, v128.bitselect(splat(Infinity), z0(ranges, i), f64x2.gt(lanes(supplies, n), zero())));
  }
}

/** For one scalar, every second number: transfer = |S| × coefficient, in series with the transfer as it stands if `behind`. */
export function setGivenTransfers(
  count: i32,
  sides: Int32s,
  coefficients: Float64s,
  behind: bool,
  transfers: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const given = get(coefficients, n) * areaOfSide(int(sides, n));
    set(transfers, 2 * n, behind ? 1 / (1 / given + 1 / get(transfers, 2 * n)) : given);
  }
}
