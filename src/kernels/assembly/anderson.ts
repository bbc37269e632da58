// Anderson acceleration of x → g(x), with f = g − x. Histories are single precision: they only shape the next
// guess. Arrays are taken four values at a time, so `quads` may reach into their zero padding. Even and odd values
// are measured in the two `units`. `changes` and `steps` list the addresses of the slots for Δf and Δg.
import {
  Float32s,
  Float64s,
  Int32s,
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

function changeAt(i: i32, g: Float64s, x: Float64s, inverseUnits: v128): v128 {
  return narrow(mul(sub(xy(g, i), xy(x, i)), inverseUnits), mul(sub(z0(g, i), z0(x, i)), inverseUnits));
}

/**
 * On entry the newest slot holds the last f and the last mixing step; this turns them into Δf and Δg. Adds
 * Δf_j·f to dots[2j] and Δf_j·Δf_newest to dots[2j + 1] for each slot j in use.
 */
export function recordIteration(
  quads: i32,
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
  for (let first = 0; first < quads; first += BLOCK) {
    const count = min(BLOCK, quads - first);
    for (let n = 0; n < count; n++) {
      const f = changeAt(first + n, g, x, inverseUnits);
      setLanes(block, n, f);
      setLanes(newestChange, first + n, f32x4.sub(f, lanes(newestChange, first + n)));
      addSingles(newestStep, first + n, f);
    }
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
    const count = min(BLOCK, quads - first);
    memory.fill(block, 0, BLOCK * 16);
    for (let j = 0; j < used; j++) {
      const slot = record(<usize>int(steps, j), first, 16);
      const weight = broadcast32(weights, j);
      for (let n = 0; n < count; n++) setLanes(block, n, madd32(lanes(block, n), weight, lanes(slot, n)));
    }
    for (let i = first; i < first + count; i++) {
      const step = lanes(block, i - first);
      setLanes(nextChange, i, changeAt(i, g, x, inverseUnits));
      setLanes(nextStep, i, step);
      addVector(g, i, mul(widenFirst(step), lanes(units, 0)), mul(widenSecond(step), lanes(units, 0)));
      setVector(x, i, xy(g, i), z0(g, i));
    }
  }
}
