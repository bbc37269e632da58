// The system for a velocity correction, (|C| × rate + A) ΔW = R, with A first-order Rusanov advection plus diffusion.
import {
  activeTetrahedra,
  areaXY,
  areaZ,
  areasOf,
  cellsOf,
  conductancesOf,
  interfaceDrift,
  ownedCells,
  setCoupling,
  throughputOf,
  upwindWeightsOf,
  verticesOf,
  viscosityOf,
  volumeOf,
} from './mesh';
import {
  Float32s,
  Float64s,
  OptionalFloat32s,
  OptionalFloat64s,
  add,
  addVector,
  get,
  get32,
  greater,
  increase,
  int,
  lane0,
  lanes,
  madd,
  mul,
  narrow,
  set32,
  setLanes,
  splat,
  sub,
  swapped,
  total,
  twoDots,
  widenFirst,
  widenSecond,
  xy,
  z0,
  zero,
} from './simd';

/** The jump that the crosswind term damps is about this share of the difference between two cells. */
const CROSSWIND_SHARE = 0.6;
/** Beside a sliver it is more, in proportion to the slopes' largest weight over this. */
const USUAL_WEIGHT = 0.8;
/** Upwinding alone leaves some ripples undamped, so the matrix keeps a little more. */
const MOST_FILTERED = 0.9;
/** (Σ conductance)³ / |T| is 273 for a regular tetrahedron, and this for a layer of bricks three times as wide as high. */
const THIN = 3000.0;

function jumpShare(t: i32): f64 {
  const weights = upwindWeightsOf(t);
  let largest = f32x4.pmax(
    f32x4.pmax(f32x4.abs(lanes(weights, 0)), f32x4.abs(lanes(weights, 1))),
    f32x4.abs(lanes(weights, 2)),
  );
  largest = f32x4.pmax(largest, swapped(largest));
  return (
    CROSSWIND_SHARE * max(1, <f64>max(f32x4.extract_lane(largest, 0), f32x4.extract_lane(largest, 1)) / USUAL_WEIGHT)
  );
}

/** Keeps this share of the dissipation that exceeds plain upwinding. Returns the whole of it. */
function couple(
  t: i32,
  a: i32,
  b: i32,
  ab: i32,
  velocity: Float64s,
  viscosity: f64,
  damping: f64,
  kept: f64,
  couplings: Float32s,
): f64 {
  const faces = areasOf(t);
  const i = int(cellsOf(t), a);
  const j = int(cellsOf(t), b);
  const nxy = sub(areaXY(faces, b), areaXY(faces, a));
  const nz = sub(areaZ(faces, b), areaZ(faces, a));
  const fourQ = sub(
    twoDots(xy(velocity, i), z0(velocity, i), xy(velocity, j), z0(velocity, j), nxy, nz),
    splat(4 * interfaceDrift(t, ab)),
  );
  const size = f64x2.abs(fourQ);
  const numerical = damping + 0.25 * lane0(greater(size, swapped(size)));
  const halfQ = 0.0625 * total(fourQ);
  const symmetric = abs(halfQ) + kept * (numerical - abs(halfQ)) + viscosity * get(conductancesOf(t), ab);
  setCoupling(couplings, t, a, b, symmetric - halfQ);
  setCoupling(couplings, t, b, a, symmetric + halfQ);
  return numerical;
}

/** Two sweeps of a filter can stand in for dissipation only where advection rules, and the tetrahedron is not thin. */
function keptShare(t: i32, conductance: f64, viscosity: f64, throughput: f64): f64 {
  const diffusive = (2 * viscosity * conductance) / throughput;
  const thin = (conductance * conductance * conductance) / (THIN * volumeOf(t));
  return diffusive < Infinity ? 1 - MOST_FILTERED / (1 + diffusive * diffusive + thin * thin) : 1;
}

/** `fluidities` gains |T|/4 over the numerical viscosity at each vertex. `filter` gets the ties that are left out. */
export function assembleMomentum(
  velocity: Float64s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  crosswind: OptionalFloat32s,
  rate: f64,
  shortenings: OptionalFloat64s,
  mobility: Float64s,
  couplings: Float32s,
  excess: Float32s,
  fluidities: Float64s,
  filter: OptionalFloat32s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const nu = viscosityOf(t, viscosity, varyingViscosity);
    const throughput = throughputOf(t, velocity);
    const damping = crosswind ? 0.25 * jumpShare(t) * get32(crosswind, t) * throughput : 0;
    const conductance = total(
      add(add(lanes(conductancesOf(t), 0), lanes(conductancesOf(t), 1)), lanes(conductancesOf(t), 2)),
    );
    const kept = filter ? keptShare(t, conductance, nu, throughput) : 1;
    const numerical =
      couple(t, 0, 1, 0, velocity, nu, damping, kept, couplings) +
      couple(t, 0, 2, 1, velocity, nu, damping, kept, couplings) +
      couple(t, 0, 3, 2, velocity, nu, damping, kept, couplings) +
      couple(t, 1, 2, 3, velocity, nu, damping, kept, couplings) +
      couple(t, 1, 3, 4, velocity, nu, damping, kept, couplings) +
      couple(t, 2, 3, 5, velocity, nu, damping, kept, couplings);
    const fluidity = (0.25 * volumeOf(t) * conductance) / numerical;
    for (let a = 0; a < 4; a++) increase(fluidities, int(verticesOf(t), a), fluidity);
    // The mean over the six interfaces, of which plain upwinding has half of Rusanov's part.
    if (filter) set32(filter, t, <f32>(((1 - kept) * (numerical + 6 * damping)) / 12));
  }
  for (let i = 0; i < ownedCells; i++)
    setLanes(excess, i, f32x4.splat(<f32>((shortenings ? rate * get(shortenings, i) : rate) / get(mobility, i))));
}

/** Works in place too. */
export function narrowResidual(residual: Float64s, rhs: Float32s): void {
  for (let i = 0; i < ownedCells; i++) setLanes(rhs, i, narrow(xy(residual, i), z0(residual, i)));
}

/** Returns Σ |ΔW|² over the owned cells. */
export function addCorrection(count: i32, correction: Float32s, velocity: Float64s): f64 {
  let square = zero();
  for (let i = 0; i < count; i++) {
    const dxy = widenFirst(lanes(correction, i));
    const dz = widenSecond(lanes(correction, i));
    addVector(velocity, i, dxy, dz);
    if (i < ownedCells) square = add(square, madd(mul(dxy, dxy), dz, dz));
  }
  return total(square);
}
