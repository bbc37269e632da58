// The subdomain's geometry, laid out by solver/geometry.ts. Face a of a tetrahedron lies opposite its vertex a.
// Its six interfaces are numbered 01, 02, 03, 12, 13, 23.
import {
  Bytes,
  Float32s,
  Float64s,
  Int32s,
  OptionalFloat64s,
  broadcast,
  dot,
  get,
  increase,
  int,
  madd,
  mul,
  record,
  scale,
  sub,
  xy,
  z0,
} from './simd';

export let activeTetrahedra: i32 = 0;
export let ownedCells: i32 = 0;
export let cellVolumes: Float64s = 0;
export let neighbours: Int32s = 0;
let tetrahedronCells: Int32s = 0;
let tetrahedronVertices: Int32s = 0;
let tetrahedronVolumes: Float64s = 0;
let areas: Float64s = 0;
let conductances: Float64s = 0;
let upwindCells: Int32s = 0;
let upwindWeights: Float32s = 0;
let rowOffsets: Bytes = 0;
let slopeMarks: Bytes = 0;
let points: Float64s = 0;
let tetrahedronPoints: Int32s = 0;
let layerAxis: i32 = 0;
let layerSqueezes: OptionalFloat64s = 0;
let drifts: OptionalFloat64s = 0;

/** In a plane flow, lengths along `axis` count for each tetrahedron's squeeze. */
export function bindMesh(
  active: i32,
  owned: i32,
  positions: Float64s,
  corners: Int32s,
  axis: i32,
  squeezes: OptionalFloat64s,
  cells: Int32s,
  vertices: Int32s,
  volumes: Float64s,
  faceAreas: Float64s,
  interfaceConductances: Float64s,
  stencilCells: Int32s,
  stencilWeights: Float32s,
  dualVolumes: Float64s,
  cellNeighbours: Int32s,
  neighbourOffsets: Bytes,
  boundarySlopeMarks: Bytes,
): void {
  activeTetrahedra = active;
  ownedCells = owned;
  points = positions;
  tetrahedronPoints = corners;
  layerAxis = axis;
  layerSqueezes = squeezes;
  tetrahedronCells = cells;
  tetrahedronVertices = vertices;
  tetrahedronVolumes = volumes;
  areas = faceAreas;
  conductances = interfaceConductances;
  upwindCells = stencilCells;
  upwindWeights = stencilWeights;
  cellVolumes = dualVolumes;
  neighbours = cellNeighbours;
  rowOffsets = neighbourOffsets;
  slopeMarks = boundarySlopeMarks;
}

/** Ten numbers a tetrahedron: the volume flux of a rotating frame through its interfaces, and out of its faces. */
export function bindFrames(frameFluxes: Float64s): void {
  drifts = frameFluxes;
}
export function hasFrames(): bool {
  return drifts != 0;
}
export function interfaceDrift(t: i32, ab: i32): f64 {
  return drifts ? get(record(drifts, t, 80), ab) : 0;
}
export function faceDrift(side: i32): f64 {
  return interfaceDrift(side >> 2, 6 + (side & 3));
}

export function cellsOf(t: i32): Int32s {
  return record(tetrahedronCells, t, 16);
}
export function verticesOf(t: i32): Int32s {
  return record(tetrahedronVertices, t, 16);
}
export function volumeOf(t: i32): f64 {
  return get(tetrahedronVolumes, t);
}
export function addAtVertices(t: i32, value: f64, sums: Float64s): void {
  increase(sums, int(verticesOf(t), 0), value);
  increase(sums, int(verticesOf(t), 1), value);
  increase(sums, int(verticesOf(t), 2), value);
  increase(sums, int(verticesOf(t), 3), value);
}
/** The uniform viscosity, plus the tetrahedron's own if there is one. */
export function viscosityOf(t: i32, uniform: f64, varying: OptionalFloat64s): f64 {
  return varying ? uniform + get(varying, t) : uniform;
}
/** The four outward area vectors S_a. */
export function areasOf(t: i32): Float64s {
  return record(areas, t, 96);
}
export function areaXY(faces: Float64s, a: i32): v128 {
  return v128.load(record(faces, a, 24));
}
export function areaZ(faces: Float64s, a: i32): v128 {
  return v128.load64_zero(record(faces, a, 24), 16);
}
/** Per interface, −S_a·S_b / |T|: the diffusive flux from a to b is D × conductance × (W_a − W_b). */
export function conductancesOf(t: i32): Float64s {
  return record(conductances, t, 48);
}
export function upwindCellsOf(t: i32): Int32s {
  return record(upwindCells, t, 48);
}
export function upwindWeightsOf(t: i32): Float32s {
  return record(upwindWeights, t, 48);
}
/** Four bits for the faces that borrow their slopes, and four for those that keep only a normal one. */
export function slopeMarksOf(t: i32): i32 {
  return <i32>load<u8>(record(slopeMarks, t, 1));
}
/** Face `place` among the three other than a. */
export function otherFace(a: i32, place: i32): i32 {
  return place + <i32>(place >= a);
}
/** The three entries for the other faces of t, in the row of the cell on face a. They start at 0 or 3 among its six. */
export function couplingsOf(couplings: Float32s, t: i32, a: i32): Float32s {
  const offset = <i32>load<u8>(record(rowOffsets, t, 4) + <usize>a);
  return record(record(couplings, int(cellsOf(t), a), 24), offset, 4);
}
function couplingAt(couplings: Float32s, t: i32, a: i32, b: i32): usize {
  return record(couplingsOf(couplings, t, a), b > a ? b - 1 : b, 4);
}
export function setCoupling(couplings: Float32s, t: i32, a: i32, b: i32, value: f64): void {
  store<f32>(couplingAt(couplings, t, a, b), <f32>value);
}
export function addCoupling(couplings: Float32s, t: i32, a: i32, b: i32, value: f32): void {
  const at = couplingAt(couplings, t, a, b);
  store<f32>(at, load<f32>(at) + value);
}

// A side, 4 t + a, is face a of tetrahedron t.
export function cellOf(side: i32): i32 {
  return int(cellsOf(0), side);
}
/** The vertex opposite a side, and its position. */
export function vertexOf(side: i32): i32 {
  return int(verticesOf(0), side);
}
export function cornerAt(side: i32): Float64s {
  return record(points, int(tetrahedronPoints, side), 24);
}
export function outwardXY(side: i32): v128 {
  return areaXY(areasOf(0), side);
}
export function outwardZ(side: i32): v128 {
  return areaZ(areasOf(0), side);
}

/** S_a·S_b, for two sides. */
export function areaProduct(first: i32, second: i32): f64 {
  const a = record(areas, first, 24);
  const b = record(areas, second, 24);
  return get(a, 0) * get(b, 0) + get(a, 1) * get(b, 1) + get(a, 2) * get(b, 2);
}

function edgeAlong(first: i32, second: i32, axis: i32): f64 {
  const length = get(cornerAt(first), axis) - get(cornerAt(second), axis);
  return layerSqueezes && axis == layerAxis ? get(layerSqueezes, first >> 2) * length : length;
}

/** |edge|², between the corners opposite two sides of a tetrahedron. */
export function edgeSquare(first: i32, second: i32): f64 {
  const x = edgeAlong(first, second, 0);
  const y = edgeAlong(first, second, 1);
  const z = edgeAlong(first, second, 2);
  return x * x + y * y + z * z;
}

export function areaOfSide(side: i32): f64 {
  return sqrt(dot(outwardXY(side), outwardZ(side), outwardXY(side), outwardZ(side)));
}

/** Σ_a |W_a·S_a|: what enters a tetrahedron plus what leaves, in its own frame. */
export function throughputOf(t: i32, velocity: Float64s): f64 {
  let sum: f64 = 0;
  for (let side = 4 * t; side < 4 * t + 4; side++)
    sum += abs(
      dot(xy(velocity, cellOf(side)), z0(velocity, cellOf(side)), outwardXY(side), outwardZ(side)) - faceDrift(side),
    );
  return sum;
}

/** Σ_a (p_a − p_0) S_a. The difference keeps a large common value out of the sum. */
function vertexSum(field: Float64s, t: i32, s1: v128, s2: v128, s3: v128): v128 {
  const vertices = verticesOf(t);
  const base = broadcast(field, int(vertices, 0));
  let sum = mul(sub(broadcast(field, int(vertices, 1)), base), s1);
  sum = madd(sum, sub(broadcast(field, int(vertices, 2)), base), s2);
  return madd(sum, sub(broadcast(field, int(vertices, 3)), base), s3);
}
// −(|T|/4) ∇p = Σ p_a S_a / 12, for a vertex field: the push on each of the four cells of t.
export function pushXY(field: Float64s, t: i32): v128 {
  const faces = areasOf(t);
  return scale(vertexSum(field, t, areaXY(faces, 1), areaXY(faces, 2), areaXY(faces, 3)), 1.0 / 12);
}
export function pushZ(field: Float64s, t: i32): v128 {
  const faces = areasOf(t);
  return scale(vertexSum(field, t, areaZ(faces, 1), areaZ(faces, 2), areaZ(faces, 3)), 1.0 / 12);
}
