// What the stress ν (∇u + ∇uᵀ) has on a closed boundary beyond the ν ∇u of the fluxes, and the loads on such faces.
import { cellOf, otherFace, outwardXY, outwardZ, verticesOf, viscosityOf, volumeOf } from './mesh';
import {
  Float64s,
  Int32s,
  OptionalFloat64s,
  addVector,
  dot,
  get,
  int,
  madd,
  scale,
  setVector,
  splat,
  xy,
  z0,
  zero,
} from './simd';

/**
 * As u·n is zero along the surface, ν (∇u)ᵀ n has the tangential part −ν ∇(n·u), where only n varies. Adds factor ×
 * that times the area. `shapes` has six vectors a side: for each corner its normal, and |S| ∇ of its hat function.
 */
export function addCurvatureStress(
  count: i32,
  sides: Int32s,
  shapes: Float64s,
  factor: f64,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  velocity: Float64s,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const i = cellOf(side);
    const nu = viscosityOf(side >> 2, viscosity, varyingViscosity);
    for (let k = 6 * n; k < 6 * n + 6; k += 2) {
      const push = -factor * nu * dot(xy(velocity, i), z0(velocity, i), xy(shapes, k), z0(shapes, k));
      addVector(out, i, scale(xy(shapes, k + 1), push), scale(z0(shapes, k + 1), push));
    }
  }
}

/** Adds the normal part, ν ∂u_n/∂n S, as minus the divergence along the surface. */
export function addNormalStress(
  count: i32,
  sides: Int32s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  velocity: Float64s,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const sxy = outwardXY(side);
    const sz = outwardZ(side);
    let spreading: f64 = 0;
    for (let c = side & ~3; c <= (side | 3); c++) {
      const along = splat(-dot(outwardXY(c), outwardZ(c), sxy, sz) / dot(sxy, sz, sxy, sz));
      spreading += dot(
        xy(velocity, cellOf(c)),
        z0(velocity, cellOf(c)),
        madd(outwardXY(c), along, sxy),
        madd(outwardZ(c), along, sz),
      );
    }
    const push = (-viscosityOf(side >> 2, viscosity, varyingViscosity) * spreading) / volumeOf(side >> 2);
    addVector(out, cellOf(side), scale(sxy, push), scale(sz, push));
  }
}

/** Turns a boundary cell's residual into the force that holds it: its opposite, or for a cell that moves its normal part. */
export function findHoldingForces(count: i32, sides: Int32s, mobility: Float64s, residual: Float64s): void {
  for (let n = 0; n < count; n++) {
    const i = cellOf(int(sides, n));
    const sxy = outwardXY(int(sides, n));
    const sz = outwardZ(int(sides, n));
    const along = -dot(xy(residual, i), z0(residual, i), sxy, sz) / dot(sxy, sz, sxy, sz);
    if (get(mobility, i) == 0) setVector(residual, i, f64x2.neg(xy(residual, i)), f64x2.neg(z0(residual, i)));
    else setVector(residual, i, scale(sxy, along), scale(sz, along));
  }
}

/** out = Σ p S, and then minus the sum of the forces that hold the cells. */
export function sumForces(
  count: i32,
  sides: Int32s,
  pressure: Float64s,
  level: f64,
  holding: Float64s,
  out: Float64s,
): void {
  setVector(out, 0, zero(), zero());
  setVector(out, 1, zero(), zero());
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    let mean = level;
    for (let k = 0; k < 3; k++) mean += get(pressure, int(verticesOf(side >> 2), otherFace(side & 3, k))) / 3;
    addVector(out, 0, scale(outwardXY(side), mean), scale(outwardZ(side), mean));
    addVector(out, 1, f64x2.neg(xy(holding, cellOf(side))), f64x2.neg(z0(holding, cellOf(side))));
  }
}

/**
 * out = the three rows of Σ r ⊗ F, for those forces; the moment is its skew part. `arms` has r at each side's three
 * corners. A linear pressure acts at a corner with (p + 3 mean p) S / 12, and the holding force at the centre.
 */
export function sumForceMoments(
  count: i32,
  sides: Int32s,
  arms: Float64s,
  pressure: Float64s,
  level: f64,
  holding: Float64s,
  out: Float64s,
): void {
  for (let axis = 0; axis < 3; axis++) setVector(out, axis, zero(), zero());
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const vertices = verticesOf(side >> 2);
    let sum = 4 * level;
    for (let k = 0; k < 3; k++) sum += get(pressure, int(vertices, otherFace(side & 3, k)));
    for (let k = 0; k < 3; k++) {
      const push = splat((sum + get(pressure, int(vertices, otherFace(side & 3, k)))) / 12);
      const fxy = madd(scale(xy(holding, cellOf(side)), -1.0 / 3), push, outwardXY(side));
      const fz = madd(scale(z0(holding, cellOf(side)), -1.0 / 3), push, outwardZ(side));
      for (let axis = 0; axis < 3; axis++) {
        const arm = get(arms, 9 * n + 3 * k + axis);
        addVector(out, axis, scale(fxy, arm), scale(fz, arm));
      }
    }
  }
}
