// One level of smoothed aggregation. Aggregates stay within a rank; the prolongator and Pᵀ A P span the ranks.
import { allGather, concatenate, deliver } from '../comm/collectives.js';
import { type Communicator, inProcessCommunicators } from '../comm/communicator.js';
import { Halo } from '../comm/halo.js';
import type { Pool } from '../kernels/pool.js';
import type { Workspace } from '../kernels/workspace.js';
import { aggregate } from './aggregation.js';
import { type HeldRows, emptyRows, hold, multiply, renumber, transpose } from './held-rows.js';
import { Numbering } from './numbering.js';
import { RowBuilder, listRow } from './sparse-rows.js';

const STRENGTH = 0.35;

/** A rank's rows of a square matrix. Its columns are the halo's entities. */
export interface DistributedRows {
  comm: Communicator;
  halo: Halo;
  rows: HeldRows;
}

export interface Coarsening {
  coarse: DistributedRows;
  /** A row for every fine entity, ghosts included, so that prolonging needs no message on the fine level. */
  prolongator: HeldRows;
  /** Whether every rank holds the whole coarse level. */
  replicated: boolean;
}

/**
 * Up to this size, solving a level on every rank is cheaper than the four exchanges that sharing it costs. Those cost
 * more with more ranks, until each has a full set of neighbours.
 */
export function replicatedSizeFor(ranks: number): number {
  return Math.min(Math.max(4000, 125 * ranks), 8000);
}

/** Rows on their way between ranks, with global numbers for themselves and their columns. */
interface Parcel {
  rows: Int32Array;
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
  ties: Float64Array;
}

/** The rows from `first` up to `end`, of a matrix whose columns have global numbers. */
function parcelOf(partial: HeldRows, globals: Int32Array, first: number, end: number): Parcel {
  const [from, to] = [partial.starts[first], partial.starts[end]];
  return {
    rows: globals.subarray(first, end),
    starts: partial.starts.subarray(first, end + 1).map((start) => start - from),
    columns: partial.columns.subarray(from, to),
    values: partial.values.subarray(from, to),
    ties: partial.ties.subarray(from, to),
  };
}

function pack({ rows, starts, columns, values, ties }: Parcel): Float64Array {
  return concatenate([[rows.length], rows, starts, columns, values, ties]);
}

function unpack(flat: Float64Array): Parcel {
  let at = 1;
  const next = (length: number): Float64Array => flat.subarray(at, (at += length));
  const [rows, starts] = [new Int32Array(next(flat[0])), new Int32Array(next(flat[0] + 1))];
  const entries = starts.at(-1)!;
  return { rows, starts, columns: new Int32Array(next(entries)), values: next(entries), ties: next(entries) };
}

/** `pool` gets the prolongator, and `local` what is left over. */
async function buildProlongator(
  { comm, halo, rows }: DistributedRows,
  pool: Pool,
  local: Pool,
): Promise<{ offsets: number[]; numbering: Numbering; prolongator: HeldRows }> {
  const aggregates = local.int32(halo.count);
  const offsets = [0];
  for (const [count] of await allGather(comm, [aggregate(local, rows, STRENGTH, aggregates)]))
    offsets.push(offsets.at(-1)! + count);
  const globalOf = (row: number): number => (aggregates[row] < 0 ? -1 : offsets[comm.rank] + aggregates[row]);
  const ofGhosts = (await halo.fetchLists((row) => [globalOf(row)])).map((list) => list[0]);
  const near = new Numbering(offsets, comm.rank, ofGhosts);
  aggregates.set(near.localsOf(ofGhosts), halo.owned);
  const own = emptyRows(local, halo.owned, rows.columns.length, false);
  local.kernels.smoothProlongator({
    ...own,
    count: halo.owned,
    rowStarts: rows.starts,
    rowColumns: rows.columns,
    ties: rows.ties,
    strength: STRENGTH,
    aggregates,
    places: local.int32(near.count),
  });

  const lists = await halo.fetchLists((row) => listRow(own, row, (column) => near.global(column)));
  const named = concatenate(lists).filter((_, k) => k % 2 === 0);
  const numbering = new Numbering(offsets, comm.rank, concatenate([ofGhosts, named]));
  renumber(local, own, numbering.localsOf(near.globals()));
  const ghostRows = new RowBuilder(numbering.count, named.length);
  for (const list of lists) {
    for (let k = 0; k < list.length; k += 2) ghostRows.add(numbering.local(list[k]), list[k + 1]);
    ghostRows.endRow();
  }
  return { offsets, numbering, prolongator: hold(pool, own, ghostRows.finish()) };
}

/** Each rank holds a part of the coarse rows near its edge. Returns the parts that the others hold of this one's. */
async function sendToOwners(comm: Communicator, partial: HeldRows, numbering: Numbering): Promise<Parcel[]> {
  const globals = numbering.globals();
  const outgoing = new Map<number, Float64Array>();
  for (let first = numbering.owned, end = first; first < globals.length; first = end) {
    const owner = numbering.ownerOf(globals[first]);
    while (end < globals.length && numbering.ownerOf(globals[end]) === owner) end++;
    if (partial.starts[end] > partial.starts[first]) outgoing.set(owner, pack(parcelOf(partial, globals, first, end)));
  }
  return [...(await deliver(comm, outgoing)).values()].map(unpack);
}

/** The sum of the parcels, which hold only rows that `numbering` owns. */
function addUp(parcels: Parcel[], numbering: Numbering, pool: Pool, local: Pool): HeldRows {
  const parts = hold(local, ...parcels);
  parts.columns.set(numbering.localsOf(parts.columns));
  const rowOfPart = local.adopt(numbering.localsOf(concatenate(parcels.map(({ rows }) => rows))));
  const { starts, members } = local.group(rowOfPart, numbering.owned);
  const ones = local.float64(members.length).fill(1);
  return multiply(pool, { starts, columns: members, values: ones, ties: ones }, parts, numbering.count);
}

/** The matrices lie in `pool`, and the coarse halo in the workspace itself. */
export async function coarsen(
  fine: DistributedRows,
  space: Workspace,
  pool: Pool,
  replicatedSize: number,
): Promise<Coarsening> {
  const { offsets, numbering, prolongator } = await space.temporarily((local) => buildProlongator(fine, pool, local));
  const partial = space.temporarily((local) => {
    const restrictor = transpose(local, prolongator, fine.halo.owned, numbering.count);
    return multiply(pool, restrictor, multiply(local, fine.rows, prolongator, numbering.count), numbering.count);
  });
  const size = offsets.at(-1)!;
  const replicated = fine.comm.size > 1 && size <= replicatedSize;
  const comm = replicated ? inProcessCommunicators(1)[0] : fine.comm;
  let [rows, final] = [partial, numbering];
  if (fine.comm.size > 1) {
    const known = numbering.globals();
    renumber(pool, partial, known);
    const own = parcelOf(partial, known, 0, replicated ? numbering.count : numbering.owned);
    const others = replicated ? [] : await sendToOwners(comm, partial, numbering);
    const parcels = replicated ? (await allGather(fine.comm, pack(own))).map(unpack) : [own, ...others];
    final = replicated
      ? new Numbering([0, size], 0, [])
      : new Numbering(offsets, comm.rank, concatenate([known, ...others.map(({ columns }) => columns)]));
    rows = space.temporarily((local) => addUp(parcels, final, pool, local));
    renumber(pool, prolongator, final.localsOf(known));
  }
  return { coarse: { comm, rows, halo: await Halo.create(comm, space, final.ownership()) }, prolongator, replicated };
}
