import { FACE_CORNERS, type Mesh, type Point } from './mesh.js';

export interface Box {
  min: Point;
  max: Point;
  cells: Point;
  /** Per axis, the size of the middle cells over that of the end cells. */
  grading?: Point;
}

const AXIS_ORDERS = [
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
];

/** Positions in [0, 1] whose spacing grows geometrically from both ends. */
function stations(cells: number, grading: number): number[] {
  const deepest = Math.max(1, Math.floor((cells - 1) / 2));
  const sums = [0];
  for (let i = 0; i < cells; i++) sums.push(sums[i] + grading ** (Math.min(i, cells - 1 - i) / deepest));
  return sums.map((sum) => sum / sums[cells]);
}

/** Cuts each brick into six tetrahedra around its diagonal from (0,0,1) to (1,1,0), as the paper does. */
export function makeBox({ min, max, cells, grading = [1, 1, 1] }: Box): Mesh {
  const strides = [1, cells[0] + 1, (cells[0] + 1) * (cells[1] + 1)];
  const indexAlong = (point: number, axis: number): number => Math.floor(point / strides[axis]) % (cells[axis] + 1);
  const points = new Float64Array(3 * strides[2] * (cells[2] + 1));
  for (let axis = 0; axis < 3; axis++) {
    const along = stations(cells[axis], grading[axis]);
    for (let p = 0; p < points.length / 3; p++)
      points[3 * p + axis] = min[axis] + (max[axis] - min[axis]) * along[indexAlong(p, axis)];
  }

  const moves = [strides[0], strides[1], -strides[2]];
  const tetrahedra = new Int32Array(24 * cells[0] * cells[1] * cells[2]);
  const triangles: number[][] = [[], [], [], [], [], []];
  let at = 0;
  for (let origin = 0; origin < points.length / 3; origin++) {
    if (cells.some((count, axis) => indexAlong(origin, axis) === count)) continue;
    for (const order of AXIS_ORDERS) {
      tetrahedra[at] = origin + strides[2];
      for (let k = 0; k < 3; k++) tetrahedra[at + k + 1] = tetrahedra[at + k] + moves[order[k]];
      // Only the faces without one end of the diagonal lie on the brick's surface.
      for (const [face, axis] of [
        [0, order[0]],
        [3, order[2]],
      ]) {
        const index = indexAlong(tetrahedra[at + 1], axis);
        if (index > 0 && index < cells[axis]) continue;
        for (let k = 0; k < 3; k++)
          triangles[2 * axis + Math.sign(index)].push(tetrahedra[at + FACE_CORNERS[3 * face + k]]);
      }
      at += 4;
    }
  }
  const names = ['xmin', 'xmax', 'ymin', 'ymax', 'zmin', 'zmax'];
  const groups = names.map((name, i) => ({ name, triangles: Int32Array.from(triangles[i]) }));
  return { source: 'the box', points, tetrahedra, groups, volumes: [], notes: [] };
}
