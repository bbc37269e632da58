// Forces that are too stiff to lag, by their rates K = −∂force/∂W per unit mass: a vector for each cell.
import { cellOf, cellVolumes, ownedCells } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat64s,
  add,
  addSingles,
  addVector,
  broadcast,
  get,
  greater,
  int,
  lane0,
  lane1,
  madd,
  mul,
  narrow,
  scale,
  setVector,
  splat,
  sub,
  xy,
  z0,
  zero,
} from './simd';

/** Adds the first three of four numbers a cell to the rates, and returns the largest of the fourth. */
export function addSourceRates(slopes: Float64s, rates: Float64s): f64 {
  let largest = zero();
  for (let i = 0; i < ownedCells; i++) {
    addVector(rates, i, xy(slopes, i), f64x2.replace_lane(z0(slopes, i), 1, 0));
    largest = greater(largest, z0(slopes, i));
  }
  return lane1(largest);
}

/** `friction` is the force on each side's cell per unit of slip. */
export function addFrictionRates(count: i32, sides: Int32s, friction: Float64s, rates: Float64s): void {
  for (let n = 0; n < count; n++) {
    const i = cellOf(int(sides, n));
    const rate = get(friction, n) / get(cellVolumes, i);
    addVector(rates, i, splat(rate), f64x2(rate, 0));
  }
}

export function addDragDiagonal(rates: Float64s, excess: Float32s): void {
  for (let i = 0; i < ownedCells; i++) {
    const volume = broadcast(cellVolumes, i);
    addSingles(excess, i, narrow(mul(volume, xy(rates, i)), mul(volume, z0(rates, i))));
  }
}

/**
 * By how much drag slows a cell's answer to a force, for z = K Δt: 1 + z in an implicit step. An explicit one takes
 * a rational form of z / (1 − exp(−z)), which follows a decay to second order and damps a stiff one at once.
 */
function sluggishness(z: v128, explicit: bool): v128 {
  return add(splat(1), explicit ? f64x2.div(madd(z, z, z), add(splat(2), z)) : z);
}

function advanced(from: v128, step: f64, force: v128, rates: v128, evaluatedAt: v128): v128 {
  const push = scale(madd(force, rates, sub(evaluatedAt, from)), step);
  return add(from, f64x2.div(push, sluggishness(scale(rates, step), true)));
}

/** As advanceVelocity, with the drag taken implicitly. The residual is that of `velocity`. */
export function advanceAgainstDrag(
  from: Float64s,
  step: f64,
  residual: Float64s,
  mobility: Float64s,
  rates: Float64s,
  velocity: Float64s,
  out: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const factor = broadcast(mobility, i);
    setVector(
      out,
      i,
      advanced(xy(from, i), step, mul(factor, xy(residual, i)), xy(rates, i), xy(velocity, i)),
      advanced(z0(from, i), step, mul(factor, z0(residual, i)), z0(rates, i), z0(velocity, i)),
    );
  }
}

export function findSluggishness(rates: Float64s, step: f64, explicit: bool, out: Float64s): void {
  for (let i = 0; i < ownedCells; i++)
    setVector(
      out,
      i,
      sluggishness(scale(xy(rates, i), step), explicit),
      sluggishness(scale(z0(rates, i), step), explicit),
    );
}

function largestOf(first: v128, second: v128): f64 {
  return max(max(lane0(first), lane1(first)), lane0(second));
}

/**
 * out = how many cells are `freer` times less sluggish than assumed, or `slower` times more; how many are sluggish
 * at all; and the largest such ratio of the first kind.
 */
export function compareSluggishness(
  assumed: Float64s,
  present: Float64s,
  freer: f64,
  slower: f64,
  out: Float64s,
): void {
  let differing: f64 = 0;
  let dragged: f64 = 0;
  let worst: f64 = 1;
  for (let i = 0; i < ownedCells; i++) {
    const over = largestOf(f64x2.div(xy(assumed, i), xy(present, i)), f64x2.div(z0(assumed, i), z0(present, i)));
    const under = largestOf(f64x2.div(xy(present, i), xy(assumed, i)), f64x2.div(z0(present, i), z0(assumed, i)));
    if (over > freer || under > slower) differing++;
    if (largestOf(xy(present, i), z0(present, i)) > 1) dragged++;
    if (over > worst) worst = over;
  }
  setVector(out, 0, f64x2(differing, dragged), f64x2(worst, 0));
}

/** Each tetrahedron's axial weights: the mean over its cells of 1 / (1/its step's weight + sluggishness − 1). */
export function findDragWeights(
  count: i32,
  stepWeights: OptionalFloat64s,
  cellSluggishness: Float64s,
  weights: Float64s,
): void {
  for (let t = 0; t < count; t++) {
    const shortened = splat(stepWeights ? 1 / get(stepWeights, t) - 1 : 0);
    let wxy = zero();
    let wz = zero();
    for (let side = 4 * t; side < 4 * t + 4; side++) {
      wxy = add(wxy, f64x2.div(splat(0.25), add(shortened, xy(cellSluggishness, cellOf(side)))));
      wz = add(wz, f64x2.div(splat(0.25), add(shortened, z0(cellSluggishness, cellOf(side)))));
    }
    setVector(weights, t, wxy, wz);
  }
}
