// Fills the arrays of mesh.ts, for solver/geometry.ts.
import {
  activeTetrahedra,
  areaProduct,
  areasOf,
  cellOf,
  cellVolumes,
  conductancesOf,
  cornerAt,
  edgeSquare,
  neighbours,
  otherFace,
  ownedCells,
  upwindCellsOf,
  upwindWeightsOf,
  vertexOf,
  verticesOf,
  volumeOf,
} from './mesh';
import { Bytes, Float64s, Int32s, get, increase, int, record, set, set32, setInt } from './simd';

/** Beyond this a slope would extrapolate from a sliver, a far smaller neighbour or a curved layer, and amplify errors. */
const LARGEST_WEIGHT: f32 = 2;

/** out = (q − o) × (p − o) / 2 */
function setArea(out: Float64s, o: Float64s, p: Float64s, q: Float64s): void {
  for (let axis = 0; axis < 3; axis++) {
    const i = (axis + 1) % 3;
    const j = (axis + 2) % 3;
    const product =
      (get(q, i) - get(o, i)) * (get(p, j) - get(o, j)) - (get(q, j) - get(o, j)) * (get(p, i) - get(o, i));
    set(out, axis, product / 2);
  }
}

/** The areas and the volumes, of which each cell and each vertex gets a quarter. */
export function measureTetrahedra(count: i32, volumes: Float64s, vertexVolumes: Float64s): void {
  for (let t = 0; t < count; t++) {
    const faces = areasOf(t);
    const o = cornerAt(4 * t);
    const p = cornerAt(4 * t + 1);
    setArea(record(faces, 1, 24), o, cornerAt(4 * t + 2), cornerAt(4 * t + 3));
    setArea(record(faces, 2, 24), o, cornerAt(4 * t + 3), p);
    setArea(record(faces, 3, 24), o, p, cornerAt(4 * t + 2));
    let product: f64 = 0;
    for (let axis = 0; axis < 3; axis++) {
      set(faces, axis, -(get(faces, 3 + axis) + get(faces, 6 + axis) + get(faces, 9 + axis)));
      product += (get(p, axis) - get(o, axis)) * get(faces, 3 + axis);
    }
    const volume = -product / 3;
    set(volumes, t, volume);
    for (let side = 4 * t; side < 4 * t + 4; side++) {
      increase(vertexVolumes, vertexOf(side), volume / 4);
      increase(cellVolumes, cellOf(side), volume / 4);
    }
  }
}

/** Two sides a cell: first that of the tetrahedron with the lower id, and −1 where there is no other. */
export function pairSides(count: i32, ids: Int32s, cellCount: i32, sidesOfCell: Int32s): void {
  memory.fill(sidesOfCell, 0xff, 8 * <usize>cellCount);
  for (let side = 0; side < 4 * count; side++) {
    const at = 2 * cellOf(side);
    const other = int(sidesOfCell, at);
    const leads = other < 0 || int(ids, side >> 2) < int(ids, other >> 2);
    setInt(sidesOfCell, at, leads ? side : other);
    setInt(sidesOfCell, at + 1, leads ? other : side);
  }
}

/** A boundary cell is its own neighbour on the missing side. */
export function linkNeighbours(sidesOfCell: Int32s, rowOffsets: Bytes): void {
  for (let at = 0; at < 2 * ownedCells; at++) {
    const side = int(sidesOfCell, at);
    if (side >= 0) store<u8>(record(rowOffsets, side, 1), 3 * (at & 1));
    for (let k = 0; k < 3; k++)
      setInt(neighbours, 3 * at + k, side < 0 ? at >> 1 : cellOf((side & ~3) + otherFace(side & 3, k)));
  }
}

/** Galerkin: −S_a·S_b / |T|. Two-point: η·d / |d|², with d = (V_a − V_b)/3 between the nodes and η·d = |T|/2. */
export function findConductances(orthogonal: bool): void {
  for (let t = 0; t < activeTetrahedra; t++) {
    for (let a = 4 * t, ab = 0; a < 4 * t + 3; a++) {
      for (let b = a + 1; b < 4 * t + 4; b++)
        set(
          conductancesOf(t),
          ab++,
          orthogonal ? (4.5 * volumeOf(t)) / edgeSquare(a, b) : -areaProduct(a, b) / volumeOf(t),
        );
    }
  }
}

/** From a side's centre to its tetrahedron's, times −12: an offset that a periodic shift does not change. */
function offsetOf(side: i32, axis: i32): f64 {
  const first = side & ~3;
  return (
    get(cornerAt(first + ((side + 1) & 3)), axis) +
    get(cornerAt(first + ((side + 2) & 3)), axis) +
    get(cornerAt(first + ((side + 3) & 3)), axis) -
    3 * get(cornerAt(side), axis)
  );
}

/** Returns the largest weight. (x, y, z) is the side's offset. */
function fillStencil(side: i32, neighbour: i32, x: f64, y: f64, z: f64): f32 {
  const factor = 1 / (36 * volumeOf(neighbour));
  const corners = v128.load(verticesOf(neighbour));
  let largest: f32 = 0;
  for (let k = 0; k < 3; k++) {
    const vertex = vertexOf((side & ~3) + otherFace(side & 3, k));
    const there = 4 * neighbour + ctz(i32x4.bitmask(i32x4.eq(corners, i32x4.splat(vertex))));
    const area = record(areasOf(0), there, 24);
    const weight = <f32>(
      (1.0 / 3 + get(area, 0) * (factor * x) + get(area, 1) * (factor * y) + get(area, 2) * (factor * z))
    );
    setInt(upwindCellsOf(0), 3 * side + k, cellOf(there));
    set32(upwindWeightsOf(0), 3 * side + k, weight);
    largest = f32x4.extract_lane(f32x4.pmax(f32x4.splat(largest), f32x4.splat(abs(weight))), 0);
  }
  return largest;
}

/**
 * For each side and each of its corners: the cell opposite that corner in the neighbouring tetrahedron, and the
 * corner's barycentric weight, there, of this tetrahedron's centre. On the boundary, and where a weight is
 * too large, it is its own neighbour, which keeps linear fields exact.
 * The weights only shape a slope, so single precision does for them.
 */
export function findUpwindStencils(sidesOfCell: Int32s): void {
  for (let side = 0; side < 4 * activeTetrahedra; side++) {
    const twin = int(sidesOfCell, 2 * cellOf(side)) + int(sidesOfCell, 2 * cellOf(side) + 1) - side;
    const x = offsetOf(side, 0);
    const y = offsetOf(side, 1);
    const z = offsetOf(side, 2);
    if (twin < 0 || fillStencil(side, twin >> 2, x, y, z) > LARGEST_WEIGHT) fillStencil(side, side >> 2, x, y, z);
  }
}
