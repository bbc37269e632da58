// The rise of a field from the node of cell a to the centre of interface ab, for two components at a time.
import { otherFace, outwardXY, outwardZ, slopeMarksOf, upwindCellsOf, upwindWeightsOf } from './mesh';
import {
  Float64s,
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

/**
 * The own slope is W_b − mean. The upwind slope ∇W_T'·(B − V_b)/3 needs no gradient either: with D_c the
 * differences from W_a to the other faces of T', and λ_c the barycentric coordinates of B in T', it is
 * D_b − Σ λ_c D_c.
 */
function fromFace(
  kind: i32,
  field: Float64s,
  bytes: usize,
  t: i32,
  a: i32,
  origin: v128,
  mean: v128,
  w0: v128,
  w1: v128,
  w2: v128,
  out: usize,
): void {
  const cells = record(upwindCellsOf(t), a, 12);
  const weights = record(upwindWeightsOf(t), a, 12);
  let up0 = zero();
  let up1 = zero();
  let up2 = zero();
  if (kind != NO_SLOPE && kind != OWN) {
    const d0 = sub(v128.load(record(field, int(cells, 0), bytes)), origin);
    const d1 = sub(v128.load(record(field, int(cells, 1), bytes)), origin);
    const d2 = sub(v128.load(record(field, int(cells, 2), bytes)), origin);
    const atCentre = madd(
      madd(mul(d0, widenFirst(broadcast32(weights, 0))), d1, widenFirst(broadcast32(weights, 1))),
      d2,
      widenFirst(broadcast32(weights, 2)),
    );
    up0 = sub(d0, atCentre);
    up1 = sub(d1, atCentre);
    up2 = sub(d2, atCentre);
  }
  const upSum = add(add(up0, up1), up2);
  v128.store(slopeAt(out, a, otherFace(a, 0)), choose(kind, sub(w0, mean), up0, upSum, sub(w0, origin)));
  v128.store(slopeAt(out, a, otherFace(a, 1)), choose(kind, sub(w1, mean), up1, upSum, sub(w1, origin)));
  v128.store(slopeAt(out, a, otherFace(a, 2)), choose(kind, sub(w2, mean), up2, upSum, sub(w2, origin)));
}

/** A table of slopes has 16 entries of 32 bytes. The unused entry aa holds W_a itself. */
export function slopeAt(table: usize, a: i32, b: i32): usize {
  return record(table, a * 4 + b, 32);
}

/** Fills one half of each entry of the table, from a field with that many bytes a cell. */
export function reconstruct(kind: i32, field: Float64s, bytes: usize, t: i32, cells: usize, table: usize): void {
  const w0 = v128.load(record(field, int(cells, 0), bytes));
  const w1 = v128.load(record(field, int(cells, 1), bytes));
  const w2 = v128.load(record(field, int(cells, 2), bytes));
  const w3 = v128.load(record(field, int(cells, 3), bytes));
  const mean = scale(sum4(w0, w1, w2, w3), 0.25);
  v128.store(slopeAt(table, 0, 0), w0);
  v128.store(slopeAt(table, 1, 1), w1);
  v128.store(slopeAt(table, 2, 2), w2);
  v128.store(slopeAt(table, 3, 3), w3);
  fromFace(kind, field, bytes, t, 0, w0, mean, w1, w2, w3, table);
  fromFace(kind, field, bytes, t, 1, w1, mean, w0, w2, w3, table);
  fromFace(kind, field, bytes, t, 2, w2, mean, w0, w1, w3, table);
  fromFace(kind, field, bytes, t, 3, w3, mean, w0, w1, w2, table);
  const marks = kind == MEAN ? slopeMarksOf(t) : 0;
  if (marks & 15) borrowSlopes(marks & 15, mean, table);
  for (let a = 0; marks >> (4 + a); a++) if ((marks >> (4 + a)) & 1) keepNormalSlope(t, a, table);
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
