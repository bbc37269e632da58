// Cell-by-cell steps of the momentum equation.
import {
  activeTetrahedra,
  addAtVertices,
  areaXY,
  areaZ,
  areasOf,
  cellVolumes,
  cellsOf,
  conductancesOf,
  interfaceDrift,
  ownedCells,
  throughputOf,
  volumeOf,
} from './mesh';
import {
  Float32s,
  Float64s,
  OptionalFloat64s,
  OptionalInt32s,
  addSingles,
  addVector,
  broadcast,
  dot,
  get,
  greater,
  increase,
  int,
  lane0,
  lanes,
  madd,
  mul,
  narrow,
  scale,
  setLanes,
  setVector,
  splat,
  sub,
  swapped,
  twoDots,
  widenFirst,
  widenSecond,
  xy,
  z0,
  zero,
} from './simd';

/** R = |C| (source − rate × (W − base)), for the first `count` cells or those in the list. */
export function startResidual(
  count: i32,
  list: OptionalInt32s,
  velocity: Float64s,
  base: OptionalFloat64s,
  rate: f64,
  source: OptionalFloat64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const i = list ? int(list, n) : n;
    let rxy = source ? xy(source, i) : zero();
    let rz = source ? z0(source, i) : zero();
    if (base) {
      rxy = madd(rxy, splat(rate), sub(xy(base, i), xy(velocity, i)));
      rz = madd(rz, splat(rate), sub(z0(base, i), z0(velocity, i)));
    }
    const volume = broadcast(cellVolumes, i);
    setVector(residual, i, mul(volume, rxy), mul(volume, rz));
  }
}

/**
 * With d = W − previous and e = d / lastStep − acceleration: base = W + β d, previous = W, W += ratio × d + bend × e,
 * and acceleration += newest × e.
 */
export function predictVelocity(
  count: i32,
  ratio: f64,
  beta: f64,
  lastStep: f64,
  bend: f64,
  newest: f32,
  acceleration: Float32s,
  velocity: Float64s,
  previous: Float64s,
  base: Float64s,
): void {
  const perStep = 1 / lastStep;
  for (let i = 0; i < count; i++) {
    const wxy = xy(velocity, i);
    const wz = z0(velocity, i);
    const dxy = sub(wxy, xy(previous, i));
    const dz = sub(wz, z0(previous, i));
    const excess = f32x4.sub(narrow(scale(dxy, perStep), scale(dz, perStep)), lanes(acceleration, i));
    addSingles(acceleration, i, f32x4.mul(excess, f32x4.splat(newest)));
    setVector(base, i, madd(wxy, splat(beta), dxy), madd(wz, splat(beta), dz));
    setVector(previous, i, wxy, wz);
    addVector(
      velocity,
      i,
      madd(scale(dxy, ratio), splat(bend), widenFirst(excess)),
      madd(scale(dz, ratio), splat(bend), widenSecond(excess)),
    );
  }
}

/** out = from + Δt R / |C|. `mobility` is 1/|C|, and 0 where the velocity is prescribed. */
export function advanceVelocity(
  from: Float64s,
  step: f64,
  residual: Float64s,
  mobility: Float64s,
  out: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const factor = splat(step * get(mobility, i));
    setVector(out, i, madd(xy(from, i), factor, xy(residual, i)), madd(z0(from, i), factor, z0(residual, i)));
  }
}

function addInterfaceRate(
  t: i32,
  a: i32,
  b: i32,
  ab: i32,
  velocity: Float64s,
  diffusivity: f64,
  rates: Float64s,
): void {
  const faces = areasOf(t);
  const i = int(cellsOf(t), a);
  const j = int(cellsOf(t), b);
  const nxy = sub(areaXY(faces, b), areaXY(faces, a));
  const nz = sub(areaZ(faces, b), areaZ(faces, a));
  const fourQ = twoDots(xy(velocity, i), z0(velocity, i), xy(velocity, j), z0(velocity, j), nxy, nz);
  const size = f64x2.abs(sub(fourQ, splat(4 * interfaceDrift(t, ab))));
  const conductance = get(conductancesOf(t), ab);
  // ½ (|K_ab| + its share of K_aa) is the conductance where that is positive, and 0 otherwise.
  const rate = 0.25 * lane0(greater(size, swapped(size))) + diffusivity * 0.5 * (conductance + abs(conductance));
  increase(rates, i, rate);
  increase(rates, j, rate);
}

/** rates_i += ½ Σ_j α_ij + ½ D Σ_j |K_ij|, with D = diffusivity + eddyFactor × ν_t. */
export function addTransportRates(
  velocity: Float64s,
  diffusivity: f64,
  eddyViscosity: OptionalFloat64s,
  eddyFactor: f64,
  rates: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const d = eddyViscosity ? diffusivity + eddyFactor * get(eddyViscosity, t) : diffusivity;
    addInterfaceRate(t, 0, 1, 0, velocity, d, rates);
    addInterfaceRate(t, 0, 2, 1, velocity, d, rates);
    addInterfaceRate(t, 0, 3, 2, velocity, d, rates);
    addInterfaceRate(t, 1, 2, 3, velocity, d, rates);
    addInterfaceRate(t, 1, 3, 4, velocity, d, rates);
    addInterfaceRate(t, 2, 3, 5, velocity, d, rates);
  }
}

/** The largest (2 |U| L + D) / L² over the cells: the paper's CFL number per unit of time. */
export function largestPaperRate(
  velocity: Float64s,
  lengths: Float64s,
  diffusivity: f64,
  cellEddyViscosity: OptionalFloat64s,
  eddyFactor: f64,
): f64 {
  let largest = zero();
  for (let i = 0; i < ownedCells; i++) {
    const speed = sqrt(dot(xy(velocity, i), z0(velocity, i), xy(velocity, i), z0(velocity, i)));
    const length = get(lengths, i);
    const d = cellEddyViscosity ? diffusivity + eddyFactor * get(cellEddyViscosity, i) : diffusivity;
    largest = greater(largest, splat((2 * speed * length + d) / (length * length)));
  }
  return lane0(largest);
}

/** The largest ½ Σ_a |W_a·S_a| / |T|: the usual Courant number of the tetrahedra, per unit of time. */
export function largestCourantRate(velocity: Float64s, tetrahedronVolumes: Float64s): f64 {
  let largest: f64 = 0;
  for (let t = 0; t < activeTetrahedra; t++) {
    const rate = (0.5 * throughputOf(t, velocity)) / get(tetrahedronVolumes, t);
    if (rate > largest) largest = rate;
  }
  return largest;
}

/**
 * out = that, and the same for the tetrahedra round each owned vertex together, in which a sliver counts for little.
 * `sums` starts at zero.
 */
export function findCourantRates(
  count: i32,
  velocity: Float64s,
  vertexVolumes: Float64s,
  sums: Float64s,
  out: Float64s,
): void {
  let largest: f64 = 0;
  for (let t = 0; t < activeTetrahedra; t++) {
    const passing = 0.5 * throughputOf(t, velocity);
    if (passing > largest * volumeOf(t)) largest = passing / volumeOf(t);
    addAtVertices(t, 0.25 * passing, sums);
  }
  let largestMean: f64 = 0;
  for (let v = 0; v < count; v++) largestMean = max(largestMean, get(sums, v) / get(vertexVolumes, v));
  setLanes(out, 0, f64x2(largest, largestMean));
}
