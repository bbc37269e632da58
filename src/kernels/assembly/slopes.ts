// The rise of a field from the node of cell a to the centre of interface ab, for two components at a time.
import { cellsOf, otherFace, outwardXY, outwardZ, slopeMarksOf, upwindCellsOf, upwindWeightsOf } from './mesh';
import {
  Float32s,
  Float64s,
  Int32s,
  add,
  broadcast32,
  dot,
  greater,
  int,
  lesser,
  madd,
  mul,
  record,
  scale,
  splat,
  sub,
  sum4,
  widenFirst,
  zero,
} from './simd';

// In the order of SLOPES in solver/schemes.ts.
export const NO_SLOPE = 0;
export const KOLGAN = 1;
export const ENO = 2;
export const MEAN = 3;
export const OWN = 4;

function minmod(a: v128, b: v128): v128 {
  return greater(lesser(a, b), lesser(greater(a, b), zero()));
}

function choose(kind: i32, own: v128, upwind: v128, upwindSum: v128, jump: v128): v128 {
  if (kind == MEAN) return scale(add(own, upwind), 0.5);
  if (kind == ENO) return v128.bitselect(upwind, own, f64x2.le(f64x2.abs(upwind), f64x2.abs(own)));
  // Kolgan goes half-way to the other node, and N_b − N_a = e_ab + Σ_c e_ac.
  if (kind == KOLGAN) return minmod(scale(add(upwind, upwindSum), 0.5), jump);
  return kind == OWN ? own : zero();
}

/** A table of slopes has 16 entries of 32 bytes. The unused entry aa holds W_a itself. */
export function slopeAt(table: usize, a: i32, b: i32): usize {
  return record(table, a * 4 + b, 32);
}

function valueIn(table: usize, a: i32): v128 {
  return v128.load(slopeAt(table, a, a));
}

function setSlope(
  kind: i32,
  table: usize,
  a: i32,
  place: i32,
  origin: v128,
  mean: v128,
  upwind: v128,
  upwindSum: v128,
): void {
  const b = otherFace(a, place);
  const value = valueIn(table, b);
  v128.store(slopeAt(table, a, b), choose(kind, sub(value, mean), upwind, upwindSum, sub(value, origin)));
}

/**
 * The own slope is W_b − mean. The upwind slope ∇W_T'·(B − V_b)/3 needs no gradient either: with D_c the
 * differences from W_a to the other faces of T', and λ_c the barycentric coordinates of B in T', it is
 * D_b − Σ λ_c D_c. This takes the addresses of those three values, and the three λ.
 */
function fillRow(
  kind: i32,
  table: usize,
  a: i32,
  mean: v128,
  u0: usize,
  u1: usize,
  u2: usize,
  l0: v128,
  l1: v128,
  l2: v128,
): void {
  const origin = valueIn(table, a);
  let up0 = zero();
  let up1 = zero();
  let up2 = zero();
  if (kind != NO_SLOPE && kind != OWN) {
    const d0 = sub(v128.load(u0), origin);
    const d1 = sub(v128.load(u1), origin);
    const d2 = sub(v128.load(u2), origin);
    const atCentre = madd(madd(mul(d0, l0), d1, l1), d2, l2);
    up0 = sub(d0, atCentre);
    up1 = sub(d1, atCentre);
    up2 = sub(d2, atCentre);
  }
  const upSum = add(add(up0, up1), up2);
  setSlope(kind, table, a, 0, origin, mean, up0, upSum);
  setSlope(kind, table, a, 1, origin, mean, up1, upSum);
  setSlope(kind, table, a, 2, origin, mean, up2, upSum);
}

function fromFace(
  kind: i32,
  field: Float64s,
  bytes: usize,
  stencils: Int32s,
  weights: Float32s,
  a: i32,
  mean: v128,
  meanZ: v128,
  table: usize,
): void {
  const reaches = kind != NO_SLOPE && kind != OWN;
  const u0 = reaches ? record(field, int(stencils, 3 * a), bytes) : 0;
  const u1 = reaches ? record(field, int(stencils, 3 * a + 1), bytes) : 0;
  const u2 = reaches ? record(field, int(stencils, 3 * a + 2), bytes) : 0;
  const l0 = reaches ? widenFirst(broadcast32(weights, 3 * a)) : zero();
  const l1 = reaches ? widenFirst(broadcast32(weights, 3 * a + 1)) : zero();
  const l2 = reaches ? widenFirst(broadcast32(weights, 3 * a + 2)) : zero();
  fillRow(kind, table, a, mean, u0, u1, u2, l0, l1, l2);
  if (bytes == 32) fillRow(kind, table + 16, a, meanZ, u0 + 16, u1 + 16, u2 + 16, l0, l1, l2);
}

/** Puts the values at these four addresses in the table, and returns their mean. */
function takeValues(table: usize, c0: usize, c1: usize, c2: usize, c3: usize): v128 {
  const w0 = v128.load(c0);
  const w1 = v128.load(c1);
  const w2 = v128.load(c2);
  const w3 = v128.load(c3);
  v128.store(slopeAt(table, 0, 0), w0);
  v128.store(slopeAt(table, 1, 1), w1);
  v128.store(slopeAt(table, 2, 2), w2);
  v128.store(slopeAt(table, 3, 3), w3);
  return scale(sum4(w0, w1, w2, w3), 0.25);
}

/** Fills the table from a field with that many bytes a cell: 16 for the first half of each entry, or 32 for both. */
export function reconstruct(kind: i32, field: Float64s, bytes: usize, t: i32, table: usize): void {
  const cells = cellsOf(t);
  const stencils = upwindCellsOf(t);
  const weights = upwindWeightsOf(t);
  const c0 = record(field, int(cells, 0), bytes);
  const c1 = record(field, int(cells, 1), bytes);
  const c2 = record(field, int(cells, 2), bytes);
  const c3 = record(field, int(cells, 3), bytes);
  const mean = takeValues(table, c0, c1, c2, c3);
  const meanZ = bytes == 32 ? takeValues(table + 16, c0 + 16, c1 + 16, c2 + 16, c3 + 16) : zero();
  fromFace(kind, field, bytes, stencils, weights, 0, mean, meanZ, table);
  fromFace(kind, field, bytes, stencils, weights, 1, mean, meanZ, table);
  fromFace(kind, field, bytes, stencils, weights, 2, mean, meanZ, table);
  fromFace(kind, field, bytes, stencils, weights, 3, mean, meanZ, table);
  const marks = kind == MEAN ? slopeMarksOf(t) : 0;
  for (let half: usize = 0; marks && half < bytes; half += 16) {
    if (marks & 15) borrowSlopes(marks & 15, half ? meanZ : mean, table + half);
    for (let a = 0; marks >> (4 + a); a++) if ((marks >> (4 + a)) & 1) keepNormalSlope(t, a, table + half);
  }
}

/**
 * A boundary face has no upwind tetrahedron, and its own slope leans downwind, which leaves a cell that slips all but
 * undamped. Every face's slope toward b is along the same vector, so it takes the upwind slopes of the inner faces.
 */
function borrowSlopes(faces: i32, mean: v128, table: usize): void {
  for (let b = 0; b < 4; b++) {
    const own = sub(v128.load(slopeAt(table, b, b)), mean);
    let sum = zero();
    let lenders = 0.0;
    for (let k = 0; k < 3; k++) {
      if ((faces >> otherFace(b, k)) & 1) continue;
      sum = add(sum, v128.load(slopeAt(table, otherFace(b, k), b)));
      lenders++;
    }
    if (lenders == 0) continue;
    for (let k = 0; k < 3; k++)
      if ((faces >> otherFace(b, k)) & 1)
        v128.store(slopeAt(table, otherFace(b, k), b), sub(scale(sum, 2 / lenders), own));
  }
}

/**
 * The cell on a wall with a wall law stands for a layer that the mesh does not resolve, and is upwinded to first order
 * along the wall. Its slope across the wall stays: without that, upwinding would add to the friction.
 */
function keepNormalSlope(t: i32, a: i32, table: usize): void {
  const sxy = outwardXY(4 * t + a);
  const sz = outwardZ(4 * t + a);
  // The interfaces stand a twelfth of the height from the wall, so the rise is −Σ_c W_c S_c·S_a / (4 S_a·S_a).
  let sum = zero();
  for (let c = 0; c < 4; c++)
    sum = madd(sum, v128.load(slopeAt(table, c, c)), splat(dot(sxy, sz, outwardXY(4 * t + c), outwardZ(4 * t + c))));
  const rise = scale(sum, -0.25 / dot(sxy, sz, sxy, sz));
  for (let k = 0; k < 3; k++) v128.store(slopeAt(table, a, otherFace(a, k)), rise);
}
