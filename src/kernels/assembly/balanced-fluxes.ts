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
  dot,
  firstLanes,
  get,
  increase,
  int,
  madd,
  mul,
  record,
  scale,
  secondLanes,
  set,
  splat,
  sum4,
} from './simd';

/** A cell's shares are in the order of its vertices' numbers. */
export function shareAt(t: i32, a: i32, vertex: i32): i32 {
  const vertices = verticesOf(t);
  let place = 0;
  for (let k = 0; k < 3; k++) place += <i32>(int(vertices, otherFace(a, k)) < vertex);
  return 3 * int(cellsOf(t), a) + place;
}

/** ¼ u_c·S_a at 4c + a; and in two more rows what each face adds to its fluxes, and to its moments. */
const crossings = memory.data(192, 16);
const FLUX_ROW = 4;
const MOMENT_ROW = 5;

function crossing(c: i32, a: i32): f64 {
  return get(crossings, 4 * c + a);
}

/** Of faces a and a + 1. */
function twoCrossings(c: i32, a: i32): usize {
  return record(crossings, 4 * c + a, 8);
}

/** A quarter of one component of the areas of faces a and a + 1. */
function quarterAreas(t: i32, a: i32, axis: i32): v128 {
  return scale(f64x2(get(areasOf(t), 3 * a + axis), get(areasOf(t), 3 * a + 3 + axis)), 0.25);
}

/** For faces a and a + 1, with u_c = W̃_c + shift. */
function findCrossings(t: i32, a: i32, predicted: Float64s, shiftXY: v128, shiftZ: v128): void {
  const x = quarterAreas(t, a, 0);
  const y = quarterAreas(t, a, 1);
  const z = quarterAreas(t, a, 2);
  const inPlane = madd(mul(x, firstLanes(shiftXY, shiftXY)), y, secondLanes(shiftXY, shiftXY));
  const shared = madd(inPlane, z, firstLanes(shiftZ, shiftZ));
  setCrossings(t, 0, a, predicted, shared, x, y, z);
  setCrossings(t, 1, a, predicted, shared, x, y, z);
  setCrossings(t, 2, a, predicted, shared, x, y, z);
  setCrossings(t, 3, a, predicted, shared, x, y, z);
}

function setCrossings(t: i32, c: i32, a: i32, predicted: Float64s, shared: v128, x: v128, y: v128, z: v128): void {
  const w = record(predicted, int(cellsOf(t), c), 32);
  const first = madd(shared, x, v128.load64_splat(w));
  v128.store(twoCrossings(c, a), madd(madd(first, y, v128.load64_splat(w, 8)), z, v128.load64_splat(w, 16)));
}

/** For faces a and a + 1, once the crossings are whole. */
function sumCrossings(a: i32): void {
  const first = v128.load(twoCrossings(a, a));
  const second = v128.load(twoCrossings(a + 1, a));
  const sum = sum4(first, second, v128.load(twoCrossings(a ^ 2, a)), v128.load(twoCrossings(a ^ 3, a)));
  const own = v128.shuffle<f64>(first, second, 0, 3);
  v128.store(twoCrossings(FLUX_ROW, a), madd(own, sum, splat(-0.25)));
  v128.store(twoCrossings(MOMENT_ROW, a), madd(own, sum, splat(1.0 / 3)));
}

/** (u_a + u_b − mean u)·(S_b − S_a) / 4 */
function throughInterface(a: i32, b: i32): f64 {
  return crossing(a, b) - crossing(b, a) + (crossing(FLUX_ROW, b) - crossing(FLUX_ROW, a));
}

/** ∫ u·n z over face a, for the hat function z of a corner: u is Σ u_c − 3 u_corner at that corner. */
function faceMoment(a: i32, corner: i32): f64 {
  return crossing(MOMENT_ROW, a) - crossing(corner, a);
}

/** −1 for each of the four vertices whose number is above that of vertex a. */
function above(vertices: v128, t: i32, a: i32): v128 {
  return i32x4.gt_s(vertices, v128.load32_splat(record(verticesOf(t), a, 4)));
}

/** As shareAt for all the corners at once, given how many of the four vertices lie below each. */
function shareFace(t: i32, a: i32, vertices: v128, below: v128, twelfth: f64, shares: Float64s): void {
  const own = record(shares, int(cellsOf(t), a), 24);
  const places = i32x4.shl(i32x4.add(below, above(vertices, t, a)), 3);
  const common = twelfth - crossing(MOMENT_ROW, a);
  if (a != 0) increase(own + <usize>i32x4.extract_lane(places, 0), 0, common + crossing(0, a));
  if (a != 1) increase(own + <usize>i32x4.extract_lane(places, 1), 0, common + crossing(1, a));
  if (a != 2) increase(own + <usize>i32x4.extract_lane(places, 2), 0, common + crossing(2, a));
  if (a != 3) increase(own + <usize>i32x4.extract_lane(places, 3), 0, common + crossing(3, a));
}

/** Finds the crossings of u = W̃ − ∇φ. `openFaces` has a bit for each face with a given pressure. */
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
  findCrossings(t, 0, predicted, pxy, pz);
  findCrossings(t, 2, predicted, pxy, pz);
  const open = <i32>load<u8>(record(openFaces, t, 1));
  for (let face = 0; open >> face; face++) {
    if (!((open >> face) & 1)) continue;
    const sxy = mul(areaXY(areasOf(t), face), factorXY);
    const sz = mul(areaZ(areasOf(t), face), factorZ);
    for (let c = 0; c < 4; c++) {
      const push = 0.25 * openPush(t, face, c, potential, 0);
      for (let a = 0; a < 4; a++)
        increase(crossings, 4 * c + a, push * dot(sxy, sz, areaXY(areasOf(t), a), areaZ(areasOf(t), a)));
    }
  }
  sumCrossings(0);
  sumCrossings(2);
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
    const twelfth = (1.0 / 3) * (crossing(0, 0) + crossing(1, 1) + crossing(2, 2) + crossing(3, 3));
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
