// Where the cells, the vertices and the faces lie, as three numbers a point.
import { activeTetrahedra, cornerAt, otherFace, ownedCells, vertexOf } from './mesh';
import { Float64s, Int32s, get, int, record, set } from './simd';

const THIRD = 1.0 / 3;

/** Corner `place` of a side, in the order of its tetrahedron's. */
function cornerOfSide(side: i32, place: i32): Float64s {
  return cornerAt((side & ~3) + otherFace(side & 3, place));
}

function copyPoint(point: Float64s, out: Float64s): void {
  v128.store(out, v128.load(point));
  set(out, 2, get(point, 2));
}

export function findCellCentres(sidesOfCell: Int32s, out: Float64s): void {
  for (let i = 0; i < ownedCells; i++) {
    const side = int(sidesOfCell, 2 * i);
    for (let axis = 0; axis < 3; axis++) {
      const two = THIRD * get(cornerOfSide(side, 0), axis) + THIRD * get(cornerOfSide(side, 1), axis);
      set(out, 3 * i + axis, two + THIRD * get(cornerOfSide(side, 2), axis));
    }
  }
}

export function findVertexPositions(owned: i32, out: Float64s): void {
  for (let side = 4 * activeTetrahedra - 1; side >= 0; side--)
    if (vertexOf(side) < owned) copyPoint(cornerAt(side), record(out, vertexOf(side), 24));
}

/** For each side ten numbers: its corners, and the label. */
export function listTriangles(count: i32, sides: Int32s, label: f64, out: Float64s): void {
  for (let n = 0; n < count; n++) {
    for (let k = 0; k < 3; k++) copyPoint(cornerOfSide(int(sides, n), k), record(out, 10 * n + 3 * k, 8));
    set(out, 10 * n + 9, label);
  }
}

/** The lowest and the highest corner of the box that leaves this margin around the points. */
export function enclosePoints(count: i32, points: Float64s, margin: f64, box: Float64s): void {
  for (let axis = 0; axis < 3; axis++) {
    let low: f64 = Infinity;
    let high: f64 = -Infinity;
    for (let i = 0; i < count; i++) {
      const x = get(points, 3 * i + axis);
      if (x < low) low = x;
      if (x > high) high = x;
    }
    set(box, axis, low - margin);
    set(box, 3 + axis, high + margin);
  }
}
