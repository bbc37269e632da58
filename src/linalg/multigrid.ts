import { allReduce, reduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import type { Halo } from '../comm/halo.js';
import type { Workspace } from '../kernels/workspace.js';
import { type DistributedRows, coarsen, replicatedSizeFor } from './coarsening.js';
import { type Preconditioner, SquareMatrix, Transfer } from './matrix.js';
import { partialCycle } from './partial-cycle.js';
import { type SparseRows, diagonalOf, rowCount } from './sparse-rows.js';

const DIRECT_SIZE = 120;
/** With more ranks and rows than these, a rank needs too little of a replicated level to sweep all of it. */
const SWEPT_WHOLE = { ranks: 16, rows: 1000 };
const ROUND_OFF = 1e-9;

/** L D Lᵀ. A vanishing pivot marks a null vector, whose unknown is then left at zero. */
function directSolver(rows: SparseRows, space: Workspace, negligible: number): Preconditioner {
  const size = rowCount(rows);
  const factor = space.float64(size * size);
  for (let i = 0; i < size; i++) {
    for (let k = rows.starts[i]; k < rows.starts[i + 1]; k++) factor[i * size + rows.columns[k]] = rows.values[k];
  }
  const diagonal = diagonalOf(rows);
  for (let j = 0; j < size; j++) {
    const pivot = factor[j * size + j];
    const inverse = pivot > Math.max(negligible, ROUND_OFF * diagonal[j]) ? 1 / pivot : 0;
    for (let i = size - 1; i > j; i--) {
      const multiplier = factor[i * size + j] * inverse;
      for (let k = j + 1; k <= i; k++) factor[i * size + k] -= multiplier * factor[k * size + j];
      factor[i * size + j] = multiplier;
    }
    factor[j * size + j] = inverse;
  }
  return (b, x) => space.kernels.solveFactored(size, factor, b, x);
}

async function vCycle(
  level: DistributedRows,
  matrix: SquareMatrix,
  space: Workspace,
  negligible: number,
  replicatedSize: number,
): Promise<Preconditioner> {
  if (level.comm.size === 1 && matrix.size <= DIRECT_SIZE) return directSolver(level.rows, space, negligible);
  const { coarse, replicated, ...transfers } = await coarsen(level, space, replicatedSize);
  const prolongator = new Transfer(space, transfers.prolongator);
  const restrictor = new Transfer(space, transfers.restrictor);
  const cycleOn = (rows: DistributedRows): Promise<Preconditioner> =>
    vCycle(rows, new SquareMatrix(space, rows.rows, rows.halo, negligible), space, negligible, replicatedSize);
  let solveCoarse: Preconditioner;
  if (replicated && level.comm.size > SWEPT_WHOLE.ranks && coarse.halo.count > SWEPT_WHOLE.rows) {
    const next = await coarsen(coarse, space, replicatedSize);
    const needed = new Set(transfers.prolongator.columns);
    const partial = {
      rows: coarse.rows,
      needed,
      prolongator: next.prolongator,
      coarseSize: next.coarse.halo.count,
      negligible,
    };
    solveCoarse = partialCycle(level.comm, space, partial, await cycleOn(next.coarse));
  } else {
    solveCoarse = summingFirst(await cycleOn(coarse), coarse.halo, replicated ? level.comm : undefined);
  }
  return assembleCycle(matrix, { prolongator, restrictor, solveCoarse, size: coarse.halo.count }, space);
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
  prolongator: Transfer;
  restrictor: Transfer;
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
    coarse.restrictor.addProduct(residual, coarseB.fill(0));
    await coarse.solveCoarse(coarseB, coarseX);
    coarse.prolongator.addProduct(coarseX, x);
    matrix.postsmooth(b, x);
  };
}

/** A symmetric positive semi-definite matrix, with a smoothed-aggregation V-cycle as its preconditioner. */
export async function buildMultigrid(
  fine: DistributedRows,
  space: Workspace,
  replicatedSize = replicatedSizeFor(fine.comm.size),
): Promise<{ matrix: SquareMatrix; precondition: Preconditioner }> {
  const smallest = diagonalOf(fine.rows).reduce(
    (least, value) => (value > 0 ? Math.min(least, value) : least),
    Infinity,
  );
  const negligible = -ROUND_OFF * (await reduce(fine.comm, [], [-smallest])).maxima[0];
  const matrix = new SquareMatrix(space, fine.rows, fine.halo, negligible);
  return { matrix, precondition: await vCycle(fine, matrix, space, negligible, replicatedSize) };
}
