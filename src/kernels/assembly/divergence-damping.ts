import { areaXY, areaZ, areasOf, cellsOf } from './mesh';
import { Float64s, OptionalInt32s, addVector, dot, int, scale, xy, z0 } from './simd';

/** Pushes each face against its tetrahedron's net outflow: R_a −= (Σ |q|) (Σ q) S_a / Σ S², with q = W·S. */
export function addDivergenceDamping(count: i32, list: OptionalInt32s, velocity: Float64s, residual: Float64s): void {
  for (let n = 0; n < count; n++) {
    const t = list ? int(list, n) : n;
    const cells = cellsOf(t);
    const faces = areasOf(t);
    let outflow: f64 = 0;
    let throughput: f64 = 0;
    let squares: f64 = 0;
    for (let a = 0; a < 4; a++) {
      const flux = dot(xy(velocity, int(cells, a)), z0(velocity, int(cells, a)), areaXY(faces, a), areaZ(faces, a));
      outflow += flux;
      throughput += abs(flux);
      squares += dot(areaXY(faces, a), areaZ(faces, a), areaXY(faces, a), areaZ(faces, a));
    }
    const push = (-throughput * outflow) / squares;
    for (let a = 0; a < 4; a++)
      addVector(residual, int(cells, a), scale(areaXY(faces, a), push), scale(areaZ(faces, a), push));
  }
}
