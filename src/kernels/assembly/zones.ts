// The forces in a zone, on a list of its cells. `volumes` has the part of each that lies in the zone.
import { cellVolumes, cellsOf, viscosityOf, volumeOf } from './mesh';
import {
  Float64s,
  Int32s,
  OptionalFloat64s,
  add,
  addVector,
  broadcast,
  dot,
  get,
  int,
  lane0,
  lane1,
  madd,
  mul,
  scale,
  set,
  splat,
  sub,
  sum4,
  xy,
  z0,
} from './simd';

/**
 * With u the velocity relative to the medium's, the force is −(ν darcy + ½ forchheimer |u|) u. `medium` holds darcy
 * and then forchheimer, as vectors. Adds that force to `residual`, and −∂force/∂u along each axis to `rates`.
 */
export function addPorousDrag(
  count: i32,
  cells: Int32s,
  volumes: Float64s,
  medium: Float64s,
  mediumVelocities: OptionalFloat64s,
  viscosity: f64,
  cellViscosity: OptionalFloat64s,
  velocity: Float64s,
  residual: OptionalFloat64s,
  rates: OptionalFloat64s,
): void {
  for (let n = 0; n < count; n++) {
    const i = int(cells, n);
    const uxy = mediumVelocities ? sub(xy(velocity, i), xy(mediumVelocities, n)) : xy(velocity, i);
    const uz = mediumVelocities ? sub(z0(velocity, i), z0(mediumVelocities, n)) : z0(velocity, i);
    const speed = sqrt(dot(uxy, uz, uxy, uz));
    const nu = viscosityOf(i, viscosity, cellViscosity);
    const kxy = add(scale(xy(medium, 0), nu), scale(xy(medium, 1), 0.5 * speed));
    const kz = add(scale(z0(medium, 0), nu), scale(z0(medium, 1), 0.5 * speed));
    if (residual) addVector(residual, i, scale(mul(kxy, uxy), -get(volumes, n)), scale(mul(kz, uz), -get(volumes, n)));
    if (!rates) continue;
    const steepening = speed > 0 ? 0.5 / speed : 0;
    const share = get(volumes, n) / get(cellVolumes, i);
    addVector(
      rates,
      i,
      scale(madd(kxy, scale(xy(medium, 1), steepening), mul(uxy, uxy)), share),
      scale(madd(kz, scale(z0(medium, 1), steepening), mul(uz, uz)), share),
    );
  }
}

/**
 * In each listed tetrahedron, draws the four velocities toward their mean, by `strength` times the medium's drag at
 * that mean. It exerts no net force. Adds to `residual` and `rates` as addPorousDrag does.
 */
export function addPorousTies(
  count: i32,
  list: Int32s,
  strength: f64,
  medium: Float64s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  velocity: Float64s,
  residual: OptionalFloat64s,
  rates: OptionalFloat64s,
): void {
  for (let n = 0; n < count; n++) {
    const t = int(list, n);
    const cells = cellsOf(t);
    const uxy = scale(
      sum4(
        xy(velocity, int(cells, 0)),
        xy(velocity, int(cells, 1)),
        xy(velocity, int(cells, 2)),
        xy(velocity, int(cells, 3)),
      ),
      0.25,
    );
    const uz = scale(
      sum4(
        z0(velocity, int(cells, 0)),
        z0(velocity, int(cells, 1)),
        z0(velocity, int(cells, 2)),
        z0(velocity, int(cells, 3)),
      ),
      0.25,
    );
    const viscous = 0.25 * strength * volumeOf(t) * viscosityOf(t, viscosity, varyingViscosity);
    const inertial = 0.125 * strength * volumeOf(t) * sqrt(dot(uxy, uz, uxy, uz));
    const kxy = add(scale(xy(medium, 0), viscous), scale(xy(medium, 1), inertial));
    const kz = add(scale(z0(medium, 0), viscous), scale(z0(medium, 1), inertial));
    for (let a = 0; a < 4; a++) {
      const i = int(cells, a);
      if (residual) addVector(residual, i, mul(kxy, sub(uxy, xy(velocity, i))), mul(kz, sub(uz, z0(velocity, i))));
      if (rates) addVector(rates, i, scale(kxy, 0.75 / get(cellVolumes, i)), scale(kz, 0.75 / get(cellVolumes, i)));
    }
  }
}

// The halves of a × b.
function crossXY(axy: v128, az: v128, bxy: v128, bz: v128): v128 {
  return f64x2(lane1(axy) * lane0(bz) - lane0(az) * lane1(bxy), lane0(az) * lane0(bxy) - lane0(axy) * lane0(bz));
}
function crossZ(axy: v128, bxy: v128): v128 {
  return f64x2(lane0(axy) * lane1(bxy) - lane1(axy) * lane0(bxy), 0);
}

/** R −= volume × Ω × W + outflow × W. The second part is for fluxes in conservative form. */
export function addFrameForces(
  count: i32,
  cells: Int32s,
  volumes: Float64s,
  spin: Float64s,
  outflows: OptionalFloat64s,
  velocity: Float64s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const i = int(cells, n);
    const uxy = xy(velocity, i);
    const uz = z0(velocity, i);
    const volume = broadcast(volumes, n);
    const kept = splat(outflows ? -get(outflows, n) : 0);
    addVector(
      residual,
      i,
      madd(mul(kept, uxy), volume, crossXY(uxy, uz, xy(spin, 0), z0(spin, 0))),
      madd(mul(kept, uz), volume, crossZ(uxy, xy(spin, 0))),
    );
  }
}

/** Adds `more` × the cell's share in the zone to its shortening, in quadrature. */
export function shortenInZone(count: i32, cells: Int32s, volumes: Float64s, more: f64, shortenings: Float64s): void {
  for (let n = 0; n < count; n++) {
    const i = int(cells, n);
    const added = (more * get(volumes, n)) / get(cellVolumes, i);
    set(shortenings, i, sqrt(get(shortenings, i) * get(shortenings, i) + added * added));
  }
}
