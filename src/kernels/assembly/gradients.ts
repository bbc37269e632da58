// Gradients of face fields in a tetrahedron. Each comes as |T| ∇w, in two halves.
import { areaXY, areaZ, areasOf, cellsOf } from './mesh';
import { Float64s, add, firstLanes, int, lane0, lane1, madd, mul, record, splat, sub, total, zero } from './simd';

/** Σ_a w_a S_a = |T| ∇w, where w is one component of a field with that many bytes a cell. */
export function faceSum(field: Float64s, bytes: usize, t: i32, half: i32): v128 {
  const cells = cellsOf(t);
  const faces = areasOf(t);
  const base = v128.load64_splat(record(field, int(cells, 0), bytes));
  let sum = zero();
  for (let a = 1; a < 4; a++)
    sum = madd(
      sum,
      sub(v128.load64_splat(record(field, int(cells, a), bytes)), base),
      half ? areaZ(faces, a) : areaXY(faces, a),
    );
  return sum;
}

/** |T|² × 2 S:S of the symmetric half of ∇u, or with a sign of −1 of the antisymmetric half. */
export function rateSquare(velocity: Float64s, t: i32, sign: f64): f64 {
  const uXY = faceSum(velocity, 32, t, 0);
  const vXY = faceSum(velocity + 8, 32, t, 0);
  const shearXY = lane1(uXY) + sign * lane0(vXY);
  const shearsZ = madd(
    faceSum(velocity + 16, 32, t, 0),
    splat(sign),
    firstLanes(faceSum(velocity, 32, t, 1), faceSum(velocity + 8, 32, t, 1)),
  );
  if (sign < 0) return total(mul(shearsZ, shearsZ)) + shearXY * shearXY;
  const stretching = v128.shuffle<f64>(uXY, vXY, 0, 3);
  const wZ = lane0(faceSum(velocity + 16, 32, t, 1));
  return total(madd(mul(shearsZ, shearsZ), stretching, add(stretching, stretching))) + 2 * wZ * wZ + shearXY * shearXY;
}
