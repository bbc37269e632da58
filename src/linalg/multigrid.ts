import { allReduce, reduce } from '../comm/collectives.js';
import type { Float64s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import { type DistributedRows, REPLICATED_SIZE, coarsen } from './coarsening.js';
import { SquareMatrix, Transfer } from './matrix.js';
import { type SparseRows, diagonalOf, rowCount } from './sparse-rows.js';

/** x ≈ A⁻¹ b */
export type Preconditioner = (b: Float64s, x: Float64s) => Promise<void> | void;

const DIRECT_SIZE = 120;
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
  const coarseMatrix = new SquareMatrix(space, coarse.rows, coarse.halo, negligible);
  const solveCoarse = await vCycle(coarse, coarseMatrix, space, negligible, replicatedSize);
  return assembleCycle(
    level.comm,
    matrix,
    { prolongator, restrictor, replicated, solveCoarse, halo: coarse.halo },
    space,
  );
}

interface CoarseLevel {
  prolongator: Transfer;
  restrictor: Transfer;
  replicated: boolean;
  halo: DistributedRows['halo'];
  solveCoarse: Preconditioner;
}

// Apart from vCycle, so that the closure does not keep the set-up's matrices alive.
function assembleCycle(
  comm: DistributedRows['comm'],
  matrix: SquareMatrix,
  coarse: CoarseLevel,
  space: Workspace,
): Preconditioner {
  const residual = space.float64(matrix.size);
  const coarseB = space.float64(coarse.halo.count);
  const coarseX = space.float64(coarse.halo.count);
  return async (b, x) => {
    await matrix.presmooth(b, x, residual);
    coarse.restrictor.addProduct(residual, coarseB.fill(0));
    await (coarse.replicated ? allReduce(comm, coarseB) : coarse.halo.addToOwners(coarseB));
    await coarse.solveCoarse(coarseB, coarseX);
    await coarse.halo.update(coarseX);
    coarse.prolongator.addProduct(coarseX, x);
    matrix.postsmooth(b, x);
  };
}

/** A symmetric positive semi-definite matrix, with a smoothed-aggregation V-cycle as its preconditioner. */
export async function buildMultigrid(
  fine: DistributedRows,
  space: Workspace,
  replicatedSize = REPLICATED_SIZE,
): Promise<{ matrix: SquareMatrix; precondition: Preconditioner }> {
  const smallest = diagonalOf(fine.rows).reduce(
    (least, value) => (value > 0 ? Math.min(least, value) : least),
    Infinity,
  );
  const negligible = -ROUND_OFF * (await reduce(fine.comm, [], [-smallest])).maxima[0];
  const matrix = new SquareMatrix(space, fine.rows, fine.halo, negligible);
  return { matrix, precondition: await vCycle(fine, matrix, space, negligible, replicatedSize) };
}
