import type { Float32s, Float64s, Int32s } from '../kernels/arrays.js';
import type { Pool } from '../kernels/pool.js';

/**
 * Groups a rank's rows around seeds whose strong neighbours are all free, and returns the number of groups. A row with
 * no neighbour gets −1. A tie counts as strong from `strength` times the row's strongest.
 */
export function aggregate(
  pool: Pool,
  { starts, columns, ties }: { starts: Int32s; columns: Int32s; ties: Float64s | Float32s },
  strength: number,
  aggregates: Int32s,
): number {
  const count = starts.length - 1;
  const rows = { count, starts, columns, ties, singles: ties instanceof Float32Array, seeded: pool.int32(count) };
  const seeds = pool.kernels.seedAggregates({ ...rows, strength });
  pool.kernels.joinAggregates({ ...rows, aggregates });
  return seeds;
}
