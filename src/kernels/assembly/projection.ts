// The P1 projection: L φ = b with b_v = ∫ W·∇z_v − ∫ G z_v, then W −= ∇φ. The potential φ is Δt δ / ρ.
import {
  activeTetrahedra,
  areaXY,
  areaZ,
  areasOf,
  cellsOf,
  otherFace,
  pushXY,
  pushZ,
  verticesOf,
  volumeOf,
} from './mesh';
import { weightXY, weightZ } from './projection-weights';
import {
  Float64s,
  Int32s,
  OptionalFloat64s,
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
  splat,
  sum4,
  xy,
  z0,
  zero,
} from './simd';

/** b_v += ∫ (W − weight × ∇φ)·∇z_v. Over one tetrahedron, ∫ ∇z_a = −S_a / 3. */
export function addWeakInflow(
  velocity: OptionalFloat64s,
  potential: OptionalFloat64s,
  weights: OptionalFloat64s,
  axial: bool,
  inflow: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const cells = cellsOf(t);
    let wxy = zero();
    let wz = zero();
    if (velocity) {
      const c0 = int(cells, 0);
      const c1 = int(cells, 1);
      const c2 = int(cells, 2);
      const c3 = int(cells, 3);
      wxy = sum4(xy(velocity, c0), xy(velocity, c1), xy(velocity, c2), xy(velocity, c3));
      wz = sum4(z0(velocity, c0), z0(velocity, c1), z0(velocity, c2), z0(velocity, c3));
    }
    if (potential) {
      const factor = splat(16 / volumeOf(t));
      wxy = madd(wxy, mul(factor, weightXY(weights, axial, t)), pushXY(potential, t));
      wz = madd(wz, mul(factor, weightZ(weights, axial, t)), pushZ(potential, t));
    }
    wxy = scale(wxy, -1.0 / 12);
    wz = scale(wz, -1.0 / 12);
    const faces = areasOf(t);
    const vertices = verticesOf(t);
    const b1 = dot(wxy, wz, areaXY(faces, 1), areaZ(faces, 1));
    const b2 = dot(wxy, wz, areaXY(faces, 2), areaZ(faces, 2));
    const b3 = dot(wxy, wz, areaXY(faces, 3), areaZ(faces, 3));
    increase(inflow, int(vertices, 0), -(b1 + b2 + b3));
    increase(inflow, int(vertices, 1), b1);
    increase(inflow, int(vertices, 2), b2);
    increase(inflow, int(vertices, 3), b3);
  }
}

/** b_v −= ∫ G z_v, given as three moments a side. */
export function subtractBoundaryOutflow(count: i32, sides: Int32s, moments: Float64s, inflow: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    for (let k = 0; k < 3; k++)
      increase(inflow, int(verticesOf(side >> 2), otherFace(side & 3, k)), -get(moments, 3 * n + k));
  }
}

function push(i: i32, pxy: v128, pz: v128, mobility: Float64s, velocity: Float64s): void {
  const factor = broadcast(mobility, i);
  addVector(velocity, i, mul(factor, pxy), mul(factor, pz));
}

/** W += factor × ∇φ, with ∇φ at a cell the mean over its tetrahedra by volume, each times its weight. */
export function addGradient(
  potential: Float64s,
  factor: f64,
  weights: OptionalFloat64s,
  axial: bool,
  mobility: Float64s,
  velocity: Float64s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const pxy = mul(pushXY(potential, t), scale(weightXY(weights, axial, t), -factor));
    const pz = mul(pushZ(potential, t), scale(weightZ(weights, axial, t), -factor));
    const cells = cellsOf(t);
    push(int(cells, 0), pxy, pz, mobility, velocity);
    push(int(cells, 1), pxy, pz, mobility, velocity);
    push(int(cells, 2), pxy, pz, mobility, velocity);
    push(int(cells, 3), pxy, pz, mobility, velocity);
  }
}

/** R −= |C| ∇p */
export function addPressureForces(pressure: Float64s, residual: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const pxy = pushXY(pressure, t);
    const pz = pushZ(pressure, t);
    for (let a = 0; a < 4; a++) addVector(residual, int(cellsOf(t), a), pxy, pz);
  }
}

/** sums[part] += x, weighted if weights are given. A vertex of part −1 is left out. */
export function sumByPart(count: i32, parts: Int32s, weights: OptionalFloat64s, x: Float64s, sums: Float64s): void {
  for (let v = 0; v < count; v++) {
    const part = int(parts, v);
    if (part >= 0) increase(sums, part, weights ? get(weights, v) * get(x, v) : get(x, v));
  }
}

/** x −= means[part], weighted if weights are given. */
export function subtractByPart(
  count: i32,
  parts: Int32s,
  weights: OptionalFloat64s,
  means: Float64s,
  x: Float64s,
): void {
  for (let v = 0; v < count; v++) {
    const part = int(parts, v);
    if (part >= 0) increase(x, v, -get(means, part) * (weights ? get(weights, v) : 1));
  }
}

/**
 * Multiplies the inflow by gain × ν × weight at each vertex, and adds the shift. A viscosity that varies comes as the
 * sums of spreadViscosity, and its harmonic mean counts: the thinnest fluid around a vertex is what answers its
 * pressure. The numerical viscosity comes as the `fluidities` of assembleMomentum.
 */
export function findViscousIncrement(
  count: i32,
  gain: f64,
  viscosity: f64,
  viscositySums: OptionalFloat64s,
  numericalGain: f64,
  fluidities: Float64s,
  volumes: Float64s,
  viscousWeights: Float64s,
  numericalWeights: Float64s,
  shift: f64,
  inflow: Float64s,
): void {
  for (let v = 0; v < count; v++) {
    const nu = viscositySums ? get(volumes, v) / get(viscositySums, 2 * v + 1) : viscosity;
    const numerical = get(volumes, v) / get(fluidities, v);
    const factor = gain * nu * get(viscousWeights, v) + numericalGain * numerical * get(numericalWeights, v);
    set(inflow, v, factor * get(inflow, v) + shift);
  }
}
