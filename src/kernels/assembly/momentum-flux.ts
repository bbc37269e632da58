// The momentum residual, per unit density: advection, diffusion and pressure, summed over each cell's interfaces.
import {
  areaXY,
  areaZ,
  areasOf,
  cellsOf,
  conductancesOf,
  interfaceDrift,
  pushXY,
  pushZ,
  slopeMarksOf,
  throughputOf,
  viscosityOf,
} from './mesh';
import { prefetch } from './prefetch';
import {
  Float64s,
  OptionalFloat32s,
  OptionalFloat64s,
  OptionalInt32s,
  add,
  addVector,
  broadcast,
  dot,
  firstLanes,
  get32,
  greater,
  int,
  lane0,
  madd,
  mul,
  scale,
  secondLanes,
  setVector,
  splat,
  sub,
  swapped,
  twoDots,
  xy,
  z0,
  zero,
} from './simd';
import { ENO, KOLGAN, MEAN, NO_SLOPE, OWN, reconstruct, slopeAt } from './slopes';
import { dampThinCell } from './thin-cells';

const slopes = memory.data(512, 16);
const gains = memory.data(128, 16);

/**
 * Rusanov: φ = ½ (q_L W_L + q_R W_R) − ½ α (W_R − W_L), with q = W·η, η = (S_b − S_a)/4 and α = 2 max |q|.
 * `upwinding` scales α, and `damping` adds to ½ α, whichever way the interface faces.
 * Kolgan's scheme keeps the cell values in the centred part. With `relative`, each cell subtracts its own
 * value times the volume flux, so that a velocity that is not divergence-free per cell creates no momentum.
 */
function crossInterface(
  kind: i32,
  relative: bool,
  t: i32,
  a: i32,
  b: i32,
  ab: i32,
  viscosity: v128,
  upwinding: v128,
  damping: v128,
): void {
  const faces = areasOf(t);
  const nxy = sub(areaXY(faces, b), areaXY(faces, a));
  const nz = sub(areaZ(faces, b), areaZ(faces, a));
  const axy = xy(slopeAt(slopes, a, a), 0);
  const az = z0(slopeAt(slopes, a, a), 0);
  const bxy = xy(slopeAt(slopes, b, b), 0);
  const bz = z0(slopeAt(slopes, b, b), 0);
  const lxy = add(axy, xy(slopeAt(slopes, a, b), 0));
  const lz = add(az, z0(slopeAt(slopes, a, b), 0));

  // In a rotating frame, what carries the momentum is the flow relative to it.
  const halfDrift = 0.5 * interfaceDrift(t, ab);
  let volumeFlux: v128, fxy: v128, fz: v128;
  if (kind == OWN) {
    // Own slopes give both sides the same value.
    volumeFlux = splat(0.25 * dot(lxy, lz, nxy, nz) - 2 * halfDrift);
    fxy = mul(volumeFlux, lxy);
    fz = mul(volumeFlux, lz);
  } else {
    const rxy = add(bxy, xy(slopeAt(slopes, b, a), 0));
    const rz = add(bz, z0(slopeAt(slopes, b, a), 0));
    let halfQ = sub(scale(twoDots(lxy, lz, rxy, rz, nxy, nz), 0.125), splat(halfDrift));
    const size = f64x2.abs(halfQ);
    const halfAlpha = madd(damping, greater(size, swapped(size)), upwinding);
    if (kind == KOLGAN) halfQ = sub(scale(twoDots(axy, az, bxy, bz, nxy, nz), 0.125), splat(halfDrift));
    const left = firstLanes(halfQ, halfQ);
    const right = secondLanes(halfQ, halfQ);
    volumeFlux = add(left, right);
    if (kind == KOLGAN) {
      fxy = madd(madd(mul(left, axy), right, bxy), halfAlpha, sub(lxy, rxy));
      fz = madd(madd(mul(left, az), right, bz), halfAlpha, sub(lz, rz));
    } else {
      fxy = madd(mul(add(left, halfAlpha), lxy), sub(right, halfAlpha), rxy);
      fz = madd(mul(add(left, halfAlpha), lz), sub(right, halfAlpha), rz);
    }
  }

  const diffusion = mul(viscosity, broadcast(conductancesOf(t), ab));
  fxy = madd(fxy, diffusion, sub(axy, bxy));
  fz = madd(fz, diffusion, sub(az, bz));
  if (relative) {
    addVector(gains, a, sub(mul(volumeFlux, axy), fxy), sub(mul(volumeFlux, az), fz));
    addVector(gains, b, sub(fxy, mul(volumeFlux, bxy)), sub(fz, mul(volumeFlux, bz)));
  } else {
    setVector(gains, a, sub(xy(gains, a), fxy), sub(z0(gains, a), fz));
    addVector(gains, b, fxy, fz);
  }
}

function sweep(
  kind: i32,
  relative: bool,
  count: i32,
  list: OptionalInt32s,
  velocity: Float64s,
  pressure: Float64s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  upwinding: f64,
  crosswind: OptionalFloat32s,
  thinPlaces: OptionalInt32s,
  ties: OptionalFloat32s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const t = list ? int(list, n) : n;
    if (!list) prefetch(t, velocity, 32);
    if (!list) prefetch(t, residual, 32);
    const cells = cellsOf(t);
    reconstruct(kind, velocity, 32, t, slopes);
    const pxy = pushXY(pressure, t);
    const pz = pushZ(pressure, t);
    setVector(gains, 0, pxy, pz);
    setVector(gains, 1, pxy, pz);
    setVector(gains, 2, pxy, pz);
    setVector(gains, 3, pxy, pz);
    const nu = splat(viscosityOf(t, viscosity, varyingViscosity));
    // A cell that slips needs all of it.
    const upwind = splat(slopeMarksOf(t) ? 2 : 2 * upwinding);
    const damping = crosswind ? splat(0.25 * get32(crosswind, t) * throughputOf(t, velocity)) : zero();
    crossInterface(kind, relative, t, 0, 1, 0, nu, upwind, damping);
    crossInterface(kind, relative, t, 0, 2, 1, nu, upwind, damping);
    crossInterface(kind, relative, t, 0, 3, 2, nu, upwind, damping);
    crossInterface(kind, relative, t, 1, 2, 3, nu, upwind, damping);
    crossInterface(kind, relative, t, 1, 3, 4, nu, upwind, damping);
    crossInterface(kind, relative, t, 2, 3, 5, nu, upwind, damping);
    if (kind == MEAN && thinPlaces && int(thinPlaces, t) >= 0)
      dampThinCell(int(thinPlaces, t), ties, lane0(nu), slopes, gains);
    addVector(residual, int(cells, 0), xy(gains, 0), z0(gains, 0));
    addVector(residual, int(cells, 1), xy(gains, 1), z0(gains, 1));
    addVector(residual, int(cells, 2), xy(gains, 2), z0(gains, 2));
    addVector(residual, int(cells, 3), xy(gains, 3), z0(gains, 3));
  }
}

/**
 * Adds the fluxes of the first `count` tetrahedra, or of those in the list.
 * Mean slopes serve the thin cells too: `thinPlaces` has each tetrahedron's place among their `ties`, or −1.
 * Each branch is compiled for its own scheme.
 */
export function addMomentumFluxes(
  kind: i32,
  relative: bool,
  count: i32,
  list: OptionalInt32s,
  velocity: Float64s,
  pressure: Float64s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  upwinding: f64,
  crosswind: OptionalFloat32s,
  thinPlaces: OptionalInt32s,
  ties: OptionalFloat32s,
  residual: Float64s,
): void {
  if (kind == MEAN)
    sweep(
      MEAN,
      true,
      count,
      list,
      velocity,
      pressure,
      viscosity,
      varyingViscosity,
      upwinding,
      crosswind,
      thinPlaces,
      ties,
      residual,
    );
  else if (kind == OWN)
    sweep(
      OWN,
      relative,
      count,
      list,
      velocity,
      pressure,
      viscosity,
      varyingViscosity,
      upwinding,
      crosswind,
      thinPlaces,
      ties,
      residual,
    );
  else if (kind == ENO)
    sweep(
      ENO,
      false,
      count,
      list,
      velocity,
      pressure,
      viscosity,
      varyingViscosity,
      upwinding,
      crosswind,
      thinPlaces,
      ties,
      residual,
    );
  else if (kind == KOLGAN)
    sweep(
      KOLGAN,
      false,
      count,
      list,
      velocity,
      pressure,
      viscosity,
      varyingViscosity,
      upwinding,
      crosswind,
      thinPlaces,
      ties,
      residual,
    );
  else
    sweep(
      NO_SLOPE,
      false,
      count,
      list,
      velocity,
      pressure,
      viscosity,
      varyingViscosity,
      upwinding,
      crosswind,
      thinPlaces,
      ties,
      residual,
    );
}
