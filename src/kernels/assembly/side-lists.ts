// What the set-up needs to know of lists of boundary sides.
import { areaOfSide, cellOf, outwardXY, outwardZ, ownedCells, volumeOf } from './mesh';
import { Float32s, Float64s, Int32s, get, increase, int, narrow, scale, set, setInt, setLanes } from './simd';

export function sumAreas(count: i32, sides: Int32s): f64 {
  let sum: f64 = 0;
  for (let n = 0; n < count; n++) sum += areaOfSide(int(sides, n));
  return sum;
}

/** Each side's unit normal; and at its cell, its place in the list. */
export function findNormals(count: i32, sides: Int32s, normals: Float32s, places: Int32s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const factor = 1 / areaOfSide(side);
    setLanes(normals, n, narrow(scale(outwardXY(side), factor), scale(outwardZ(side), factor)));
    setInt(places, cellOf(side), n);
  }
}

/** Adds 1 to the count, and |S| / |T| to the nearness, of the four cells of each side's tetrahedron. */
export function countWalls(count: i32, sides: Int32s, counts: Float64s, nearness: Float64s): void {
  for (let n = 0; n < count; n++) {
    const side = int(sides, n);
    const inverseHeight = areaOfSide(side) / volumeOf(side >> 2);
    for (let face = side & ~3; face <= (side | 3); face++) {
      increase(counts, cellOf(face), 1);
      increase(nearness, cellOf(face), inverseHeight);
    }
  }
}

/**
 * Lists the owned cells that have a count and whose scalar is still free, and makes it prescribed. Each gets the harmonic
 * mean of its distances from the walls, and 1 / count as its weight. `mobility` has two numbers a cell.
 */
export function listWallCells(
  counts: Float64s,
  nearness: Float64s,
  mobility: Float64s,
  cells: Int32s,
  distances: Float64s,
  weights: Float64s,
): i32 {
  let length = 0;
  for (let i = 0; i < ownedCells; i++) {
    if (get(counts, i) == 0 || get(mobility, 2 * i) == 0) continue;
    set(mobility, 2 * i, 0);
    set(weights, i, 1 / get(counts, i));
    set(distances, length, get(counts, i) / get(nearness, i));
    setInt(cells, length++, i);
  }
  return length;
}

/** Notes a label, and each side's place in the list, at its cell. */
export function noteSides(count: i32, sides: Int32s, label: i32, labels: Int32s, places: Int32s): void {
  for (let n = 0; n < count; n++) {
    setInt(labels, cellOf(int(sides, n)), label);
    setInt(places, cellOf(int(sides, n)), n);
  }
}
