// Ties a turbulence model's scalars along wall layers; see solver/models/layer-ties.ts. Each tie has two sides of one
// tetrahedron in `sides`, and a conductance.
import { addCoupling, cellOf } from './mesh';
import { Float32s, Float64s, Int32s, addLanes, get, int, lanes, scale, sub } from './simd';

export function addLayerTies(count: i32, sides: Int32s, ties: Float64s, values: Float64s, residual: Float64s): void {
  for (let n = 0; n < count; n++) {
    const i = cellOf(int(sides, 2 * n));
    const j = cellOf(int(sides, 2 * n + 1));
    const flux = scale(sub(lanes(values, j), lanes(values, i)), get(ties, n));
    addLanes(residual, i, flux);
    addLanes(residual, j, f64x2.neg(flux));
  }
}

export function addLayerCouplings(count: i32, sides: Int32s, ties: Float64s, couplings: Float32s): void {
  for (let n = 0; n < count; n++) {
    const a = int(sides, 2 * n);
    const b = int(sides, 2 * n + 1);
    const tie = <f32>get(ties, n);
    addCoupling(couplings, a >> 2, a & 3, b & 3, tie);
    addCoupling(couplings, a >> 2, b & 3, a & 3, tie);
  }
}
