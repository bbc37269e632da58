// One level of the cell multigrid.
import type { Communicator } from '../comm/communicator.js';
import type { Halo } from '../comm/halo.js';
import type { Float32s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';

/** Before the first row of a coarse level, as in kernels/assembly/cell-levels.ts. */
export const SPARE_ENTRIES = 8;

/** The arrays of kernels/assembly/relaxation.ts. */
export interface Level {
  comm: Communicator;
  count: number;
  /** The rows of all ranks. The finest level, which always counts as ample, has Infinity. */
  total: number;
  halo: Halo;
  starts?: Int32s;
  columns: Int32s;
  /** The columns as addresses in x. */
  links: Int32s;
  couplings: Float32s;
  excess: Float32s;
  inverses: Float32s;
  b: Float32s;
  x: Float32s;
  coarse?: Coarse;
  /** In place of a coarser level: all of this one, and the row there of each row and ghost here. */
  whole?: { level: Level; rows: Int32Array };
}

export interface Coarse {
  level: Level;
  /** For the rows and the ghosts. */
  aggregates: Int32s;
  /** Each fine entry's coarse one. Those inside an aggregate go to spare entries before the first row. */
  targets: Int32s;
  /** Coarse entries with their transposes, or with themselves in a ghost's column; and the share of their diffusion to keep. */
  pairs: Int32s;
  factors: Float32s;
}

export function linksOf(space: Workspace, columns: Int32s, x: Float32s): Int32s {
  const links = space.int32(columns.length);
  space.kernels.findLinks(columns.length, columns, x, links);
  return links;
}

export function coarseLevel(
  comm: Communicator,
  space: Workspace,
  halo: Halo,
  starts: Int32s,
  columns: Int32s,
  total: number,
): Level {
  const [excess, inverses, b, x] = [0, 1, 2, 3].map(() => space.float32(4 * halo.count));
  // A ghost's inverse only tells that it is free to move.
  inverses.fill(1);
  return {
    comm,
    count: halo.owned,
    total,
    halo,
    starts,
    columns,
    links: linksOf(space, columns, x),
    couplings: space.float32(columns.length),
    excess,
    inverses,
    b,
    x,
  };
}

/** The level and all below it, with room for another matrix. */
export function twinOf(level: Level, space: Workspace): Level {
  const { coarse, whole } = level;
  return {
    ...level,
    couplings: space.float32(level.couplings.length),
    excess: space.float32(level.excess.length),
    inverses: space.float32(level.inverses.length).fill(1),
    coarse: coarse && { ...coarse, level: twinOf(coarse.level, space) },
    whole: whole && { ...whole, level: twinOf(whole.level, space) },
  };
}
