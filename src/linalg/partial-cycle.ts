// A V-cycle on a level that every rank holds whole, of which each computes only the rows that it needs. With the
// Jacobi smoother S = ω D⁻¹ the cycle is, exactly (Vassilevski and Yang 2014),
//   x = (2 S − S A S) b + Q A₂⁻¹ Qᵀ b,   Q = (I − S A) P.
// Qᵀ applies to a rank's own part of b as well as to the sum, so one reduction serves both levels.
import { allReduce } from '../comm/collectives.js';
import type { Communicator } from '../comm/communicator.js';
import type { Pool } from '../kernels/pool.js';
import type { Workspace } from '../kernels/workspace.js';
import { type HeldRows, hold, transpose } from './held-rows.js';
import { PackedMatrix, type Preconditioner } from './matrix.js';
import { RowBuilder, type SparseRows, diagonalOf, rowCount } from './sparse-rows.js';

const POWER_STEPS = 20;
/** ω times the largest eigenvalue of D⁻¹ A. The cycle is positive definite below 2. */
const DAMPING = 1.5;
/** The aggregates of the next level are large, and its correction falls short. Any positive factor keeps the cycle definite. */
const COARSE_GAIN = 1.3;

/** The diagonal of S. The eigenvalue comes from power iteration. */
function jacobiWeights(rows: SparseRows, negligible: number): Float64Array {
  const { starts, columns, values } = rows;
  const inverses = diagonalOf(rows).map((value) => (value > negligible ? 1 / value : 0));
  const norm = (vector: Float64Array): number => Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0));
  let [x, largest] = [inverses.map((_, i) => Math.sin(i * i)), 1];
  for (let step = 0; step < POWER_STEPS; step++) {
    const next = inverses.map((inverse, i) => {
      let sum = 0;
      for (let k = starts[i]; k < starts[i + 1]; k++) sum += values[k] * x[columns[k]];
      return inverse * sum;
    });
    [x, largest] = [next, norm(next) / norm(x)];
  }
  return inverses.map((inverse) => (DAMPING / Math.max(1, largest || 1)) * inverse);
}

export interface PartialLevel {
  rows: SparseRows;
  /** The rows that this rank adds to and reads. */
  needed: Set<number>;
  prolongator: SparseRows;
  coarseSize: number;
  negligible: number;
}

function operators({ rows, needed, prolongator, coarseSize, negligible }: PartialLevel, pool: Pool): HeldRows[] {
  const { starts, columns, values } = rows;
  const size = rowCount(rows);
  const weights = jacobiWeights(rows, negligible);
  const [smoother, smoothed] = [new RowBuilder(size), new RowBuilder(coarseSize)];
  for (let i = 0; i < size; i++) {
    if (needed.has(i)) {
      smoother.add(i, 2 * weights[i]);
      smoothed.addRow(prolongator, i, 1);
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        smoother.add(columns[k], -weights[i] * values[k] * weights[columns[k]]);
        smoothed.addRow(prolongator, columns[k], -weights[i] * values[k]);
      }
    }
    smoother.endRow();
    smoothed.endRow();
  }
  const q = smoothed.finish();
  return [
    hold(pool, smoother.finish()),
    hold(pool, { ...q, values: q.values.map((value) => COARSE_GAIN * value) }),
    transpose(pool, hold(pool, q), size, coarseSize),
  ];
}

/** The cycle takes this rank's part of b, and leaves x right in the needed rows. */
export function partialCycle(
  comm: Communicator,
  space: Workspace,
  level: PartialLevel,
  solveCoarse: Preconditioner,
): Preconditioner {
  const [smoother, prolongator, restrictor] = space.temporarily((pool) =>
    operators(level, pool).map((rows) => new PackedMatrix(space, rows)),
  );
  const size = rowCount(level.rows);
  const both = space.float64(size + level.coarseSize);
  const [coarseB, coarseX] = [both.subarray(size), space.float64(level.coarseSize)];
  return async (b, x) => {
    both.set(b);
    restrictor.addProduct(b, coarseB.fill(0));
    await allReduce(comm, both);
    await solveCoarse(coarseB, coarseX);
    smoother.addProduct(both, x.fill(0));
    prolongator.addProduct(coarseX, x);
  };
}
