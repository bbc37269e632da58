// Smooths a momentum correction with the ties that its matrix left out. The arrays are those of relaxation.ts.
import { ROWS, fetchRows } from './prefetch';
import { linked, tangential } from './relaxation';
import { Float32s, Int32s, OptionalInt32s, broadcast32, int, lanes, madd32, record, setLanes, zero } from './simd';

function sumOfThree(links: Int32s, k: i32): v128 {
  return f32x4.add(f32x4.add(linked(links, k), linked(links, k + 1)), linked(links, k + 2));
}

/** Σ_j c_ij (x_j − b_j) for a boundary cell, whose row has three entries. */
function pullOfNeighbours(links: Int32s, couplings: Float32s, b: Float32s, x: Float32s): v128 {
  let sum = zero();
  for (let k = 0; k < 3; k++)
    sum = madd32(sum, broadcast32(couplings, k), f32x4.sub(linked(links, k), v128.load(<usize>int(links, k) - x + b)));
  return sum;
}

/**
 * One Gauss-Seidel sweep of d_i (x_i − b_i) + Σ_j e_ij (x_i − x_j) = 0, with the ties e of assembleMomentum.
 * A boundary cell also follows its neighbours as its row of the matrix demands. It has no second tetrahedron to be
 * smoothed by, and in a sliver it would be left ahead of them.
 */
export function filterCorrection(
  forward: bool,
  count: i32,
  links: Int32s,
  sidesOfCell: Int32s,
  filter: Float32s,
  couplings: Float32s,
  inverses: Float32s,
  b: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  const one = f32x4.splat(1);
  const three = f32x4.splat(3);
  for (let done = 0; done < count; done += ROWS) {
    const low = fetchRows(done, count, forward, x);
    const high = min(count, low + ROWS);
    for (let i = forward ? low : high - 1, end = forward ? high : low - 1; i != end; i += forward ? 1 : -1) {
      const twin = int(sidesOfCell, 2 * i + 1);
      const inverse = broadcast32(inverses, 4 * i);
      const row = record(links, i, 24);
      let ties = f32x4.mul(inverse, broadcast32(filter, int(sidesOfCell, 2 * i) >> 2));
      let sum = madd32(lanes(b, i), ties, sumOfThree(row, 0));
      if (twin < 0) sum = madd32(sum, inverse, pullOfNeighbours(row, record(couplings, i, 24), b, x));
      else {
        const second = f32x4.mul(inverse, broadcast32(filter, twin >> 2));
        sum = madd32(sum, second, sumOfThree(row, 3));
        ties = f32x4.add(ties, second);
      }
      setLanes(x, i, tangential(i, f32x4.mul(sum, f32x4.div(one, madd32(one, three, ties))), slips, normals));
    }
  }
}
