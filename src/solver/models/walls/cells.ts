import type { Float64s, Int32s } from '../../../kernels/arrays.js';
import type { Context } from '../../context.js';

/** The owned cells of the walls' tetrahedra, in which a model prescribes one of its scalars. */
export interface WallCells {
  cells: Int32s;
  /** For each of them. Between several walls it is the harmonic mean. */
  distances: Float64s;
  /** For every cell: one over the number of its walls, or 0 if it is not listed. */
  weights: Float64s;
}

/** Zeroes their `mobility`, which begins at that scalar's lane. Cells that a boundary holds already are left out. */
export function prescribeWallCells(
  { space, kernels, cells }: Context,
  walls: { sides: Int32s }[],
  mobility: Float64s,
): WallCells {
  const weights = space.float64(cells.count);
  return space.temporarily((pool) => {
    const [counts, nearness] = [0, 1].map(() => pool.float64(cells.count));
    for (const { sides } of walls) kernels.countWalls(sides.length, sides, counts, nearness);
    const room = 4 * walls.reduce((sum, { sides }) => sum + sides.length, 0);
    const [list, distances] = [pool.int32(room), pool.float64(room)];
    const count = kernels.listWallCells(counts, nearness, mobility, list, distances, weights);
    return {
      cells: space.adopt(list.subarray(0, count)),
      distances: space.adopt(distances.subarray(0, count)),
      weights,
    };
  });
}
