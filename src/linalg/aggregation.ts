import { RowBuilder, type SparseRows } from './sparse-rows.js';

/** A coupling counts as strong from this fraction of the row's strongest. */
const STRENGTH = 0.35;

type Couplings = Omit<SparseRows, 'values'> & { values: Float64Array | Float32Array };

/** For each row, how negative an entry must be to count as strong. */
function strongLimits({ starts, columns, values }: Couplings, strength: number): Float64Array {
  const limits = new Float64Array(starts.length - 1);
  for (let i = 0; i < limits.length; i++) {
    let strongest = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) if (columns[k] !== i) strongest = Math.min(strongest, values[k]);
    limits[i] = strength * strongest;
  }
  return limits;
}

/** Groups a rank's rows around seeds whose strong neighbours are all free. A row with none stays at −1. */
export function aggregate(rows: Couplings, strength = STRENGTH): { aggregates: Int32Array; count: number } {
  const { starts, columns, values } = rows;
  const size = starts.length - 1;
  const limits = strongLimits(rows, strength);
  const seeded = new Int32Array(size).fill(-1);
  let count = 0;
  for (let i = 0; i < size; i++) {
    let free = seeded[i] < 0 && limits[i] < 0;
    for (let k = starts[i]; free && k < starts[i + 1]; k++) {
      if (values[k] < limits[i] && columns[k] < size && seeded[columns[k]] >= 0) free = false;
    }
    if (!free) continue;
    seeded[i] = count;
    for (let k = starts[i]; k < starts[i + 1]; k++)
      if (values[k] < limits[i] && columns[k] < size) seeded[columns[k]] = count;
    count++;
  }
  const aggregates = seeded.slice();
  for (let i = 0; i < size; i++) {
    if (seeded[i] >= 0) continue;
    let strongest = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (columns[k] >= size || seeded[columns[k]] < 0 || values[k] >= strongest) continue;
      strongest = values[k];
      aggregates[i] = seeded[columns[k]];
    }
  }
  return { aggregates, count };
}

/**
 * P = (I − ω D⁻¹ A) P₀ with ω = 2/3, where P₀ is 1 on each aggregate. Weak couplings are moved to the diagonal
 * first, which keeps P sparse on stretched cells. `aggregates` covers the ghost columns too.
 */
export function smoothProlongator(rows: SparseRows, aggregates: Int32Array, coarseCount: number): SparseRows {
  const { starts, columns, values } = rows;
  const limits = strongLimits(rows, STRENGTH);
  const prolongator = new RowBuilder(coarseCount, 4 * limits.length);
  for (let i = 0; i < limits.length; i++) {
    let rowSum = 0;
    let strongSum = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      rowSum += values[k];
      if (values[k] < limits[i] && columns[k] !== i) strongSum += values[k];
    }
    if (aggregates[i] >= 0) {
      const weight = -2 / 3 / (Math.max(rowSum, 0) - strongSum);
      prolongator.add(aggregates[i], 1 / 3);
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const strong = values[k] < limits[i] && columns[k] !== i;
        if (strong && aggregates[columns[k]] >= 0) prolongator.add(aggregates[columns[k]], weight * values[k]);
      }
    }
    prolongator.endRow();
  }
  return prolongator.finish();
}
