// Boundaries with a given pressure p̂, which holds weakly: the momentum equation has the term ∫ (p − p̂) v·n, and
// the continuity equation of each vertex its transpose, ∫ z u·n. So mass is conserved up to the boundary.
// With q = p − p̂ and its mean q̄ on the face, the face's own cell feels q̄ S, and the cell opposite corner c feels
// (q̄ − q_c) S / 4.
import {
  areaOfSide,
  cellOf,
  cellsOf,
  otherFace,
  outwardXY,
  outwardZ,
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
  add,
  addVector,
  dot,
  get,
  increase,
  int,
  mul,
  scale,
  setVector,
  sub,
  xy,
  z0,
  zero,
} from './simd';

function excessAt(t: i32, corner: i32, pressure: Float64s, given: OptionalFloat64s): f64 {
  const vertex = int(verticesOf(t), corner);
  return get(pressure, vertex) - (given ? get(given, vertex) : 0);
}

/** The force on cell c of t from its open face a, in units of S_a. */
export function openPush(t: i32, a: i32, c: i32, pressure: Float64s, given: OptionalFloat64s): f64 {
  let mean: f64 = 0;
  for (let k = 0; k < 3; k++) mean += excessAt(t, otherFace(a, k), pressure, given) / 3;
  return c == a ? mean : 0.25 * (mean - excessAt(t, c, pressure, given));
}

/** out += factor × the force, times each cell's mobility and each tetrahedron's weight if those are given. */
export function addOpenForces(
  count: i32,
  sides: Int32s,
  pressure: Float64s,
  given: OptionalFloat64s,
  factor: f64,
  weights: OptionalFloat64s,
  axial: bool,
  mobility: OptionalFloat64s,
  out: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const t = side >> 2;
    const sxy = mul(outwardXY(side), weightXY(weights, axial, t));
    const sz = mul(outwardZ(side), weightZ(weights, axial, t));
    for (let c = 0; c < 4; c++) {
      const i = int(cellsOf(t), c);
      const push = factor * (mobility ? get(mobility, i) : 1) * openPush(t, side & 3, c, pressure, given);
      addVector(out, i, scale(sxy, push), scale(sz, push));
    }
  }
}

/** b_v −= ∫ (W − weight × ∇φ)·n z_v. At corner c of face a that is (4 q_a + 3 (q̄ − q_c)) / 12, where q_c = W_c·S_a. */
export function subtractOpenOutflow(
  count: i32,
  sides: Int32s,
  velocity: OptionalFloat64s,
  potential: OptionalFloat64s,
  weights: OptionalFloat64s,
  axial: bool,
  inflow: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const t = side >> 2;
    let common = velocity ? 4 * fluxOfCell(side, side & 3, velocity) : 0;
    if (potential) {
      const pxy = mul(pushXY(potential, t), weightXY(weights, axial, t));
      const pz = mul(pushZ(potential, t), weightZ(weights, axial, t));
      common += (16 / volumeOf(t)) * dot(pxy, pz, outwardXY(side), outwardZ(side));
    }
    for (let k = 0; velocity && k < 3; k++) common += fluxOfCell(side, otherFace(side & 3, k), velocity);
    for (let k = 0; k < 3; k++) {
      const corner = otherFace(side & 3, k);
      increase(
        inflow,
        int(verticesOf(t), corner),
        ((velocity ? 3 * fluxOfCell(side, corner, velocity) : 0) - common) / 12,
      );
    }
  }
}

/** Σ |S| φ̄ × weight × |W·S| / |C| over the open faces; see solver/pressure/open-level.ts. */
export function sumOpenLevels(
  count: i32,
  sides: Int32s,
  velocity: Float64s,
  potential: Float64s,
  weights: OptionalFloat64s,
  axial: bool,
): f64 {
  let sum: f64 = 0;
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const t = side >> 2;
    const sxy = outwardXY(side);
    const sz = outwardZ(side);
    const weighted = dot(mul(sxy, weightXY(weights, axial, t)), mul(sz, weightZ(weights, axial, t)), sxy, sz);
    const rate = (4 * abs(fluxOfCell(side, side & 3, velocity))) / volumeOf(t);
    sum += (weighted / areaOfSide(side)) * rate * openPush(t, side & 3, side & 3, potential, 0);
  }
  return sum;
}

function fluxOfCell(side: i32, c: i32, velocity: Float64s): f64 {
  const i = int(cellsOf(side >> 2), c);
  return dot(xy(velocity, i), z0(velocity, i), outwardXY(side), outwardZ(side));
}

/** The velocity at a tetrahedron's four corners, and at its centre. */
const nodes = memory.data(160, 16);
const CENTRE = 4;

/** R −= ∫ (δu·n) δu over the triangle of three nodes, where δu is the velocity less its mean there. */
function subtractCovariance(p: i32, q: i32, r: i32, nxy: v128, nz: v128, cell: i32, residual: Float64s): void {
  const meanXY = scale(add(add(xy(nodes, p), xy(nodes, q)), xy(nodes, r)), 1.0 / 3);
  const meanZ = scale(add(add(z0(nodes, p), z0(nodes, q)), z0(nodes, r)), 1.0 / 3);
  for (let k = 0; k < 3; k++) {
    const node = k == 0 ? p : k == 1 ? q : r;
    const dxy = sub(xy(nodes, node), meanXY);
    const dz = sub(z0(nodes, node), meanZ);
    const flux = -dot(dxy, dz, nxy, nz) / 12;
    addVector(residual, cell, scale(dxy, flux), scale(dz, flux));
  }
}

/**
 * Fluxes are taken at the centres of faces, and so miss the momentum that a shear carries. Around an inner cell
 * those errors cancel. Around an open one they do not, and would shift the pressure, so this adds what is missing.
 */
export function completeOpenCells(count: i32, sides: Int32s, velocity: Float64s, residual: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    setVector(nodes, CENTRE, zero(), zero());
    for (let c = 0; c < 4; c++)
      addVector(
        nodes,
        CENTRE,
        scale(xy(velocity, cellOf(side ^ c)), 0.25),
        scale(z0(velocity, cellOf(side ^ c)), 0.25),
      );
    for (let c = 0; c < 4; c++) {
      const i = cellOf(side ^ c);
      setVector(
        nodes,
        c,
        sub(scale(xy(nodes, CENTRE), 4), scale(xy(velocity, i), 3)),
        sub(scale(z0(nodes, CENTRE), 4), scale(z0(velocity, i), 3)),
      );
    }
    subtractCovariance(1, 2, 3, outwardXY(side), outwardZ(side), cellOf(side), residual);
    for (let b = 1; b < 4; b++) {
      const nxy = scale(sub(outwardXY(side ^ b), outwardXY(side)), 0.25);
      const nz = scale(sub(outwardZ(side ^ b), outwardZ(side)), 0.25);
      subtractCovariance(1 + (b % 3), 1 + ((b + 1) % 3), CENTRE, nxy, nz, cellOf(side), residual);
    }
  }
}
