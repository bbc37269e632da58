// Volume fluxes through the interfaces that sum to zero around every cell; see solver/scalars/balanced-fluxes.ts.
// A share is the part of a cell's net outflow that is booked to one of its three vertices.
import {
  areaXY,
  areaZ,
  areasOf,
  cellOf,
  cellsOf,
  otherFace,
  pushXY,
  pushZ,
  vertexOf,
  verticesOf,
  volumeOf,
} from './mesh';
import { openPush } from './open-boundary';
import { weightXY, weightZ } from './projection-weights';
import {
  Bytes,
  Float64s,
  Int32s,
  OptionalFloat64s,
  add,
  addVector,
  dot,
  get,
  increase,
  int,
  madd,
  mul,
  record,
  scale,
  set,
  setVector,
  splat,
  sub,
  sum4,
  xy,
  z0,
} from './simd';

/** A cell's shares are in the order of its vertices' numbers. */
export function shareAt(t: i32, a: i32, vertex: i32): i32 {
  const vertices = verticesOf(t);
  let place = 0;
  for (let k = 0; k < 3; k++) place += <i32>(int(vertices, otherFace(a, k)) < vertex);
  return 3 * int(cellsOf(t), a) + place;
}

const corrected = memory.data(128, 16);

function throughInterface(t: i32, a: i32, b: i32, ab: i32, meanXY: v128, meanZ: v128, fluxes: Float64s): void {
  const faces = areasOf(t);
  const uxy = sub(add(xy(corrected, a), xy(corrected, b)), meanXY);
  const uz = sub(add(z0(corrected, a), z0(corrected, b)), meanZ);
  set(
    fluxes,
    6 * t + ab,
    0.25 * dot(uxy, uz, sub(areaXY(faces, b), areaXY(faces, a)), sub(areaZ(faces, b), areaZ(faces, a))),
  );
}

/** ∫ u·n z over face a, for the hat function z of a corner: u is Σ u_c − 3 u_corner at that corner. */
function faceMoment(t: i32, a: i32, corner: i32, sumXY: v128, sumZ: v128): f64 {
  const uxy = madd(sumXY, splat(3), sub(xy(corrected, a), xy(corrected, corner)));
  const uz = madd(sumZ, splat(3), sub(z0(corrected, a), z0(corrected, corner)));
  return dot(uxy, uz, areaXY(areasOf(t), a), areaZ(areasOf(t), a)) / 12;
}

function shareFace(t: i32, a: i32, twelfth: f64, sumXY: v128, sumZ: v128, shares: Float64s): void {
  increase(
    shares,
    shareAt(t, a, vertexOf(4 * t + otherFace(a, 0))),
    twelfth - faceMoment(t, a, otherFace(a, 0), sumXY, sumZ),
  );
  increase(
    shares,
    shareAt(t, a, vertexOf(4 * t + otherFace(a, 1))),
    twelfth - faceMoment(t, a, otherFace(a, 1), sumXY, sumZ),
  );
  increase(
    shares,
    shareAt(t, a, vertexOf(4 * t + otherFace(a, 2))),
    twelfth - faceMoment(t, a, otherFace(a, 2), sumXY, sumZ),
  );
}

/** Loads u = W̃ − ∇φ on the four faces of t, and returns ∫ div u. `openFaces` has a bit for each face with a given pressure. */
function loadCorrected(
  t: i32,
  predicted: Float64s,
  potential: Float64s,
  weights: OptionalFloat64s,
  axial: bool,
  openFaces: Bytes,
): f64 {
  const factorXY = scale(weightXY(weights, axial, t), 4 / volumeOf(t));
  const factorZ = scale(weightZ(weights, axial, t), 4 / volumeOf(t));
  const pxy = mul(pushXY(potential, t), factorXY);
  const pz = mul(pushZ(potential, t), factorZ);
  const open = <i32>load<u8>(record(openFaces, t, 1));
  let outflow: f64 = 0;
  for (let a = 0; a < 4; a++) {
    const i = int(cellsOf(t), a);
    setVector(corrected, a, add(xy(predicted, i), pxy), add(z0(predicted, i), pz));
    for (let face = 0; open >> face; face++) {
      if (!((open >> face) & 1)) continue;
      const push = openPush(t, face, a, potential, 0);
      addVector(
        corrected,
        a,
        mul(areaXY(areasOf(t), face), scale(factorXY, push)),
        mul(areaZ(areasOf(t), face), scale(factorZ, push)),
      );
    }
    outflow += dot(xy(corrected, a), z0(corrected, a), areaXY(areasOf(t), a), areaZ(areasOf(t), a));
  }
  return outflow;
}
function correctedSumXY(): v128 {
  return sum4(xy(corrected, 0), xy(corrected, 1), xy(corrected, 2), xy(corrected, 3));
}
function correctedSumZ(): v128 {
  return sum4(z0(corrected, 0), z0(corrected, 1), z0(corrected, 2), z0(corrected, 3));
}

/** Sets the fluxes of the weakly divergence-free field, and adds to the shares as if no boundary had a flux. */
export function startFluxes(
  count: i32,
  predicted: Float64s,
  potential: Float64s,
  weights: OptionalFloat64s,
  axial: bool,
  openFaces: Bytes,
  fluxes: Float64s,
  shares: Float64s,
): void {
  for (let t = 0; t < count; t++) {
    const twelfth = loadCorrected(t, predicted, potential, weights, axial, openFaces) / 12;
    const sumXY = correctedSumXY();
    const sumZ = correctedSumZ();
    const meanXY = scale(sumXY, 0.25);
    const meanZ = scale(sumZ, 0.25);
    throughInterface(t, 0, 1, 0, meanXY, meanZ, fluxes);
    throughInterface(t, 0, 2, 1, meanXY, meanZ, fluxes);
    throughInterface(t, 0, 3, 2, meanXY, meanZ, fluxes);
    throughInterface(t, 1, 2, 3, meanXY, meanZ, fluxes);
    throughInterface(t, 1, 3, 4, meanXY, meanZ, fluxes);
    throughInterface(t, 2, 3, 5, meanXY, meanZ, fluxes);
    shareFace(t, 0, twelfth, sumXY, sumZ, shares);
    shareFace(t, 1, twelfth, sumXY, sumZ, shares);
    shareFace(t, 2, twelfth, sumXY, sumZ, shares);
    shareFace(t, 3, twelfth, sumXY, sumZ, shares);
  }
}

/** Books the flux through boundary sides: the prescribed moments, or without them the field's own, as at an outlet. */
export function addBoundaryShares(
  count: i32,
  sides: Int32s,
  moments: OptionalFloat64s,
  predicted: Float64s,
  potential: Float64s,
  weights: OptionalFloat64s,
  axial: bool,
  openFaces: Bytes,
  outflows: Float64s,
  shares: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    if (!moments) loadCorrected(side >> 2, predicted, potential, weights, axial, openFaces);
    let outflow: f64 = 0;
    for (let k = 0; k < 3; k++) {
      const corner = otherFace(side & 3, k);
      const moment = moments
        ? get(moments, 3 * n + k)
        : faceMoment(side >> 2, side & 3, corner, correctedSumXY(), correctedSumZ());
      increase(shares, shareAt(side >> 2, side & 3, vertexOf((side & ~3) + corner)), moment);
      outflow += moment;
    }
    set(outflows, cellOf(side), outflow);
  }
}

/** Each link is a share, its parent's, and twice the flux between them, plus one if that points at the child. */
export function passShares(count: i32, links: Int32s, shares: Float64s, fluxes: Float64s): void {
  for (let n = count - 1; n >= 0; n--) {
    const link = record(links, n, 12);
    const share = get(shares, int(link, 0));
    increase(shares, int(link, 1), share);
    increase(fluxes, int(link, 2) >> 1, share * <f64>(2 * (int(link, 2) & 1) - 1));
  }
}
