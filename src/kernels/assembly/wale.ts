// The WALE subgrid model (Nicoud and Ducros 1999).
import { faceSum } from './gradients';
import { cellsOf } from './mesh';
import {
  Float32s,
  Float64s,
  add,
  firstLanes,
  get,
  get32,
  increase,
  int,
  lane0,
  lane1,
  madd,
  mul,
  scale,
  secondLanes,
  splat,
  total,
} from './simd';

/** A row of a matrix product, from the three factors of that row and the rows of the other matrix. */
function combineRows(xy: v128, z: v128, first: v128, second: v128, third: v128): v128 {
  return madd(madd(mul(firstLanes(xy, xy), first), secondLanes(xy, xy), second), firstLanes(z, z), third);
}

/** A:A for the symmetric half A of a matrix, less `trace` / 3 on its diagonal. */
function symmetricSquare(uXY: v128, uZ: v128, vXY: v128, vZ: v128, wXY: v128, wZ: v128, trace: f64): f64 {
  const diagonal = add(v128.shuffle<f64>(uXY, vXY, 0, 3), splat(-trace / 3));
  const last = lane0(wZ) - trace / 3;
  const shears = add(wXY, firstLanes(uZ, vZ));
  const shear = lane1(uXY) + lane0(vXY);
  return total(madd(mul(diagonal, diagonal), shears, scale(shears, 0.5))) + last * last + 0.5 * shear * shear;
}

/**
 * Adds to each cell its mean of (Sᵈ:Sᵈ)^(3/2) / ((S:S)^(5/2) + (Sᵈ:Sᵈ)^(5/4)) times its `weights`, where Sᵈ is the
 * traceless symmetric half of (∇u)². The gradients are |T| times too large, which is just the volume to integrate with.
 */
export function addWaleViscosity(
  count: i32,
  velocity: Float64s,
  shares: Float32s,
  weights: Float64s,
  out: Float64s,
): void {
  for (let t = 0; t < count; t++) {
    const uXY = faceSum(velocity, 32, t, 0);
    const uZ = faceSum(velocity, 32, t, 1);
    const vXY = faceSum(velocity + 8, 32, t, 0);
    const vZ = faceSum(velocity + 8, 32, t, 1);
    const wXY = faceSum(velocity + 16, 32, t, 0);
    const wZ = faceSum(velocity + 16, 32, t, 1);
    const strain = symmetricSquare(uXY, uZ, vXY, vZ, wXY, wZ, 0);
    const aXY = combineRows(uXY, uZ, uXY, vXY, wXY);
    const bXY = combineRows(vXY, vZ, uXY, vXY, wXY);
    const cZ = combineRows(wXY, wZ, uZ, vZ, wZ);
    const square = symmetricSquare(
      aXY,
      combineRows(uXY, uZ, uZ, vZ, wZ),
      bXY,
      combineRows(vXY, vZ, uZ, vZ, wZ),
      combineRows(wXY, wZ, uXY, vXY, wXY),
      cZ,
      lane0(aXY) + lane1(bXY) + lane0(cZ),
    );
    const divisor = strain * strain * sqrt(strain) + square * sqrt(sqrt(square));
    if (!(divisor > 0)) continue;
    const integral = (square * sqrt(square)) / divisor;
    for (let a = 0; a < 4; a++) {
      const i = int(cellsOf(t), a);
      increase(out, i, get32(shares, 4 * t + a) * get(weights, i) * integral);
    }
  }
}
