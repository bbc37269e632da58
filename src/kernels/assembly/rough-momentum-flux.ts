// addMomentumFluxes with mean slopes, and addTransposedStress, in one pass and in single precision; see four-faces.ts.
import {
  across,
  areasAlong,
  column,
  conductances,
  dots,
  fourFluxes,
  larger,
  onInterfaces,
  rise,
  sumOfFaces,
  throughputs,
  times,
} from './four-faces';
import {
  cellOf,
  cellsOf,
  slopeMarksOf,
  upwindCellsOf,
  upwindWeightsOf,
  verticesOf,
  viscosityOf,
  volumeOf,
} from './mesh';
import { prefetch } from './prefetch';
import {
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat32s,
  OptionalFloat64s,
  OptionalInt32s,
  addVector,
  broadcast,
  get,
  get32,
  int,
  lanes,
  madd32,
  narrow,
  setLanes,
  sub,
  widenFirst,
  widenSecond,
  zero,
} from './simd';

/** For each k and axis: first the upwind values, and then the slopes. */
const table = memory.data(144, 16);

function slope(k: i32, axis: i32): v128 {
  return lanes(table, 3 * (k - 1) + axis);
}

function setSlope(k: i32, axis: i32, value: v128): void {
  setLanes(table, 3 * (k - 1) + axis, value);
}

/** Where the stencil of face a has its entry for face a xor k. */
function entryOf(k: i32, a: i32): i32 {
  return 3 * a + (a ^ k) - <i32>((a ^ k) > a);
}

/** Returns their weights. */
function gatherUpwind(k: i32, t: i32, velocity: Float32s): v128 {
  const cells = upwindCellsOf(t);
  const weights = upwindWeightsOf(t);
  const a = lanes(velocity, int(cells, entryOf(k, 0)));
  const b = lanes(velocity, int(cells, entryOf(k, 1)));
  const c = lanes(velocity, int(cells, entryOf(k, 2)));
  const d = lanes(velocity, int(cells, entryOf(k, 3)));
  setSlope(k, 0, column(0, a, b, c, d));
  setSlope(k, 1, column(1, a, b, c, d));
  setSlope(k, 2, column(2, a, b, c, d));
  return f32x4(
    get32(weights, entryOf(k, 0)),
    get32(weights, entryOf(k, 1)),
    get32(weights, entryOf(k, 2)),
    get32(weights, entryOf(k, 3)),
  );
}

/** The mean of the four values less each face's own. */
function toMean(w: v128): v128 {
  return times(f32x4.add(f32x4.add(rise(1, w), rise(2, w)), rise(3, w)), 0.25);
}

/** As fillRow of slopes.ts. */
function findSlopes(axis: i32, w: v128, l1: v128, l2: v128, l3: v128): void {
  const d1 = f32x4.sub(slope(1, axis), w);
  const d2 = f32x4.sub(slope(2, axis), w);
  const d3 = f32x4.sub(slope(3, axis), w);
  const centres = f32x4.add(dots(d1, d2, d3, l1, l2, l3), toMean(w));
  setSlope(1, axis, times(f32x4.sub(f32x4.add(d1, rise(1, w)), centres), 0.5));
  setSlope(2, axis, times(f32x4.sub(f32x4.add(d2, rise(2, w)), centres), 0.5));
  setSlope(3, axis, times(f32x4.sub(f32x4.add(d3, rise(3, w)), centres), 0.5));
}

function facesIn(bits: i32): v128 {
  return i32x4.ne(v128.and(i32x4.splat(bits), i32x4(1, 2, 4, 8)), zero());
}

function replaceSlope(k: i32, axis: i32, value: v128, where: v128): void {
  setSlope(k, axis, v128.bitselect(value, slope(k, axis), where));
}

/** What the faces that lend have toward each face. */
function sumLent(borrowing: v128, first: v128, second: v128, third: v128): v128 {
  const two = f32x4.add(across(1, v128.andnot(first, borrowing)), across(2, v128.andnot(second, borrowing)));
  return f32x4.add(two, across(3, v128.andnot(third, borrowing)));
}

/** As in slopes.ts. */
function borrowSlopes(axis: i32, w: v128, borrowing: v128, lenders: v128): void {
  const lent = sumLent(borrowing, slope(1, axis), slope(2, axis), slope(3, axis));
  const upwind = madd32(toMean(w), lent, f32x4.div(f32x4.splat(2), lenders));
  const found = f32x4.gt(lenders, zero());
  replaceSlope(1, axis, across(1, upwind), v128.and(borrowing, across(1, found)));
  replaceSlope(2, axis, across(2, upwind), v128.and(borrowing, across(2, found)));
  replaceSlope(3, axis, across(3, upwind), v128.and(borrowing, across(3, found)));
}

/** As in slopes.ts. S_a·S_a / |T| is the sum of the face's conductances. */
function keepNormalSlopes(axis: i32, w: v128, walls: v128, c1: v128, c2: v128, c3: v128): void {
  const factor = f32x4.div(f32x4.splat(0.25), f32x4.add(f32x4.add(c1, c2), c3));
  const normal = f32x4.mul(dots(rise(1, w), rise(2, w), rise(3, w), c1, c2, c3), factor);
  replaceSlope(1, axis, normal, walls);
  replaceSlope(2, axis, normal, walls);
  replaceSlope(3, axis, normal, walls);
}

/** ½ (q + α) on each face's own side, which is what its slope counts for in the flux. */
function slopeFactors(
  k: i32,
  t: i32,
  wx: v128,
  wy: v128,
  wz: v128,
  sx: v128,
  sy: v128,
  sz: v128,
  upwinding: v128,
  damping: v128,
): v128 {
  const lx = f32x4.add(wx, slope(k, 0));
  const ly = f32x4.add(wy, slope(k, 1));
  const lz = f32x4.add(wz, slope(k, 2));
  const halfQ = times(fourFluxes(k, t, lx, ly, lz, sx, sy, sz), 0.125);
  return madd32(f32x4.add(halfQ, damping), larger(k, halfQ), upwinding);
}

function thinTies(k: i32, ties: Float32s, place: i32): v128 {
  return onInterfaces(k, get32(ties, 6 * place + k - 1), get32(ties, 6 * place + 6 - k));
}

/** Each face's own value times the volume flux, less the flux, leaves only differences. */
function gain(k: i32, axis: i32, w: v128, factor: v128, tie: v128): v128 {
  return madd32(rise(k, f32x4.mul(factor, slope(k, axis))), tie, rise(k, w));
}

function gains(axis: i32, w: v128, push: v128, f1: v128, f2: v128, f3: v128, t1: v128, t2: v128, t3: v128): v128 {
  const two = f32x4.add(gain(1, axis, w, f1, t1), gain(2, axis, w, f2, t2));
  return f32x4.add(two, f32x4.add(gain(3, axis, w, f3, t3), sumOfFaces(push)));
}

/** (p_a − p_0) / 12, where the difference is still in double precision. */
function pressureRises(pressure: Float64s, t: i32): v128 {
  const vertices = verticesOf(t);
  const base = broadcast(pressure, int(vertices, 0));
  const first = f64x2.replace_lane(base, 1, get(pressure, int(vertices, 1)));
  const second = f64x2(get(pressure, int(vertices, 2)), get(pressure, int(vertices, 3)));
  return times(narrow(sub(first, base), sub(second, base)), <f32>(1.0 / 12));
}

/** The varying viscosity on the other side, or the side's own where there is none. */
function beyond(side: i32, sidesOfCell: Int32s, viscosities: Float64s): f64 {
  const twin = int(sidesOfCell, 2 * cellOf(side)) + int(sidesOfCell, 2 * cellOf(side) + 1) - side;
  return get(viscosities, (twin + ((side - twin) & (twin >> 31))) >> 2);
}

/** From each face's ν to the harmonic mean with its neighbour's, over |T|. */
function viscosityJumps(t: i32, own: f32, sidesOfCell: Int32s, viscosities: Float64s): v128 {
  const first = f64x2(beyond(4 * t, sidesOfCell, viscosities), beyond(4 * t + 1, sidesOfCell, viscosities));
  const second = f64x2(beyond(4 * t + 2, sidesOfCell, viscosities), beyond(4 * t + 3, sidesOfCell, viscosities));
  const steps = narrow(sub(first, broadcast(viscosities, t)), sub(second, broadcast(viscosities, t)));
  const shares = f32x4.div(steps, f32x4.add(steps, f32x4.splat(2 * own)));
  return times(v128.and(shares, f32x4.ne(steps, zero())), own / <f32>volumeOf(t));
}

function riseAlong(k: i32, wx: v128, wy: v128, wz: v128, sx: v128, sy: v128, sz: v128): v128 {
  return dots(rise(k, wx), rise(k, wy), rise(k, wz), sx, sy, sz);
}

/** One component of Σ_c (W_c·S_a) S_c − (Σ_c W_c·S_c) S_a. */
function transposed(s: v128, n1: v128, n2: v128, n3: v128, outflow: v128): v128 {
  return f32x4.sub(dots(n1, n2, n3, across(1, s), across(2, s), across(3, s)), f32x4.mul(outflow, s));
}

function addGain(t: i32, a: i32, gx: v128, gy: v128, gz: v128, residual: Float64s): void {
  const gain = column(a, gx, gy, gz, zero());
  addVector(residual, int(cellsOf(t), a), widenFirst(gain), widenSecond(gain));
}

/** `velocity` is that of narrowVectors, and `areas` those of narrowAreas. */
export function addRoughMomentumFluxes(
  count: i32,
  list: OptionalInt32s,
  areas: Float32s,
  sidesOfCell: Int32s,
  velocity: Float32s,
  pressure: Float64s,
  viscosity: f64,
  varyingViscosity: OptionalFloat64s,
  upwinding: f32,
  crosswind: OptionalFloat32s,
  thinPlaces: Int32s,
  ties: Float32s,
  residual: Float64s,
): void {
  for (let n = 0; n < count; n++) {
    const t = list ? int(list, n) : n;
    if (!list) prefetch(t, velocity, 16);
    if (!list) prefetch(t, residual, 32);
    const w0 = lanes(velocity, int(cellsOf(t), 0));
    const w1 = lanes(velocity, int(cellsOf(t), 1));
    const w2 = lanes(velocity, int(cellsOf(t), 2));
    const w3 = lanes(velocity, int(cellsOf(t), 3));
    const wx = column(0, w0, w1, w2, w3);
    const wy = column(1, w0, w1, w2, w3);
    const wz = column(2, w0, w1, w2, w3);
    const l1 = gatherUpwind(1, t, velocity);
    const l2 = gatherUpwind(2, t, velocity);
    const l3 = gatherUpwind(3, t, velocity);
    findSlopes(0, wx, l1, l2, l3);
    findSlopes(1, wy, l1, l2, l3);
    findSlopes(2, wz, l1, l2, l3);

    const sx = areasAlong(0, areas, t);
    const sy = areasAlong(1, areas, t);
    const sz = areasAlong(2, areas, t);
    const volume = <f32>volumeOf(t);
    const c1 = conductances(1, sx, sy, sz, volume);
    const c2 = conductances(2, sx, sy, sz, volume);
    const c3 = conductances(3, sx, sy, sz, volume);
    const marks = slopeMarksOf(t);
    if (marks & 15) {
      const borrowing = facesIn(marks);
      const lenders = sumLent(borrowing, f32x4.splat(1), f32x4.splat(1), f32x4.splat(1));
      borrowSlopes(0, wx, borrowing, lenders);
      borrowSlopes(1, wy, borrowing, lenders);
      borrowSlopes(2, wz, borrowing, lenders);
    }
    if (marks >> 4) {
      const walls = facesIn(marks >> 4);
      keepNormalSlopes(0, wx, walls, c1, c2, c3);
      keepNormalSlopes(1, wy, walls, c1, c2, c3);
      keepNormalSlopes(2, wz, walls, c1, c2, c3);
    }

    const nu = <f32>viscosityOf(t, viscosity, varyingViscosity);
    const upwind = f32x4.splat(marks ? 2 : 2 * upwinding);
    const damping = crosswind ? times(throughputs(t, wx, wy, wz, sx, sy, sz), 0.25 * get32(crosswind, t)) : zero();
    let f1 = slopeFactors(1, t, wx, wy, wz, sx, sy, sz, upwind, damping);
    let f2 = slopeFactors(2, t, wx, wy, wz, sx, sy, sz, upwind, damping);
    let f3 = slopeFactors(3, t, wx, wy, wz, sx, sy, sz, upwind, damping);
    const thin = int(thinPlaces, t);
    if (thin >= 0) {
      f1 = f32x4.add(f1, times(thinTies(1, ties, thin), nu));
      f2 = f32x4.add(f2, times(thinTies(2, ties, thin), nu));
      f3 = f32x4.add(f3, times(thinTies(3, ties, thin), nu));
    }
    const t1 = f32x4.add(across(1, f1), times(c1, nu));
    const t2 = f32x4.add(across(2, f2), times(c2, nu));
    const t3 = f32x4.add(across(3, f3), times(c3, nu));
    const p = pressureRises(pressure, t);
    let gx = gains(0, wx, f32x4.mul(p, sx), f1, f2, f3, t1, t2, t3);
    let gy = gains(1, wy, f32x4.mul(p, sy), f1, f2, f3, t1, t2, t3);
    let gz = gains(2, wz, f32x4.mul(p, sz), f1, f2, f3, t1, t2, t3);

    if (varyingViscosity) {
      const jumps = viscosityJumps(t, nu, sidesOfCell, varyingViscosity);
      const n1 = riseAlong(1, wx, wy, wz, sx, sy, sz);
      const n2 = riseAlong(2, wx, wy, wz, sx, sy, sz);
      const n3 = riseAlong(3, wx, wy, wz, sx, sy, sz);
      const outflow = f32x4.neg(f32x4.add(f32x4.add(across(1, n1), across(2, n2)), across(3, n3)));
      gx = madd32(gx, jumps, transposed(sx, n1, n2, n3, outflow));
      gy = madd32(gy, jumps, transposed(sy, n1, n2, n3, outflow));
      gz = madd32(gz, jumps, transposed(sz, n1, n2, n3, outflow));
    }
    addGain(t, 0, gx, gy, gz, residual);
    addGain(t, 1, gx, gy, gz, residual);
    addGain(t, 2, gx, gy, gz, residual);
    addGain(t, 3, gx, gy, gz, residual);
  }
}
