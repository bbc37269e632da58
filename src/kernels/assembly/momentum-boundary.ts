// The momentum equation on lists of boundary sides.
import { cellOf, otherFace, outwardXY, outwardZ, verticesOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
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

/** out = (what leaves, what enters) through these faces. */
export function sumVolumeFluxes(count: i32, sides: Int32s, velocity: Float64s, out: Float64s): void {
  set(out, 0, 0);
  set(out, 1, 0);
  for (let n = 0; n < count; n++) {
    const flux = volumeFlux(int(sides, n), velocity);
    increase(out, flux > 0 ? 0 : 1, abs(flux));
  }
}

/**
 * An outlet carries its cell's own momentum, q W, which the relative form has already cancelled. Backflow would
 * bring in the energy ½ |q| W² from nowhere, so it is braked by q W. `normalBrake` scales that along the normal.
 */
export function addOutletFluxes(
  count: i32,
  sides: Int32s,
  relative: bool,
  normalBrake: f64,
  velocity: Float64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const i = cellOf(side);
    const flux = volumeFlux(side, velocity);
    if (!relative) addVector(residual, i, scale(xy(velocity, i), -flux), scale(z0(velocity, i), -flux));
    if (flux >= 0) continue;
    const sxy = outwardXY(side);
    const sz = outwardZ(side);
    const spared = splat(((normalBrake - 1) * flux) / dot(sxy, sz, sxy, sz));
    addVector(
      residual,
      i,
      scale(madd(xy(velocity, i), spared, sxy), flux),
      scale(madd(z0(velocity, i), spared, sz), flux),
    );
  }
}

/** The brake's derivative, on the diagonal of the momentum rows. */
export function addBackflowDiagonal(count: i32, sides: Int32s, velocity: Float64s, excess: Float32s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const flux = volumeFlux(side, velocity);
    if (flux < 0) addSingles(excess, cellOf(side), f32x4.splat(<f32>(-2 * flux)));
  }
}

/**
 * What holds a boundary cell in balance is the wall, so the force on the wall is the cell's residual R plus p S.
 * A cell that slips is held along its normal only. Adds Σ p S to the first vector of `out`, and Σ R to the second.
 */
export function sumForces(
  count: i32,
  sides: Int32s,
  mobility: Float64s,
  pressure: Float64s,
  level: f64,
  residual: Float64s,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const i = cellOf(side);
    const sxy = outwardXY(side);
    const sz = outwardZ(side);
    let mean = level;
    for (let k = 0; k < 3; k++) mean += get(pressure, int(verticesOf(side >> 2), otherFace(side & 3, k))) / 3;
    addVector(out, 0, scale(sxy, mean), scale(sz, mean));
    if (get(mobility, i) == 0) {
      addVector(out, 1, xy(residual, i), z0(residual, i));
    } else {
      const along = dot(xy(residual, i), z0(residual, i), sxy, sz) / dot(sxy, sz, sxy, sz);
      addVector(out, 1, scale(sxy, along), scale(sz, along));
    }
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

/** out −= Σ of a vector field over the listed cells. */
export function subtractVectors(count: i32, cells: Int32s, field: Float64s, out: Float64s): void {
  for (let n = 0; n < count; n++)
    addVector(out, 0, f64x2.neg(xy(field, int(cells, n))), f64x2.neg(z0(field, int(cells, n))));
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

export function addWallDiagonal(count: i32, sides: Int32s, transfers: Float64s, excess: Float32s): void {
  for (let n = 0; n < count; n++) addSingles(excess, cellOf(int(sides, n)), f32x4.splat(<f32>get(transfers, n)));
}
