// The levels of the cell multigrid: plain aggregates, each within one rank.
import { reduce } from '../comm/collectives.js';
import { Halo } from '../comm/halo.js';
import type { Int32s } from '../kernels/arrays.js';
import type { Pool } from '../kernels/pool.js';
import type { Workspace } from '../kernels/workspace.js';
import { aggregate } from './aggregation.js';
import { type Coarse, type Level, SPARE_ENTRIES, coarseLevel } from './level.js';
import { gatherLevel } from './whole-level.js';

/** Rows a rank. */
const COARSEST = 20;
/** Up to this many rows, solving a level on every rank is cheaper than the exchanges that sharing it costs. */
const WHOLE_ROWS = 2500;
const STRENGTH = 0.25;
/** A level that would keep more of the rows is not worth its sweeps. */
const LARGEST_SHARE = 0.8;

/** Learns the aggregates of the ghosts that the rows touch, and makes them the coarse level's ghosts. */
async function shareAggregates(fine: Level, aggregates: Int32s, owned: number, space: Workspace): Promise<Halo> {
  const { comm, count, columns, x: labels } = fine;
  for (const i of fine.halo.shared) {
    labels[4 * i] = comm.rank;
    labels[4 * i + 1] = aggregates[i];
  }
  await fine.halo.update(labels, 4);
  const keyOf = (ghost: number): number => labels[4 * ghost] * 2 ** 24 + labels[4 * ghost + 1];
  const touched: number[] = [];
  space.temporarily((pool) => {
    const marks = pool.int32(fine.halo.count - count);
    space.kernels.markGhosts(columns.length, columns, count, marks);
    marks.forEach((mark, ghost) => mark && touched.push(count + ghost));
  });
  const keys = Float64Array.from(new Set(touched.map(keyOf))).sort();
  const numbers = new Map(Array.from(keys, (key, n) => [key, owned + n]));
  for (const ghost of touched) aggregates[ghost] = numbers.get(keyOf(ghost))!;
  return Halo.create(comm, space, {
    owned,
    ghostOwners: Int32Array.from(keys, (key) => key / 2 ** 24),
    ghostPlaces: Int32Array.from(keys, (key) => key % 2 ** 24),
  });
}

/** The level of the aggregates, with their ties. */
function coarseOf(
  fine: Level,
  fineStarts: Int32s,
  aggregates: Int32s,
  grown: number,
  halo: Halo,
  total: number,
  space: Workspace,
  pool: Pool,
): Coarse {
  const { kernels } = space;
  const count = halo.owned;
  const { starts: groups, members } = pool.group(aggregates.subarray(0, fine.count), count);
  const [targets, starts] = [space.int32(fineStarts[fine.count]), space.int32(count + 1)];
  const [places, room] = [pool.int32(halo.count), pool.int32(targets.length + 3 * count + SPARE_ENTRIES)];
  kernels.findCoarsePattern({
    count,
    groups,
    members,
    fineStarts,
    fineColumns: fine.columns,
    aggregates,
    places,
    starts,
    columns: room,
    targets,
  });
  const entries = starts[count];
  const level = coarseLevel(fine.comm, space, halo, starts, space.adopt(room.subarray(0, entries)), total);
  const [mirrors, pairs, factors] = [pool.int32(entries), pool.int32(2 * entries), pool.float32(entries)];
  kernels.findMirrors(count, starts, level.columns, mirrors);
  const paired = kernels.weighTies({
    count: fine.count,
    fineStarts,
    ties: fine.couplings,
    strength: STRENGTH,
    grown,
    aggregates,
    targets,
    entries,
    mirrors,
    couplings: level.couplings,
    pairs,
    factors,
  });
  kernels.sumVolumes(fine.count, aggregates, fine.excess, level.excess);
  const kept = space.float32(paired);
  kept.set(factors.subarray(0, paired));
  return { level, aggregates, targets, pairs: space.adopt(pairs.subarray(0, 2 * paired)), factors: kept };
}

/** Nothing, where a level is small enough or would hardly shrink. */
async function findCoarse(fine: Level, space: Workspace, pool: Pool): Promise<Coarse | undefined> {
  const { comm, count, columns, couplings } = fine;
  const starts = fine.starts ?? pool.int32(count + 1);
  if (!fine.starts) space.kernels.countUp(count + 1, 0, 6, starts);
  const aggregates = space.int32(fine.halo.count);
  const found = aggregate(pool, { starts, columns, ties: couplings }, STRENGTH, aggregates, fine.excess);
  const rows = space.kernels.completeAggregates(count, found, aggregates);
  const { sums } = await reduce(comm, [count, rows]);
  if (sums[0] <= COARSEST * comm.size || sums[1] > LARGEST_SHARE * sums[0]) return undefined;
  const halo = await shareAggregates(fine, aggregates, rows, space);
  return coarseOf(fine, starts, aggregates, found, halo, sums[1], space, pool);
}

/** Adds the levels below one whose couplings hold minus the strength of each tie, and whose excess holds volumes. */
export async function addCoarseLevels(fine: Level, space: Workspace): Promise<void> {
  fine.coarse = await space.temporarily((pool) => findCoarse(fine, space, pool));
  if (!fine.coarse) return;
  const { level } = fine.coarse;
  if (fine.comm.size > 1 && level.total <= WHOLE_ROWS) level.whole = await gatherLevel(level, space);
  await addCoarseLevels(level.whole?.level ?? level, space);
}
