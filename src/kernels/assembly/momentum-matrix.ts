// The system for a velocity correction, (|C| × rate + A) ΔW = R, with A first-order Rusanov advection plus diffusion.
import {
  across,
  areasAlong,
  column,
  conductances,
  fourFluxes,
  larger,
  onInterfaces,
  sumOfFaces,
  throughputs,
  times,
} from './four-faces';
import {
  activeTetrahedra,
  addAtVertices,
  cellOf,
  conductancesOf,
  couplingsOf,
  ownedCells,
  slopeMarksOf,
  upwindWeightsOf,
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
  lanes,
  madd,
  madd32,
  mul,
  narrow,
  set32,
  setLanes,
  total,
  widenFirst,
  widenSecond,
  xy,
  z0,
  zero,
} from './simd';
import { thinness } from './thin-cells';

/** The jump that the crosswind term damps is about this share of the difference between two cells. */
const CROSSWIND_SHARE: f32 = 0.6;
/** Beside a sliver it is more, in proportion to the slopes' largest weight over this. */
const USUAL_WEIGHT: f32 = 0.8;
/** Of slopes that are this much steeper than usual, only half as much dissipation is left out. */
const STEEPER = 1.0 / 3;

/** The slopes' largest weight over the usual one, and at least 1. */
function steepnessOf(t: i32): f32 {
  const weights = upwindWeightsOf(t);
  const some = f32x4.pmax(
    f32x4.pmax(f32x4.abs(lanes(weights, 0)), f32x4.abs(lanes(weights, 1))),
    f32x4.abs(lanes(weights, 2)),
  );
  const largest = f32x4.pmax(larger(2, larger(1, some)), f32x4.splat(USUAL_WEIGHT));
  return (1 / USUAL_WEIGHT) * f32x4.extract_lane(largest, 0);
}

function velocityAt(side: i32, velocity: Float64s): v128 {
  return narrow(xy(velocity, cellOf(side)), z0(velocity, cellOf(side)));
}

function storedConductances(k: i32, t: i32): v128 {
  return onInterfaces(k, <f32>get(conductancesOf(t), k - 1), <f32>get(conductancesOf(t), 6 - k));
}

/** Keeps a share of the dissipation that exceeds plain upwinding. */
function couple(k: i32, fourQ: v128, dissipation: v128, kept: f32, diffusion: v128): v128 {
  const halfQ = times(f32x4.sub(fourQ, across(k, fourQ)), 0.0625);
  const upwind = f32x4.abs(halfQ);
  return f32x4.add(f32x4.sub(upwind, halfQ), f32x4.add(times(f32x4.sub(dissipation, upwind), kept), diffusion));
}

/** Each face's entries are in the order of the other faces. */
function setCouplings(t: i32, c1: v128, c2: v128, c3: v128, couplings: Float32s): void {
  setRow(couplingsOf(couplings, t, 0), f32x4.extract_lane(c1, 0), f32x4.extract_lane(c2, 0), f32x4.extract_lane(c3, 0));
  setRow(couplingsOf(couplings, t, 1), f32x4.extract_lane(c1, 1), f32x4.extract_lane(c3, 1), f32x4.extract_lane(c2, 1));
  setRow(couplingsOf(couplings, t, 2), f32x4.extract_lane(c2, 2), f32x4.extract_lane(c3, 2), f32x4.extract_lane(c1, 2));
  setRow(couplingsOf(couplings, t, 3), f32x4.extract_lane(c3, 3), f32x4.extract_lane(c2, 3), f32x4.extract_lane(c1, 3));
}

function setRow(row: Float32s, first: f32, second: f32, third: f32): void {
  set32(row, 0, first);
  set32(row, 1, second);
  set32(row, 2, third);
}

/** Each interface is in two lanes. */
function sumOfInterfaces(first: v128, second: v128, third: v128): f64 {
  return 0.5 * f32x4.extract_lane(sumOfFaces(f32x4.add(f32x4.add(first, second), third)), 0);
}

/**
 * The share of the dissipation beyond upwinding that may be left out. A cluster of cells would ring where dissipation is
 * stronger than usual: in a thin tetrahedron, beside a sliver, in a corner, or on a slip wall, whose borrowed slopes are
 * steeper. And two sweeps of a filter can stand in for it only where advection outweighs the `viscosity`.
 */
function dispensableShare(
  t: i32,
  conductance: f64,
  viscosity: f64,
  throughput: f64,
  steepness: f64,
  crosswind: f64,
): f64 {
  const diffusive = (2 * viscosity * conductance) / throughput;
  const thin = thinness(conductance, volumeOf(t));
  const sliver = (steepness - 1) * (1 / STEEPER);
  const corner = 0.5 * (crosswind - 1 + abs(crosswind - 1));
  const borrowed = <f64>((slopeMarksOf(t) & 15) != 0);
  const unusual = diffusive * diffusive + thin * thin + sliver * sliver + corner * corner + borrowed;
  return diffusive < Infinity ? 1 / (1 + unusual) : 0;
}

/**
 * `fluidities` gains |T|/4 over the numerical viscosity at each vertex. Up to the share `leftOut` of the dissipation
 * beyond upwinding is left out, and `filter` gets those ties.
 */
export function assembleMomentum(
  areas: Float32s,
  orthogonal: bool,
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
  leftOut: f64,
  filter: OptionalFloat32s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const w0 = velocityAt(4 * t, velocity);
    const w1 = velocityAt(4 * t + 1, velocity);
    const w2 = velocityAt(4 * t + 2, velocity);
    const w3 = velocityAt(4 * t + 3, velocity);
    const wx = column(0, w0, w1, w2, w3);
    const wy = column(1, w0, w1, w2, w3);
    const wz = column(2, w0, w1, w2, w3);
    const sx = areasAlong(0, areas, t);
    const sy = areasAlong(1, areas, t);
    const sz = areasAlong(2, areas, t);
    const q1 = fourFluxes(1, t, wx, wy, wz, sx, sy, sz);
    const q2 = fourFluxes(2, t, wx, wy, wz, sx, sy, sz);
    const q3 = fourFluxes(3, t, wx, wy, wz, sx, sy, sz);
    const throughput = f32x4.extract_lane(throughputs(t, wx, wy, wz, sx, sy, sz), 0);
    const steepness: f32 = crosswind || leftOut > 0 ? steepnessOf(t) : 1;
    const weight: f32 = crosswind ? get32(crosswind, t) : 0;
    const damping: f32 = 0.25 * CROSSWIND_SHARE * steepness * weight * throughput;
    const d1 = madd32(f32x4.splat(damping), f32x4.splat(0.25), larger(1, q1));
    const d2 = madd32(f32x4.splat(damping), f32x4.splat(0.25), larger(2, q2));
    const d3 = madd32(f32x4.splat(damping), f32x4.splat(0.25), larger(3, q3));
    const volume = <f32>volumeOf(t);
    const c1 = orthogonal ? storedConductances(1, t) : conductances(1, sx, sy, sz, volume);
    const c2 = orthogonal ? storedConductances(2, t) : conductances(2, sx, sy, sz, volume);
    const c3 = orthogonal ? storedConductances(3, t) : conductances(3, sx, sy, sz, volume);
    const conductance = sumOfInterfaces(c1, c2, c3);
    const nu = <f32>viscosityOf(t, viscosity, varyingViscosity);
    const share = leftOut > 0 ? dispensableShare(t, conductance, filter ? nu : 0, throughput, steepness, weight) : 0;
    const kept = <f32>(1 - leftOut * share);
    setCouplings(
      t,
      couple(1, q1, d1, kept, times(c1, nu)),
      couple(2, q2, d2, kept, times(c2, nu)),
      couple(3, q3, d3, kept, times(c3, nu)),
      couplings,
    );
    const numerical = sumOfInterfaces(d1, d2, d3);
    const fluidity = (0.25 * volumeOf(t) * conductance) / numerical;
    addAtVertices(t, fluidity, fluidities);
    // The mean over the six interfaces, of which plain upwinding has half of Rusanov's part.
    if (filter) set32(filter, t, <f32>(((1 - kept) * (numerical + 6 * damping)) / 12));
  }
  for (let i = 0; i < ownedCells; i++)
    setLanes(excess, i, f32x4.splat(<f32>((shortenings ? rate * get(shortenings, i) : rate) / get(mobility, i))));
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
