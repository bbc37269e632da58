// Gradients of face fields in a tetrahedron. Each comes as |T| ∇w, in two halves.
import { areaXY, areaZ, areasOf, cellsOf } from './mesh';
import { Float64s, add, broadcast, int, lane0, lane1, madd, mul, record, splat, sub, swapped, total } from './simd';

/** From face 0 to face a: of `both` components at this address, or of the first in both lanes. */
export function difference(field: Float64s, bytes: usize, t: i32, a: i32, both: bool): v128 {
  const at = record(field, int(cellsOf(t), a), bytes);
  const base = record(field, int(cellsOf(t), 0), bytes);
  return both ? sub(v128.load(at), v128.load(base)) : sub(v128.load64_splat(at), v128.load64_splat(base));
}

/** Σ_a d_a S_a along one axis, for the differences of two components from face 0. */
export function along(axis: i32, faces: Float64s, d1: v128, d2: v128, d3: v128): v128 {
  return madd(
    madd(mul(d1, broadcast(faces, 3 + axis)), d2, broadcast(faces, 6 + axis)),
    d3,
    broadcast(faces, 9 + axis),
  );
}

/** Σ_a w_a S_a = |T| ∇w, where w is one component of a field with that many bytes a cell. */
export function faceSum(field: Float64s, bytes: usize, t: i32, half: i32): v128 {
  const faces = areasOf(t);
  let sum = mul(difference(field, bytes, t, 1, false), half ? areaZ(faces, 1) : areaXY(faces, 1));
  sum = madd(sum, difference(field, bytes, t, 2, false), half ? areaZ(faces, 2) : areaXY(faces, 2));
  return madd(sum, difference(field, bytes, t, 3, false), half ? areaZ(faces, 3) : areaXY(faces, 3));
}

/** |T|² ∇y₀·∇y_lane, for a pair of scalars. */
export function gradientProduct(values: Float64s, t: i32, lane: i32): f64 {
  const d1 = difference(values, 16, t, 1, true);
  const d2 = difference(values, 16, t, 2, true);
  const d3 = difference(values, 16, t, 3, true);
  const x = along(0, areasOf(t), d1, d2, d3);
  const y = along(1, areasOf(t), d1, d2, d3);
  const z = along(2, areasOf(t), d1, d2, d3);
  return lane0(lane ? madd(madd(mul(x, swapped(x)), y, swapped(y)), z, swapped(z)) : madd(madd(mul(x, x), y, y), z, z));
}

/** |T|² × 2 S:S of the symmetric half of ∇u, or with a sign of −1 of the antisymmetric half. */
export function rateSquare(velocity: Float64s, t: i32, sign: f64): f64 {
  const d1 = difference(velocity, 32, t, 1, true);
  const d2 = difference(velocity, 32, t, 2, true);
  const d3 = difference(velocity, 32, t, 3, true);
  // The derivatives of u and v.
  const byX = along(0, areasOf(t), d1, d2, d3);
  const byY = along(1, areasOf(t), d1, d2, d3);
  const shearXY = lane0(byY) + sign * lane1(byX);
  const shearsZ = madd(faceSum(velocity + 16, 32, t, 0), splat(sign), along(2, areasOf(t), d1, d2, d3));
  if (sign < 0) return total(mul(shearsZ, shearsZ)) + shearXY * shearXY;
  const stretching = v128.shuffle<f64>(byX, byY, 0, 3);
  const wZ = lane0(faceSum(velocity + 16, 32, t, 1));
  return total(madd(mul(shearsZ, shearsZ), stretching, add(stretching, stretching))) + 2 * wZ * wZ + shearXY * shearXY;
}
