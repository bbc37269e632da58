// Nesterov's extrapolation of an iteration; see solver/time/lead.ts. Arrays are taken two values at a time. `steps`
// holds the last step from one iterate to the next, of which `previous` is ahead by the factor `before`.
import {
  Float32s,
  Float64s,
  add,
  greater,
  lanes,
  lesser,
  madd,
  mul,
  record,
  scale,
  set,
  setLanes,
  splat,
  sub,
  total,
  widenFirst,
  zero,
} from './simd';

/** As a share of a positive value. */
const LONGEST_STEP = 0.5;

function stepAt(steps: Float32s, i: i32): v128 {
  return widenFirst(v128.load64_zero(record(steps, i, 8)));
}

function setStep(steps: Float32s, i: i32, step: v128): void {
  v128.store64_lane(record(steps, i, 8), f32x4.demote_f64x2_zero(step), 0);
}

/** out = Σ change × step, Σ change² and Σ step². */
export function measureAlignment(pairs: i32, previous: Float64s, steps: Float32s, x: Float64s, out: Float64s): void {
  let products = zero();
  let changes = zero();
  let squares = zero();
  for (let i = 0; i < pairs; i++) {
    const change = sub(lanes(x, i), lanes(previous, i));
    const step = stepAt(steps, i);
    products = madd(products, change, step);
    changes = madd(changes, change, change);
    squares = madd(squares, step, step);
  }
  set(out, 0, total(products));
  set(out, 1, total(changes));
  set(out, 2, total(squares));
}

/** step = x − previous + before × step, and x += factor × step. */
export function addLead(pairs: i32, before: f64, factor: f64, previous: Float64s, steps: Float32s, x: Float64s): void {
  for (let i = 0; i < pairs; i++) {
    const step = madd(sub(lanes(x, i), lanes(previous, i)), splat(before), stepAt(steps, i));
    setLanes(x, i, madd(lanes(x, i), splat(factor), step));
    setStep(steps, i, step);
  }
}

/** The same with steps that are shares of positive values. A lane that holds zeros stays as it is. */
export function addRelativeLead(
  pairs: i32,
  before: f64,
  factor: f64,
  previous: Float64s,
  steps: Float32s,
  x: Float64s,
): void {
  for (let i = 0; i < pairs; i++) {
    const now = lanes(x, i);
    const change = f64x2.div(sub(now, lanes(previous, i)), add(now, lanes(previous, i)));
    const whole = madd(scale(change, 2), splat(before), stepAt(steps, i));
    const step = greater(splat(-LONGEST_STEP), lesser(splat(LONGEST_STEP), whole));
    setLanes(x, i, madd(now, now, mul(splat(factor), step)));
    setStep(steps, i, step);
  }
}
