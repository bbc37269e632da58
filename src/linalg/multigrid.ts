import { allReduce, reduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import type { Halo } from '../comm/halo.js';
import type { Pool } from '../kernels/pool.js';
import type { Workspace } from '../kernels/workspace.js';
import { type DistributedRows, coarsen, replicatedSizeFor } from './coarsening.js';
import { transpose } from './held-rows.js';
import { PackedMatrix, type Preconditioner, SquareMatrix } from './matrix.js';
import { partialCycle } from './partial-cycle.js';
import { type SparseRows, diagonalOf, rowCount } from './sparse-rows.js';

const DIRECT_SIZE = 120;
/** With more ranks and rows than these, a rank needs too little of a replicated level to sweep all of it. */
const SWEPT_WHOLE = { ranks: 16, rows: 1000 };
const ROUND_OFF = 1e-9;

function directSolver(rows: SparseRows, space: Workspace, negligible: number): Preconditioner {
  const size = rowCount(rows);
  const factor = space.float64(size * size);
  for (let i = 0; i < size; i++) {
    for (let k = rows.starts[i]; k < rows.starts[i + 1]; k++) factor[i * size + rows.columns[k]] = rows.values[k];
  }
  const floors = diagonalOf(rows).map((diagonal) => Math.max(negligible, ROUND_OFF * diagonal));
  space.temporarily((pool) => space.kernels.factorise(size, pool.adopt(floors), factor));
  return (b, x) => space.kernels.solveFactored(size, factor, b, x);
}

interface Setting {
  space: Workspace;
  /** For the matrices that only the set-up needs. */
  pool: Pool;
  negligible: number;
  replicatedSize: number;
}

async function vCycle(level: DistributedRows, matrix: SquareMatrix, setting: Setting): Promise<Preconditioner> {
  const { space, pool, negligible, replicatedSize } = setting;
  if (level.comm.size === 1 && matrix.size <= DIRECT_SIZE) return directSolver(level.rows, space, negligible);
  const { coarse, replicated, prolongator: up } = await coarsen(level, space, pool, replicatedSize);
  const size = coarse.halo.count;
  const prolongator = new PackedMatrix(space, up);
  const restrictor = space.temporarily(
    (local) => new PackedMatrix(space, transpose(local, up, level.halo.owned, size)),
  );
  const cycleOn = (rows: DistributedRows): Promise<Preconditioner> =>
    vCycle(rows, new SquareMatrix(space, rows.rows, rows.halo, negligible), setting);
  let solveCoarse: Preconditioner;
  if (replicated && level.comm.size > SWEPT_WHOLE.ranks && size > SWEPT_WHOLE.rows) {
    const next = await coarsen(coarse, space, pool, replicatedSize);
    const partial = {
      rows: coarse.rows,
      needed: new Set(up.columns),
      prolongator: next.prolongator,
      coarseSize: next.coarse.halo.count,
      negligible,
    };
    solveCoarse = partialCycle(level.comm, space, partial, await cycleOn(next.coarse));
  } else {
    solveCoarse = summingFirst(await cycleOn(coarse), coarse.halo, replicated ? level.comm : undefined);
  }
  return assembleCycle(matrix, { prolongator, restrictor, solveCoarse, size }, space);
}

/** Adds up the ranks' parts of b, among all the ranks that hold the level if it is replicated. */
function summingFirst(solve: Preconditioner, halo: Halo, holders?: Communicator): Preconditioner {
  return async (b, x) => {
    await (holders ? allReduce(holders, b) : halo.addToOwners(b));
    await solve(b, x);
    await halo.update(x);
  };
}

interface CoarseLevel {
  prolongator: PackedMatrix;
  restrictor: PackedMatrix;
  /** With the ghosts. */
  size: number;
  /** Takes this rank's part of b, and gives x wherever the prolongator reads it. */
  solveCoarse: Preconditioner;
}

// Apart from vCycle, so that the closure does not keep the set-up's matrices alive.
function assembleCycle(matrix: SquareMatrix, coarse: CoarseLevel, space: Workspace): Preconditioner {
  const residual = space.float64(matrix.size);
  const coarseB = space.float64(coarse.size);
  const coarseX = space.float64(coarse.size);
  return async (b, x) => {
    await matrix.presmooth(b, x, residual);
    coarse.restrictor.addProduct(residual, space.clear(coarseB));
    await coarse.solveCoarse(coarseB, coarseX);
    coarse.prolongator.addProduct(coarseX, x);
    matrix.postsmooth(b, x, residual);
  };
}

/** A symmetric positive semi-definite matrix, with a smoothed-aggregation V-cycle as its preconditioner. */
export async function buildMultigrid(
  fine: DistributedRows,
  space: Workspace,
  replicatedSize = replicatedSizeFor(fine.comm.size),
): Promise<{ matrix: SquareMatrix; precondition: Preconditioner }> {
  const { starts, columns, values } = fine.rows;
  const smallest = space.kernels.smallestDiagonal(rowCount(fine.rows), starts, columns, values);
  const negligible = -ROUND_OFF * (await reduce(fine.comm, [], [-smallest])).maxima[0];
  const matrix = new SquareMatrix(space, fine.rows, fine.halo, negligible);
  const precondition = await space.temporarily((pool) =>
    vCycle(fine, matrix, { space, pool, negligible, replicatedSize }),
  );
  return { matrix, precondition };
}
