// (|C|/Δτ + A) ΔW = R, with A first-order Rusanov advection plus diffusion. It only steers the iteration, so
// single precision costs no accuracy, and one vector holds all three components.
// A row is eight singles: six couplings −A_ij, then 1/A_ii, then the diagonal's excess over the couplings.
import {
  activeTetrahedra,
  areaXY,
  areaZ,
  areasOf,
  cellVolumes,
  cellsOf,
  conductancesOf,
  neighbours,
  ownedCells,
  placeAmongOthers,
  rowOffset,
} from './mesh';
import {
  Float32s,
  Float64s,
  OptionalFloat64s,
  OptionalInt32s,
  broadcast32,
  get,
  get32,
  greater,
  int,
  lane0,
  lanes,
  madd32,
  narrow,
  record,
  set32,
  setLanes,
  sub,
  swapped,
  total,
  twoDots,
  xy,
  z0,
} from './simd';

function couple(
  t: i32,
  a: i32,
  b: i32,
  ab: i32,
  velocity: Float64s,
  viscosity: f64,
  upwinding: f64,
  rows: Float32s,
): void {
  const faces = areasOf(t);
  const i = int(cellsOf(t), a);
  const j = int(cellsOf(t), b);
  const nxy = sub(areaXY(faces, b), areaXY(faces, a));
  const nz = sub(areaZ(faces, b), areaZ(faces, a));
  const fourQ = twoDots(xy(velocity, i), z0(velocity, i), xy(velocity, j), z0(velocity, j), nxy, nz);
  const size = f64x2.abs(fourQ);
  const symmetric = 0.125 * upwinding * lane0(greater(size, swapped(size))) + viscosity * get(conductancesOf(t), ab);
  const halfQ = 0.0625 * total(fourQ);
  set32(record(rows, i, 32), rowOffset(t, a) + placeAmongOthers(a, b), <f32>(symmetric - halfQ));
  set32(record(rows, j, 32), rowOffset(t, b) + placeAmongOthers(b, a), <f32>(symmetric + halfQ));
}

/** Sets the couplings, and the excess to |C| × rate. */
export function assembleMomentum(
  velocity: Float64s,
  viscosity: f64,
  eddyViscosity: OptionalFloat64s,
  upwinding: f64,
  rate: f64,
  rows: Float32s,
): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const nu = eddyViscosity ? viscosity + get(eddyViscosity, t) : viscosity;
    couple(t, 0, 1, 0, velocity, nu, upwinding, rows);
    couple(t, 0, 2, 1, velocity, nu, upwinding, rows);
    couple(t, 0, 3, 2, velocity, nu, upwinding, rows);
    couple(t, 1, 2, 3, velocity, nu, upwinding, rows);
    couple(t, 1, 3, 4, velocity, nu, upwinding, rows);
    couple(t, 2, 3, 5, velocity, nu, upwinding, rows);
  }
  for (let i = 0; i < ownedCells; i++) set32(record(rows, i, 32), 7, <f32>(rate * get(cellVolumes, i)));
}

/** Completes the rows. A prescribed cell gets 0 for 1/A_ii, so its correction stays 0. */
export function invertMomentumDiagonal(mobility: Float64s, rows: Float32s): void {
  for (let i = 0; i < ownedCells; i++) {
    const row = record(rows, i, 32);
    const diagonal =
      get32(row, 0) + get32(row, 1) + (get32(row, 2) + get32(row, 3)) + (get32(row, 4) + get32(row, 5) + get32(row, 7));
    set32(row, 6, get(mobility, i) > 0 ? 1 / diagonal : 0);
  }
}

export function narrowResidual(residual: Float64s, rhs: Float32s): void {
  for (let i = 0; i < ownedCells; i++) setLanes(rhs, i, narrow(xy(residual, i), z0(residual, i)));
}

/** b_i − Σ_j A_ij x_j over the neighbours. */
function offDiagonalResidual(i: i32, row: Float32s, rhs: Float32s, x: Float32s): v128 {
  const columns = record(neighbours, i, 24);
  let first = madd32(lanes(rhs, i), broadcast32(row, 0), lanes(x, int(columns, 0)));
  let second = f32x4.mul(broadcast32(row, 1), lanes(x, int(columns, 1)));
  let third = f32x4.mul(broadcast32(row, 2), lanes(x, int(columns, 2)));
  first = madd32(first, broadcast32(row, 3), lanes(x, int(columns, 3)));
  second = madd32(second, broadcast32(row, 4), lanes(x, int(columns, 4)));
  third = madd32(third, broadcast32(row, 5), lanes(x, int(columns, 5)));
  return f32x4.add(f32x4.add(first, second), third);
}

/** Removes the normal part at a cell that slips. `slips` holds its place in `normals`, or −1. */
function tangential(i: i32, value: v128, slips: OptionalInt32s, normals: Float32s): v128 {
  if (!slips) return value;
  const place = int(slips, i);
  if (place < 0) return value;
  const normal = lanes(normals, place);
  const product = f32x4.mul(value, normal);
  const along = f32x4.extract_lane(product, 0) + f32x4.extract_lane(product, 1) + f32x4.extract_lane(product, 2);
  return madd32(value, f32x4.splat(-along), normal);
}

function relax(i: i32, rows: Float32s, rhs: Float32s, slips: OptionalInt32s, normals: Float32s, x: Float32s): void {
  const row = record(rows, i, 32);
  setLanes(x, i, tangential(i, f32x4.mul(offDiagonalResidual(i, row, rhs, x), broadcast32(row, 6)), slips, normals));
}

/** One Gauss-Seidel sweep. */
export function sweepMomentum(
  forward: bool,
  rows: Float32s,
  rhs: Float32s,
  slips: OptionalInt32s,
  normals: Float32s,
  x: Float32s,
): void {
  if (forward) for (let i = 0; i < ownedCells; i++) relax(i, rows, rhs, slips, normals, x);
  else for (let i = ownedCells - 1; i >= 0; i--) relax(i, rows, rhs, slips, normals, x);
}
