// Anderson acceleration of x → g(x), with f = g − x. Histories are single precision: they only shape the next
// guess. Arrays are taken four values at a time, so `quads` may reach into their zero padding. Even and odd values
// are measured in the two `units`, and `kept` vectors of f are kept.
// `changes` and `steps` list the addresses of the slots for Δf and Δg.
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat32s,
  add,
  addSingles,
  addVector,
  broadcast32,
  increase,
  int,
  lanes,
  madd32,
  mul,
  narrow,
  record,
  setLanes,
  setVector,
  splat,
  sub,
  total,
  widenFirst,
  widenSecond,
  xy,
  z0,
  zero,
} from './simd';

/** Quads per block: short enough for single-precision sums, and for the block to stay in cache. */
const BLOCK = 128;
const block = memory.data(BLOCK * 16, 16);

function sumLanes(singles: v128): f64 {
  return total(add(widenFirst(singles), widenSecond(singles)));
}

/** f at quad i. It is added to the steps, if they are given. */
function changeAt(i: i32, g: Float64s, x: Float64s, inverseUnits: v128, steps: OptionalFloat32s): v128 {
  const f = narrow(mul(sub(xy(g, i), xy(x, i)), inverseUnits), mul(sub(z0(g, i), z0(x, i)), inverseUnits));
  if (steps) addSingles(steps, i, f);
  return f;
}

function signedSum(vector: v128, ySign: f32, zSign: f32): f32 {
  return f32x4.extract_lane(vector, 0) + ySign * f32x4.extract_lane(vector, 1) + zSign * f32x4.extract_lane(vector, 2);
}

/** Vector i of what is kept of f: all of it, or with `sketched` one number for each quad, which is a velocity. */
function keptChange(
  sketched: bool,
  i: i32,
  g: Float64s,
  x: Float64s,
  inverseUnits: v128,
  steps: OptionalFloat32s,
): v128 {
  if (!sketched) return changeAt(i, g, x, inverseUnits, steps);
  const a = changeAt(4 * i, g, x, inverseUnits, steps);
  const b = changeAt(4 * i + 1, g, x, inverseUnits, steps);
  const c = changeAt(4 * i + 2, g, x, inverseUnits, steps);
  const d = changeAt(4 * i + 3, g, x, inverseUnits, steps);
  // Four neighbours with four patterns of signs: where f is smooth, its norm is kept.
  return f32x4(signedSum(a, 1, 1), signedSum(b, 1, -1), signedSum(c, -1, 1), signedSum(d, -1, -1));
}

/**
 * On entry the newest slot holds the last f and the last mixing step; this turns them into Δf and Δg. Adds
 * Δf_j·f to dots[2j] and Δf_j·Δf_newest to dots[2j + 1] for each slot j in use, and then f·f.
 */
export function recordIteration(
  quads: i32,
  kept: i32,
  sketched: bool,
  g: Float64s,
  x: Float64s,
  units: Float64s,
  used: i32,
  newest: i32,
  changes: Int32s,
  steps: Int32s,
  dots: Float64s,
): void {
  const newestChange = <usize>int(changes, newest);
  const newestStep = <usize>int(steps, newest);
  const inverseUnits = f64x2.div(splat(1), lanes(units, 0));
  for (let i = sketched ? 4 * kept : quads; i < quads; i++) changeAt(i, g, x, inverseUnits, newestStep);
  for (let first = 0; first < kept; first += BLOCK) {
    const count = min(BLOCK, kept - first);
    let square = zero();
    for (let n = 0; n < count; n++) {
      const f = keptChange(sketched, first + n, g, x, inverseUnits, newestStep);
      square = madd32(square, f, f);
      setLanes(block, n, f);
      setLanes(newestChange, first + n, f32x4.sub(f, lanes(newestChange, first + n)));
    }
    increase(dots, 2 * used, sumLanes(square));
    for (let j = 0; j < used; j++) {
      const change = record(<usize>int(changes, j), first, 16);
      let withF = zero();
      let withNewest = zero();
      for (let n = 0; n < count; n++) {
        withF = madd32(withF, lanes(change, n), lanes(block, n));
        withNewest = madd32(withNewest, lanes(change, n), lanes(newestChange, first + n));
      }
      increase(dots, 2 * j, sumLanes(withF));
      increase(dots, 2 * j + 1, sumLanes(withNewest));
    }
  }
}

/** g += Σ_j weights_j Δg_j, and x = g. Leaves f and that step in the slot `next`. */
export function mixIterates(
  quads: i32,
  kept: i32,
  sketched: bool,
  g: Float64s,
  x: Float64s,
  units: Float64s,
  used: i32,
  next: i32,
  changes: Int32s,
  steps: Int32s,
  weights: Float32s,
): void {
  const nextChange = <usize>int(changes, next);
  const nextStep = <usize>int(steps, next);
  const inverseUnits = f64x2.div(splat(1), lanes(units, 0));
  for (let first = 0; first < quads; first += BLOCK) {
    const end = min(quads, first + BLOCK);
    const shift = sketched ? 2 : 0;
    for (let i = first >> shift; i < min(kept, end >> shift); i++)
      setLanes(nextChange, i, keptChange(sketched, i, g, x, inverseUnits, 0));
    for (let i = first; i < end; i++) {
      let step = zero();
      for (let j = 0; j < used; j++) step = madd32(step, broadcast32(weights, j), lanes(<usize>int(steps, j), i));
      setLanes(nextStep, i, step);
      addVector(g, i, mul(widenFirst(step), lanes(units, 0)), mul(widenSecond(step), lanes(units, 0)));
      setVector(x, i, xy(g, i), z0(g, i));
    }
  }
}
