// Cell-by-cell steps for two scalars at a time. `mobility` is 1/|C|, and 0 where a value is prescribed.
import { cellVolumes, ownedCells } from './mesh';
import {
  Float64s,
  OptionalFloat64s,
  add,
  addLanes,
  broadcast,
  get,
  greater,
  lane0,
  lane1,
  lanes,
  lesser,
  madd,
  mul,
  scale,
  setLanes,
  setVector,
  splat,
  sub,
  zero,
} from './simd';

/** R = |C| source, and sinks = |C| max(0, −∂source/∂y). */
export function startScalarResidual(
  source: OptionalFloat64s,
  slopes: OptionalFloat64s,
  residual: Float64s,
  sinks: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const volume = broadcast(cellVolumes, i);
    setLanes(residual, i, source ? mul(volume, lanes(source, i)) : zero());
    setLanes(sinks, i, slopes ? mul(volume, greater(zero(), f64x2.neg(lanes(slopes, i)))) : zero());
  }
}

/** R −= |C| × rate × (y − base) */
export function subtractStorage(rate: f64, values: Float64s, base: Float64s, residual: Float64s): void {
  for (let i = 0; i < ownedCells; i++)
    addLanes(residual, i, scale(sub(lanes(base, i), lanes(values, i)), rate * get(cellVolumes, i)));
}

/** y = from + Δt R / |C|. With `sinks`, a sink faster than the step is taken implicitly. */
export function advanceScalars(
  from: Float64s,
  step: f64,
  residual: Float64s,
  mobility: Float64s,
  sinks: OptionalFloat64s,
  values: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    let factor = scale(lanes(mobility, i), step);
    if (sinks) factor = f64x2.div(factor, greater(splat(1), mul(factor, lanes(sinks, i))));
    setLanes(values, i, madd(lanes(from, i), factor, lanes(residual, i)));
  }
}

/** Raises y to max(share × reference, least), and counts in `raised` how often it had to. */
export function raiseToFloor(
  share: f64,
  reference: Float64s,
  least: Float64s,
  values: Float64s,
  raised: Float64s,
): void {
  let count = zero();
  for (let i = 0; i < ownedCells; i++) {
    const floor = greater(scale(lanes(reference, i), share), lanes(least, 0));
    count = add(count, v128.and(f64x2.lt(lanes(values, i), floor), splat(1)));
    setLanes(values, i, greater(lanes(values, i), floor));
  }
  addLanes(raised, 0, count);
}

/** The largest β for which y + β (y − previous) stays within the first two pairs of `bounds`, widened by `slack`. */
export function largestExtrapolation(
  values: Float64s,
  previous: Float64s,
  mobility: Float64s,
  bounds: Float64s,
  slack: Float64s,
): f64 {
  let least = splat(Infinity);
  for (let i = 0; i < ownedCells; i++) {
    const y = lanes(values, i);
    const change = v128.and(sub(y, lanes(previous, i)), f64x2.gt(lanes(mobility, i), zero()));
    const room = v128.bitselect(sub(lanes(bounds, 1), y), sub(y, lanes(bounds, 0)), f64x2.gt(change, zero()));
    least = lesser(least, f64x2.div(add(greater(room, zero()), lanes(slack, 0)), f64x2.abs(change)));
  }
  return min(lane0(least), lane1(least));
}

/** out = nine pairs: −min y, max y, max |y − reference|, Σ y², Σ (y − reference)², Σ |C| y, Σ |C| |y − reference|, Σ |C| source, and Σ |C| (y − reference) over the held cells. */
export function measureScalars(
  values: Float64s,
  reference: Float64s,
  source: OptionalFloat64s,
  mobility: Float64s,
  out: Float64s,
): void {
  let low = splat(Infinity),
    high = splat(-Infinity),
    largest = zero(),
    size = zero(),
    square = zero(),
    content = zero(),
    moved = zero(),
    made = zero(),
    held = zero();
  for (let i = 0; i < ownedCells; i++) {
    const y = lanes(values, i);
    const volume = broadcast(cellVolumes, i);
    const change = sub(y, lanes(reference, i));
    low = lesser(low, y);
    high = greater(high, y);
    largest = greater(largest, f64x2.abs(change));
    size = madd(size, y, y);
    square = madd(square, change, change);
    content = madd(content, volume, y);
    moved = madd(moved, volume, f64x2.abs(change));
    held = madd(held, volume, v128.and(change, f64x2.eq(lanes(mobility, i), zero())));
    if (source) made = madd(made, volume, lanes(source, i));
  }
  setVector(out, 0, f64x2.neg(low), high);
  setVector(out, 1, largest, size);
  setVector(out, 2, square, content);
  setVector(out, 3, moved, made);
  setLanes(out, 8, held);
}

/** out = two pairs, over the cells that evolve: Σ R and Σ |R|. */
export function measureScalarResidual(residual: Float64s, mobility: Float64s, out: Float64s): void {
  let sum = zero();
  let size = zero();
  for (let i = 0; i < ownedCells; i++) {
    const r = v128.and(lanes(residual, i), f64x2.gt(lanes(mobility, i), zero()));
    sum = add(sum, r);
    size = add(size, f64x2.abs(r));
  }
  setVector(out, 0, sum, size);
}

/** Multiplies the two scalars by these factors, on the ghosts too. */
export function scaleScalars(count: i32, first: f64, second: f64, values: Float64s): void {
  for (let i = 0; i < count; i++) setLanes(values, i, mul(lanes(values, i), f64x2(first, second)));
}

/** Keeps y within this factor of the reference, on the ghosts too. */
export function keepWithinFactor(count: i32, factor: f64, reference: Float64s, values: Float64s): void {
  for (let i = 0; i < count; i++) {
    const near = lanes(reference, i);
    setLanes(values, i, lesser(greater(lanes(values, i), scale(near, 1 / factor)), scale(near, factor)));
  }
}
