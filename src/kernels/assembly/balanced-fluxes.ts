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
  broadcast,
  get,
  increase,
  int,
  madd,
  mul,
  record,
  scale,
  set,
  setVector,
  xy,
  z0,
  zero,
} from './simd';

/** A cell's shares are in the order of its vertices' numbers. */
export function shareAt(t: i32, a: i32, vertex: i32): i32 {
  const vertices = verticesOf(t);
  let place = 0;
  for (let k = 0; k < 3; k++) place += <i32>(int(vertices, otherFace(a, k)) < vertex);
  return 3 * int(cellsOf(t), a) + place;
}

const corrected = memory.data(128, 16);

/** u_c·S_a at 4c + a; and in a fifth row their sums over c. */
const crossings = memory.data(160, 16);

function crossing(c: i32, a: i32): f64 {
  return get(crossings, 4 * c + a);
}

/** For faces a and a + 1. */
function findCrossings(t: i32, a: i32): void {
  const faces = record(areasOf(t), a, 24);
  const x = f64x2(get(faces, 0), get(faces, 3));
  const y = f64x2(get(faces, 1), get(faces, 4));
  const z = f64x2(get(faces, 2), get(faces, 5));
  let sum = zero();
  for (let c = 0; c < 4; c++) {
    const u = record(corrected, c, 32);
    const pair = madd(madd(mul(x, broadcast(u, 0)), y, broadcast(u, 1)), z, broadcast(u, 2));
    v128.store(record(crossings, 4 * c + a, 8), pair);
    sum = add(sum, pair);
  }
  v128.store(record(crossings, 16 + a, 8), sum);
}

/** (u_a + u_b − mean u)·(S_b − S_a) / 4 */
function throughInterface(a: i32, b: i32): f64 {
  const own = crossing(a, b) + crossing(b, b) - crossing(a, a) - crossing(b, a);
  return 0.25 * (own - 0.25 * (crossing(4, b) - crossing(4, a)));
}

/** ∫ u·n z over face a, for the hat function z of a corner: u is Σ u_c − 3 u_corner at that corner. */
function faceMoment(a: i32, corner: i32): f64 {
  return (1.0 / 12) * crossing(4, a) + 0.25 * (crossing(a, a) - crossing(corner, a));
}

/** −1 for each of the four vertices whose number is above that of vertex a. */
function above(vertices: v128, t: i32, a: i32): v128 {
  return i32x4.gt_s(vertices, v128.load32_splat(record(verticesOf(t), a, 4)));
}

/** As shareAt for all the corners at once, given how many of the four vertices lie below each. */
function shareFace(t: i32, a: i32, vertices: v128, below: v128, twelfth: f64, shares: Float64s): void {
  const own = record(shares, int(cellsOf(t), a), 24);
  const places = i32x4.add(below, above(vertices, t, a));
  if (a != 0) increase(own, i32x4.extract_lane(places, 0), twelfth - faceMoment(a, 0));
  if (a != 1) increase(own, i32x4.extract_lane(places, 1), twelfth - faceMoment(a, 1));
  if (a != 2) increase(own, i32x4.extract_lane(places, 2), twelfth - faceMoment(a, 2));
  if (a != 3) increase(own, i32x4.extract_lane(places, 3), twelfth - faceMoment(a, 3));
}

/** Loads u = W̃ − ∇φ on the four faces of t, and finds the crossings. `openFaces` has a bit for each face with a given pressure. */
function loadCorrected(
  t: i32,
  predicted: Float64s,
  potential: Float64s,
  weights: OptionalFloat64s,
  axial: bool,
  openFaces: Bytes,
): void {
  const factorXY = scale(weightXY(weights, axial, t), 4 / volumeOf(t));
  const factorZ = scale(weightZ(weights, axial, t), 4 / volumeOf(t));
  const pxy = mul(pushXY(potential, t), factorXY);
  const pz = mul(pushZ(potential, t), factorZ);
  const open = <i32>load<u8>(record(openFaces, t, 1));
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
  }
  findCrossings(t, 0);
  findCrossings(t, 2);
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
    loadCorrected(t, predicted, potential, weights, axial, openFaces);
    set(fluxes, 6 * t, throughInterface(0, 1));
    set(fluxes, 6 * t + 1, throughInterface(0, 2));
    set(fluxes, 6 * t + 2, throughInterface(0, 3));
    set(fluxes, 6 * t + 3, throughInterface(1, 2));
    set(fluxes, 6 * t + 4, throughInterface(1, 3));
    set(fluxes, 6 * t + 5, throughInterface(2, 3));
    const twelfth = (1.0 / 12) * (crossing(0, 0) + crossing(1, 1) + crossing(2, 2) + crossing(3, 3));
    const vertices = v128.load(verticesOf(t));
    const below = i32x4.neg(
      i32x4.add(
        i32x4.add(above(vertices, t, 0), above(vertices, t, 1)),
        i32x4.add(above(vertices, t, 2), above(vertices, t, 3)),
      ),
    );
    shareFace(t, 0, vertices, below, twelfth, shares);
    shareFace(t, 1, vertices, below, twelfth, shares);
    shareFace(t, 2, vertices, below, twelfth, shares);
    shareFace(t, 3, vertices, below, twelfth, shares);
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
      const moment = moments ? get(moments, 3 * n + k) : faceMoment(side & 3, corner);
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
