import type { Int32s } from '../../kernels/arrays.js';
import type { Context } from '../context.js';
import type { BoundaryCondition } from './condition.js';

/** Some owned faces under one condition, or under none: inside the volume, or periodic. */
export interface Piece {
  part?: BoundaryCondition;
  sides: Int32s;
  /** Where they stand among the condition's own. */
  places: Int32s;
}

/** Divides each list of owned sides by their conditions. The pieces stay in the workspace. */
export function dividedByCondition(
  { space, kernels, geometry, cells }: Context,
  parts: BoundaryCondition[],
  lists: Int32Array[],
): Piece[][] {
  return space.temporarily((pool) => {
    // A side is known by its cell. The parts count from 1.
    const [partOfCell, placeOfCell] = [0, 1].map(() => pool.int32(cells.count));
    parts.forEach(({ sides, owned }, n) => kernels.noteSides(owned, sides, n + 1, partOfCell, placeOfCell));
    const lookUp = (indices: Int32s, table: Int32s, out = pool.int32(indices.length)): Int32s => {
      kernels.lookUp(indices.length, indices, table, out);
      return out;
    };
    return lists.map((list) => {
      const sides = pool.adopt(list);
      const ownCells = lookUp(sides, geometry.cellOfSide);
      const places = lookUp(ownCells, placeOfCell);
      const { starts, members } = pool.group(lookUp(ownCells, partOfCell), parts.length + 1);
      return [undefined, ...parts].flatMap((part, n) => {
        const chosen = members.subarray(starts[n], starts[n + 1]);
        const pick = (table: Int32s): Int32s => lookUp(chosen, table, space.int32(chosen.length));
        return chosen.length > 0 ? { part, sides: pick(sides), places: pick(places) } : [];
      });
    });
  });
}
