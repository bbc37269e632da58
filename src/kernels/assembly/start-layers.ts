// The boundary layers that a steady run with wall functions starts from; see solver/models/k-epsilon/start-layers.ts.
// `distances` are those of the vertices from the nearest wall.
import { areaOfSide, ownedCells, vertexOf, volumeOf } from './mesh';
import { Float64s, Int32s, get, int, scale, setLanes, setVector, xy, z0 } from './simd';

const KAPPA = 0.41;

/** A cell on a wall counts as lying at `onWall` times the distance of its tetrahedron's inner faces. */
function distanceOf(side: i32, onWall: f64, distances: Float64s): f64 {
  const sum =
    get(distances, vertexOf(side ^ 1)) + get(distances, vertexOf(side ^ 2)) + get(distances, vertexOf(side ^ 3));
  const height = volumeOf(side >> 2) / areaOfSide(side);
  return sum > 1e-6 * height ? sum / 3 : onWall * height;
}

/** Multiplies the velocity by `outer`, and within the layers also by (y / thickness)^(1/7). */
export function shapeLayers(
  thickness: f64,
  outer: f64,
  sidesOfCell: Int32s,
  distances: Float64s,
  velocity: Float64s,
): void {
  for (let i = 0; i < ownedCells; i++) {
    const share = distanceOf(int(sidesOfCell, 2 * i), 0.5, distances) / thickness;
    const factor = share < 1 ? outer * Math.pow(share, 1.0 / 7) : outer;
    setVector(velocity, i, scale(xy(velocity, i), factor), scale(z0(velocity, i), factor));
  }
}

/** k goes in a line from u_τ²/√C_μ at the wall to its value outside, and ν_t is at most κ u_τ y. */
export function fillLayers(
  thickness: f64,
  frictionVelocity: f64,
  cMu: f64,
  outerEnergy: f64,
  outerViscosity: f64,
  sidesOfCell: Int32s,
  distances: Float64s,
  values: Float64s,
): void {
  const atWall = (frictionVelocity * frictionVelocity) / sqrt(cMu);
  for (let i = 0; i < ownedCells; i++) {
    const y = distanceOf(int(sidesOfCell, 2 * i), 1, distances);
    const k = atWall + (outerEnergy - atWall) * min(1, y / thickness);
    setLanes(values, i, f64x2(k, (cMu * k * k) / min(outerViscosity, KAPPA * frictionVelocity * y)));
  }
}
