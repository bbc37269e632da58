// The pressure's Laplacian, a row at a time; see solver/pressure/matrix.ts. The sides opposite vertex v are
// sides[around[v]] up to around[v + 1].
import {
  activeTetrahedra,
  areaProduct,
  cellOf,
  cornerAt,
  edgeSquare,
  outwardXY,
  outwardZ,
  vertexOf,
  volumeOf,
} from './mesh';
import { weightXY, weightZ } from './projection-weights';
import { entryAmong, isNew } from './row-entries';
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
  set,
  setInt,
  setLanes,
  splat,
  twoDots,
} from './simd';
import { hasSmallFace, tieBetween } from './thin-cells';

/** Half of 12 × the force on cell c from a unit pressure at the corner opposite a side, with these faces open. */
function unitForce(side: i32, c: i32, open: i32, z: bool): v128 {
  let force = z ? outwardZ(side) : outwardXY(side);
  for (let a = 0; a < 4; a++) {
    if (!((open >> a) & 1) || a == (side & 3)) continue;
    const face = (side & ~3) + a;
    force = madd(force, splat(c == a ? 4 : c == (side & 3) ? -2 : 1), z ? outwardZ(face) : outwardXY(face));
  }
  return force;
}

/** Σ_c F_c·G_c / (|T|/4), for the forces of the corners opposite two sides, with a weight along each axis. */
function entryOf(side: i32, other: i32, open: i32, wxy: v128, wz: v128): f64 {
  const volume = volumeOf(side >> 2);
  if (!open)
    return dot(mul(wxy, outwardXY(side)), mul(wz, outwardZ(side)), outwardXY(other), outwardZ(other)) / (9 * volume);
  let sum: f64 = 0;
  for (let c = 0; c < 4; c++) {
    const fxy = mul(wxy, unitForce(side, c, open, false));
    const fz = mul(wz, unitForce(side, c, open, true));
    sum += dot(fxy, fz, unitForce(other, c, open, false), unitForce(other, c, open, true));
  }
  return sum / (36 * volume);
}

/** Axial weights count by their harmonic mean over the parts of the edge. */
function weightAlong(side: i32, other: i32, weights: OptionalFloat64s, axial: bool): f64 {
  if (!axial) return weights ? get(weights, side >> 2) : 1;
  let square: f64 = 0;
  let resistance: f64 = 0;
  for (let axis = 0; axis < 3; axis++) {
    const part = get(cornerAt(side), axis) - get(cornerAt(other), axis);
    square += part * part;
    resistance += (part * part) / get(weights, (side & ~3) + axis);
  }
  return square / resistance;
}

/** What a tetrahedron adds to the row of the corner opposite a side, in the columns of that side xor 0, 1, 2 and 3. */
const valueParts = memory.data(32, 16);
const tieParts = memory.data(32, 16);

function findAnyParts(side: i32, openFaces: Bytes, weights: OptionalFloat64s, axial: bool): void {
  const t = side >> 2;
  const open = <i32>load<u8>(record(openFaces, t, 1));
  for (let flip = 0; flip < 4; flip++) {
    const other = side ^ flip;
    set(valueParts, flip, entryOf(side, other, open, weightXY(weights, axial, t), weightZ(weights, axial, t)));
    if (flip) set(tieParts, flip, (weightAlong(side, other, weights, axial) * volumeOf(t)) / edgeSquare(side, other));
  }
}

/** The same for one weight, and no open face. */
function findPlainParts(side: i32, weight: f64): void {
  const volume = volumeOf(side >> 2);
  const factors = f64x2.div(f64x2(weight, weight * volume), f64x2(9 * volume, edgeSquare(side, side ^ 1)));
  const sxy = mul(outwardXY(side), firstLanes(factors, factors));
  const sz = mul(outwardZ(side), firstLanes(factors, factors));
  setLanes(valueParts, 0, twoDots(outwardXY(side), outwardZ(side), outwardXY(side ^ 1), outwardZ(side ^ 1), sxy, sz));
  setLanes(
    valueParts,
    1,
    twoDots(outwardXY(side ^ 2), outwardZ(side ^ 2), outwardXY(side ^ 3), outwardZ(side ^ 3), sxy, sz),
  );
  setLanes(tieParts, 0, factors);
  setLanes(
    tieParts,
    1,
    f64x2.div(splat(weight * volume), f64x2(edgeSquare(side, side ^ 2), edgeSquare(side, side ^ 3))),
  );
}

function isOpen(vertex: i32, vertexOutlets: Int32s): bool {
  return int(vertexOutlets, vertex) >= 0;
}

/** Returns the number of entries. */
export function countPressureEntries(count: i32, around: Int32s, sides: Int32s, seen: Int32s): i32 {
  let entries = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    entries += isNew(vertex, vertex, seen);
    for (let k = int(around, vertex); k < int(around, vertex + 1); k++)
      for (let flip = 1; flip < 4; flip++) entries += isNew(vertexOf(int(sides, k) ^ flip), vertex, seen);
  }
  return entries;
}

export function assemblePressure(
  count: i32,
  around: Int32s,
  sides: Int32s,
  openFaces: Bytes,
  vertexOutlets: Int32s,
  weights: OptionalFloat64s,
  axial: bool,
  places: Int32s,
  starts: Int32s,
  columns: Int32s,
  values: Float64s,
  ties: Float64s,
): void {
  for (let vertex = 0; vertex < count; vertex++) {
    let diagonal: f64 = 0;
    let tieSum: f64 = 0;
    const first = int(starts, vertex);
    let end = first;
    for (let k = int(around, vertex); k < int(around, vertex + 1); k++) {
      const side = int(sides, k);
      const t = side >> 2;
      if (axial || load<u8>(record(openFaces, t, 1))) findAnyParts(side, openFaces, weights, axial);
      else findPlainParts(side, weights ? get(weights, t) : 1);
      diagonal += get(valueParts, 0);
      for (let flip = 1; flip < 4; flip++) {
        const other = vertexOf(side ^ flip);
        const entry = entryAmong(other, first, end, places, columns);
        end += <i32>(entry == end);
        increase(values, entry, get(valueParts, flip));
        tieSum += get(tieParts, flip);
        // An open vertex is all but fixed, and so joins no inner one. But layers that cross the boundary tie it to others.
        if (isOpen(vertex, vertexOutlets) == isOpen(other, vertexOutlets)) increase(ties, entry, -get(tieParts, flip));
      }
    }
    const entry = entryAmong(vertex, first, end, places, columns);
    setInt(starts, vertex + 1, end + <i32>(entry == end));
    increase(values, entry, diagonal);
    increase(ties, entry, tieSum);
  }
}

/** Adds the diagonal of its diffusion to each cell: Σ |S|² / |T|, and the ties of the faces that are `small`. */
export function addStiffnesses(small: f64, stiffnesses: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    const thin = hasSmallFace(small, t);
    for (let side = 4 * t; side < 4 * t + 4; side++) {
      let stiffness = areaProduct(side, side) / volumeOf(t);
      for (let flip = 1; thin && flip < 4; flip++) stiffness += tieBetween(small, side, side ^ flip);
      increase(stiffnesses, cellOf(side), stiffness);
    }
  }
}

/** Adds S_vv of solver/pressure/rotational-weights.ts to each vertex, without the open faces' part. */
export function addPressureResponses(stiffnesses: Float64s, mobility: Float64s, responses: Float64s): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    let compliance: f64 = 0;
    for (let side = 4 * t; side < 4 * t + 4; side++)
      if (get(mobility, cellOf(side)) > 0) compliance += 1 / get(stiffnesses, cellOf(side));
    for (let side = 4 * t; side < 4 * t + 4; side++)
      increase(responses, vertexOf(side), (compliance * areaProduct(side, side)) / 72);
  }
}
