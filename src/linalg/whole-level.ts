// A level of the cell multigrid that is small enough for every rank to hold all of it. One collective then takes the
// place of the exchanges on that level and on all below it, and the ranks' corrections see each other in full.
import { allGather, allGatherInto, concatenate } from '../comm/collectives.js';
import { type Communicator, inProcessCommunicators } from '../comm/communicator.js';
import { Halo } from '../comm/halo.js';
import { Pile } from '../comm/pile.js';
import type { Workspace } from '../kernels/workspace.js';
import { type Level, SPARE_ENTRIES, coarseLevel } from './level.js';

/** Sets the ranks' parts end to end. */
function join(parts: Float64Array[], target: Float32Array, offset = 0): void {
  for (const part of parts) {
    target.set(part, offset);
    offset += part.length;
  }
}

export async function gatherLevel(part: Level, space: Workspace): Promise<NonNullable<Level['whole']>> {
  const { comm, count, halo } = part;
  const offsets = [0];
  for (const [rows] of await allGather(comm, [count])) offsets.push(offsets.at(-1)! + rows);
  const own = Array.from({ length: count }, (_, row) => offsets[comm.rank] + row);
  const rows = Int32Array.from([...own, ...(await halo.fetchLists((row) => [own[row]])).map(([row]) => row)]);

  const lengths = own.map((_, row) => part.starts![row + 1] - part.starts![row]);
  const starts = [SPARE_ENTRIES];
  for (const length of concatenate(await allGather(comm, lengths))) starts.push(starts.at(-1)! + length);
  const columns = await allGather(
    comm,
    Array.from(part.columns.subarray(SPARE_ENTRIES), (column) => rows[column]),
  );
  const alone: Communicator = inProcessCommunicators(1)[0];
  const none = new Int32Array(0);
  const level = coarseLevel(
    alone,
    space,
    await Halo.create(alone, space, { owned: offsets.at(-1)!, ghostOwners: none, ghostPlaces: none }),
    space.adopt(Int32Array.from(starts)),
    space.adopt(Int32Array.from(concatenate([new Int32Array(SPARE_ENTRIES), ...columns]))),
    starts.length - 1,
  );
  joinMatrix(await allGatherInto(new Pile(), comm, packMatrix(part)), level);
  return { level, rows };
}

/** This rank's part of the matrix, for `joinMatrix`. */
export function packMatrix({ count, excess, couplings }: Level): ArrayLike<number>[] {
  return [[4 * count], excess.subarray(0, 4 * count), couplings.subarray(SPARE_ENTRIES)];
}

export function joinMatrix(packed: Float64Array[], { excess, couplings }: Level): void {
  join(
    packed.map((part) => part.subarray(1, 1 + part[0])),
    excess,
  );
  join(
    packed.map((part) => part.subarray(1 + part[0])),
    couplings,
    SPARE_ENTRIES,
  );
}

export async function gatherRightHandSide({ comm, count, b }: Level, whole: Level, pile: Pile): Promise<void> {
  join(await allGatherInto(pile, comm, [b.subarray(0, 4 * count)]), whole.b);
}

/** Ghosts included. */
export function takeCorrection({ x }: Level, { level, rows }: NonNullable<Level['whole']>): void {
  for (let i = 0; i < rows.length; i++)
    for (let lane = 0; lane < 4; lane++) x[4 * i + lane] = level.x[4 * rows[i] + lane];
}
