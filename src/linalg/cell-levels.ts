// The levels of the cell multigrid: plain aggregates, each within one rank.
import { reduce } from '../comm/collectives.js';
import { Halo } from '../comm/halo.js';
import type { Float32s, Int32s } from '../kernels/arrays.js';
import type { Workspace } from '../kernels/workspace.js';
import { aggregate } from './aggregation.js';
import { type Coarse, type Level, coarseLevel } from './level.js';
import { gatherLevel } from './whole-level.js';

/** Rows a rank. */
const COARSEST = 20;
/** Up to this many rows, solving a level on every rank is cheaper than the exchanges that sharing it costs. */
const WHOLE_ROWS = 2500;
const STRENGTH = 0.25;

/** Learns the aggregates of the ghosts that the rows touch, and makes them the coarse level's ghosts. */
async function shareAggregates(fine: Level, aggregates: Int32s, owned: number, space: Workspace): Promise<Halo> {
  const { comm, count, columns, x: labels } = fine;
  for (let i = 0; i < count; i++) {
    labels[4 * i] = comm.rank;
    labels[4 * i + 1] = aggregates[i];
  }
  await fine.halo.update(labels, 4);
  const keyOf = (ghost: number): number => labels[4 * ghost] * 2 ** 24 + labels[4 * ghost + 1];
  const touched = new Set<number>();
  for (let k = 0; k < columns.length; k++) if (columns[k] >= count) touched.add(columns[k]);
  const keys = Float64Array.from(new Set(Array.from(touched, keyOf))).sort();
  const numbers = new Map(Array.from(keys, (key, n) => [key, owned + n]));
  for (const ghost of touched) aggregates[ghost] = numbers.get(keyOf(ghost))!;
  return Halo.create(comm, space, {
    owned,
    ghostOwners: Int32Array.from(keys, (key) => key / 2 ** 24),
    ghostPlaces: Int32Array.from(keys, (key) => key % 2 ** 24),
  });
}

function coarsePattern(
  starts: Int32Array,
  columns: Int32s,
  aggregates: Int32s,
  rows: number,
  total: number,
  space: Workspace,
): Record<'starts' | 'columns' | 'mirrors', Int32s> & Pick<Coarse, 'slots'> {
  const count = starts.length - 1;
  const heads = new Int32Array(rows).fill(-1);
  const nextMember = new Int32Array(count);
  for (let i = count - 1; i >= 0; i--) {
    nextMember[i] = heads[aggregates[i]];
    heads[aggregates[i]] = i;
  }
  const slots = space.uint16(starts[count]);
  const coarseStarts = space.int32(rows + 1).fill(1);
  const coarseColumns = new Int32Array(starts[count] + 1);
  const slotOfColumn = new Int32Array(total);
  let entries = 1;
  for (let row = 0; row < rows; row++) {
    for (let i = heads[row]; i >= 0; i = nextMember[i]) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        const column = aggregates[columns[k]];
        if (column === row) continue;
        if (slotOfColumn[column] < coarseStarts[row]) coarseColumns[(slotOfColumn[column] = entries++)] = column;
        slots[k] = slotOfColumn[column] - coarseStarts[row] + 1;
      }
    }
    coarseStarts[row + 1] = entries;
  }
  const mirrors = space.int32(entries);
  for (let row = 0; row < rows; row++) {
    for (let k = coarseStarts[row]; k < coarseStarts[row + 1]; k++) {
      let mirror = coarseColumns[k] < rows ? coarseStarts[coarseColumns[k]] : k;
      while (mirror !== k && coarseColumns[mirror] !== row) mirror++;
      mirrors[k] = mirror;
    }
  }
  return { starts: coarseStarts, columns: space.adopt(coarseColumns.subarray(0, entries)), slots, mirrors };
}

/** Constant pieces overstate diffusion about twofold, but only along the strong ties, across which they have grown. */
function weighTies(starts: Int32Array, ties: Float32s, { level, aggregates, slots, mirrors, factors }: Coarse): void {
  for (let i = 0; i < starts.length - 1; i++) {
    const before = level.starts![aggregates[i]] - 1;
    let strongest = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) if (ties[k] < strongest) strongest = ties[k];
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      if (slots[k] === 0) continue;
      level.couplings[before + slots[k]] += ties[k];
      factors[before + slots[k]] += ties[k] < STRENGTH * strongest ? ties[k] / 2 : ties[k];
    }
  }
  for (let k = 1; k < mirrors.length; k++) {
    const mirror = mirrors[k];
    if (mirror < k) continue;
    // Of the two sides' views, the one that weakens less.
    const kept = Math.min(factors[k], factors[mirror]);
    factors[k] = kept / level.couplings[k] || 1;
    level.couplings[k] = level.couplings[mirror] = kept;
  }
}

/** Adds the levels below one whose couplings hold minus the strength of each tie. */
export async function addCoarseLevels(fine: Level, space: Workspace): Promise<void> {
  const { comm, count, columns, couplings } = fine;
  const starts = fine.starts ?? new Int32Array(count + 1);
  if (!fine.starts) for (let i = 0; i <= count; i++) starts[i] = 6 * i;
  const found = aggregate({ starts, columns, values: couplings }, STRENGTH);
  const aggregates = space.int32(fine.halo.count);
  let rows = found.count;
  for (let i = 0; i < count; i++) aggregates[i] = found.aggregates[i] < 0 ? rows++ : found.aggregates[i];
  const { sums } = await reduce(comm, [count, rows]);
  if (sums[0] <= COARSEST * comm.size || sums[1] > 0.7 * sums[0]) return;

  const halo = await shareAggregates(fine, aggregates, rows, space);
  const { slots, mirrors, ...pattern } = coarsePattern(starts, columns, aggregates, rows, halo.count, space);
  const level = coarseLevel(comm, space, halo, pattern.starts, pattern.columns, sums[1]);
  fine.coarse = { level, aggregates, slots, mirrors, factors: space.float32(mirrors.length) };
  weighTies(starts, couplings, fine.coarse);
  if (comm.size > 1 && level.total <= WHOLE_ROWS) level.whole = await gatherLevel(level, space);
  await addCoarseLevels(level.whole?.level ?? level, space);
}
