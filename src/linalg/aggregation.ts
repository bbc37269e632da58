import type { Float32s, Float64s, Int32s } from '../kernels/arrays.js';
import type { Pool } from '../kernels/pool.js';

/**
 * Groups a rank's rows around seeds whose strong neighbours are all free, and returns the number of groups. A row that
 * joins none gets −1. A tie counts as strong from `strength` times the row's strongest.
 *
 * Rows with `volumes`, in every fourth place, are cells, whose groups stay unsmoothed and so need more care in layers.
 * A seed's ties must be strong at both ends, or a small face would lock the two stacks beside it together. And a large
 * row stays out of a group of small ones, which its inertia would hold back.
 */
export function aggregate(
  pool: Pool,
  { starts, columns, ties }: { starts: Int32s; columns: Int32s; ties: Float64s | Float32s },
  strength: number,
  aggregates: Int32s,
  volumes?: Float32s,
): number {
  const { kernels } = pool;
  const count = starts.length - 1;
  const [seeded, limits] = [pool.int32(count), pool.float64(count)];
  const rows = { count, starts, columns, ties, singles: ties instanceof Float32Array, seeded };
  kernels.findStrongLimits({ ...rows, strength, limits });
  const seeds = kernels.seedAggregates({ ...rows, mutual: volumes !== undefined, limits });
  for (let passes = volumes ? 2 : 1; passes > 0; passes--) {
    kernels.joinAggregates({ ...rows, limits: volumes && limits, volumes, aggregates });
    seeded.set(aggregates.subarray(0, count));
  }
  return seeds;
}
