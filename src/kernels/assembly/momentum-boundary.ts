// The momentum equation on lists of boundary sides.
import { addCoupling, areaOfSide, cellOf, otherFace, outwardXY, outwardZ, throughputOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat64s,
  addSingles,
  addVector,
  broadcast,
  dot,
  get,
  increase,
  int,
  madd,
  mul,
  scale,
  set,
  setVector,
  splat,
  sub,
  xy,
  z0,
} from './simd';

function volumeFlux(side: i32, velocity: Float64s): f64 {
  return dot(xy(velocity, cellOf(side)), z0(velocity, cellOf(side)), outwardXY(side), outwardZ(side));
}

export function prescribeVelocity(count: i32, sides: Int32s, values: Float64s, velocity: Float64s): void {
  for (let n = 0; n < count; n++) setVector(velocity, cellOf(int(sides, n)), xy(values, n), z0(values, n));
}

export function removeNormalVelocity(count: i32, sides: Int32s, velocity: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const sxy = outwardXY(side);
    const sz = outwardZ(side);
    const along = splat(-volumeFlux(side, velocity) / dot(sxy, sz, sxy, sz));
    addVector(velocity, cellOf(side), mul(along, sxy), mul(along, sz));
  }
}

/** The net volume that leaves through these faces. */
export function sumVolumeFluxes(count: i32, sides: Int32s, velocity: Float64s): f64 {
  let sum: f64 = 0;
  for (let n = 0; n < count; n++) sum += volumeFlux(int(sides, n), velocity);
  return sum;
}

/** For each side, the speed along the inward normal. */
export function findInwardSpeeds(count: i32, sides: Int32s, velocity: Float64s, speeds: Float64s): void {
  for (let n = 0; n < count; n++) set(speeds, n, -volumeFlux(int(sides, n), velocity) / areaOfSide(int(sides, n)));
}

/**
 * What leaves carries its cell's momentum, q W, which the relative form has already cancelled. What enters is
 * upwinded: it comes along the normal, at `share` × the side's speed in `outside`.
 */
export function addOpenFluxes(
  count: i32,
  sides: Int32s,
  relative: bool,
  outside: Float64s,
  share: f64,
  velocity: Float64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const i = cellOf(side);
    const flux = volumeFlux(side, velocity);
    if (!relative) addVector(residual, i, scale(xy(velocity, i), -flux), scale(z0(velocity, i), -flux));
    if (flux >= 0) continue;
    const along = splat((share * get(outside, n)) / areaOfSide(side));
    addVector(
      residual,
      i,
      scale(madd(xy(velocity, i), along, outwardXY(side)), flux),
      scale(madd(z0(velocity, i), along, outwardZ(side)), flux),
    );
  }
}

/** A bound on that term's derivative, on the diagonal of the momentum rows. */
export function addInflowDiagonal(count: i32, sides: Int32s, velocity: Float64s, excess: Float32s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const flux = volumeFlux(side, velocity);
    if (flux < 0) addSingles(excess, cellOf(side), f32x4.splat(<f32>(-2 * flux)));
  }
}

/** What a free stream carries in through side n, or the flow itself if that is more. */
function streamInflow(n: i32, side: i32, stream: Float64s, velocity: Float64s): f64 {
  return -min(0, min(volumeFlux(side, velocity), dot(xy(stream, n), z0(stream, n), outwardXY(side), outwardZ(side))));
}

/** As addOpenFluxes, but what enters has the stream's velocity. */
export function addStreamFluxes(
  count: i32,
  sides: Int32s,
  relative: bool,
  stream: Float64s,
  velocity: Float64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const i = cellOf(side);
    const inflow = splat(streamInflow(n, side, stream, velocity));
    const kept = splat(relative ? 0 : -volumeFlux(side, velocity));
    addVector(
      residual,
      i,
      madd(mul(kept, xy(velocity, i)), inflow, sub(xy(stream, n), xy(velocity, i))),
      madd(mul(kept, z0(velocity, i)), inflow, sub(z0(stream, n), z0(velocity, i))),
    );
  }
}

export function addStreamDiagonal(
  count: i32,
  sides: Int32s,
  stream: Float64s,
  velocity: Float64s,
  excess: Float32s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    addSingles(excess, cellOf(side), f32x4.splat(<f32>streamInflow(n, side, stream, velocity)));
  }
}

/** Removes the normal part of one vector a side: a wall moves along itself. */
export function keepTangential(count: i32, sides: Int32s, values: Float64s): void {
  for (let n = 0; n < count; n++) {
    const sxy = outwardXY(int(sides, n));
    const sz = outwardZ(int(sides, n));
    const along = -dot(xy(values, n), z0(values, n), sxy, sz) / dot(sxy, sz, sxy, sz);
    addVector(values, n, scale(sxy, along), scale(sz, along));
  }
}

/** An edge's midpoint has a third of the face, and there the hat functions of its two ends are ½. */
export function addEdgeMoments(count: i32, sides: Int32s, edge: i32, values: Float64s, moments: Float64s): void {
  for (let n = 0; n < count; n++) {
    const share = dot(xy(values, n), z0(values, n), outwardXY(int(sides, n)), outwardZ(int(sides, n))) / 6;
    increase(moments, 3 * n + ((edge + 1) % 3), share);
    increase(moments, 3 * n + ((edge + 2) % 3), share);
  }
}

/** R −= transfer × (W − wall velocity) */
export function addWallFriction(
  count: i32,
  sides: Int32s,
  transfers: Float64s,
  wallVelocities: Float64s,
  velocity: Float64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const i = cellOf(int(sides, n));
    const transfer = broadcast(transfers, n);
    addVector(
      residual,
      i,
      mul(transfer, sub(xy(wallVelocities, n), xy(velocity, i))),
      mul(transfer, sub(z0(wallVelocities, n), z0(velocity, i))),
    );
  }
}

/** The friction, and a share of what passes through the wall's tetrahedron. */
export function addWallDiagonal(
  count: i32,
  sides: Int32s,
  transfers: Float64s,
  share: f64,
  velocity: Float64s,
  excess: Float32s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const calming = share > 0 ? share * throughputOf(side >> 2, velocity) : 0;
    addSingles(excess, cellOf(side), f32x4.splat(<f32>(get(transfers, n) + calming)));
  }
}

/**
 * The slip may differ much from the speeds next to it, and then the flux is steeper than the matrix knows. So a wall's
 * cell is tied to its neighbours by a share of what passes through.
 */
export function addWallCouplings(count: i32, sides: Int32s, velocity: Float64s, couplings: Float32s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const tie = <f32>(0.1 * throughputOf(side >> 2, velocity));
    for (let k = 0; k < 3; k++) addCoupling(couplings, side >> 2, side & 3, otherFace(side & 3, k), tie);
  }
}

/** Adds a vector to each side's cell, times a factor, and times that of its tetrahedron if there are such. */
export function addAtSides(
  count: i32,
  sides: Int32s,
  vectors: Float64s,
  factor: f64,
  more: OptionalFloat64s,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const multiple = more ? factor * get(more, side >> 2) : factor;
    addVector(out, cellOf(side), scale(xy(vectors, n), multiple), scale(z0(vectors, n), multiple));
  }
}
