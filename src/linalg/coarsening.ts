// One level of smoothed aggregation. Aggregates stay within a rank; the prolongator and Pᵀ A P span the ranks.
import { allGather, append, concatenate, deliver } from '../comm/collectives.js';
import { type Communicator, inProcessCommunicators } from '../comm/communicator.js';
import { Halo } from '../comm/halo.js';
import type { Workspace } from '../kernels/workspace.js';
import { aggregate, smoothProlongator } from './aggregation.js';
import { Numbering } from './numbering.js';
import { RowBuilder, type SparseRows, listRow, multiply, rowCount, transpose } from './sparse-rows.js';

/** A rank's rows of a square matrix. Its columns are the halo's entities. */
export interface DistributedRows {
  comm: Communicator;
  halo: Halo;
  rows: SparseRows;
  /** A matrix of the same pattern that tells better than the rows which unknowns belong together. */
  ties: SparseRows;
}

export interface Coarsening {
  coarse: DistributedRows;
  /** A row for every fine entity, ghosts included, so that prolonging needs no message on the fine level. */
  prolongator: SparseRows;
  restrictor: SparseRows;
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

function* columnsOfLists(lists: Float64Array[]): Generator<number> {
  for (const list of lists) for (let k = 0; k < list.length; k += 2) yield list[k];
}

function addList(builder: RowBuilder, list: Float64Array, numbering: Numbering): void {
  for (let k = 0; k < list.length; k += 2) builder.add(numbering.local(list[k]), list[k + 1]);
}

function renumber(rows: SparseRows, from: Numbering, to: Numbering): SparseRows {
  const numbers = Int32Array.from({ length: from.count }, (_, local) => to.local(from.global(local)));
  return { ...rows, columns: rows.columns.map((column) => numbers[column]) };
}

async function buildProlongator({
  comm,
  halo,
  ties,
}: DistributedRows): Promise<{ offsets: number[]; numbering: Numbering; prolongator: SparseRows }> {
  const { aggregates, count } = aggregate(ties);
  const offsets = [0];
  for (const [theirs] of await allGather(comm, [count])) offsets.push(offsets.at(-1)! + theirs);
  const globalOf = (row: number): number => (aggregates[row] < 0 ? -1 : offsets[comm.rank] + aggregates[row]);
  const ofGhosts = (await halo.fetchLists((row) => [globalOf(row)])).map(([global]) => global);
  const near = new Numbering(offsets, comm.rank, ofGhosts);
  const everyAggregate = new Int32Array(concatenate([aggregates, ofGhosts.map((global) => near.local(global))]));
  const own = smoothProlongator(ties, everyAggregate, near.count);

  const ghostRows = await halo.fetchLists((row) => listRow(own, row, (column) => near.global(column)));
  const numbering = new Numbering(offsets, comm.rank, [...ofGhosts, ...columnsOfLists(ghostRows)]);
  const renumbered = renumber(own, near, numbering);
  const whole = new RowBuilder(numbering.count, own.values.length + 5 * ghostRows.length);
  for (let i = 0; i < halo.count; i++) {
    if (i < halo.owned) whole.addRow(renumbered, i, 1);
    else addList(whole, ghostRows[i - halo.owned], numbering);
    whole.endRow();
  }
  return { offsets, numbering, prolongator: whole.finish() };
}

/** Each rank holds a part of the coarse rows near its edge. The parts go to the row's owner, or to everyone. */
async function shareRows(
  comm: Communicator,
  partial: SparseRows,
  numbering: Numbering,
  replicated: boolean,
): Promise<Map<number, Float64Array[]>> {
  const outgoing = new Map<number, number[]>();
  for (let row = replicated ? 0 : numbering.owned; row < rowCount(partial); row++) {
    const global = numbering.global(row);
    const list = listRow(partial, row, (column) => numbering.global(column));
    if (list.length > 0) append(outgoing, replicated ? 0 : numbering.ownerOf(global), global, list.length, ...list);
  }
  const incoming = replicated ? await allGather(comm, outgoing.get(0) ?? []) : (await deliver(comm, outgoing)).values();
  const parts = new Map<number, Float64Array[]>();
  for (const flat of incoming) {
    for (let at = 0; at < flat.length; at += 2 + flat[at + 1]) {
      parts.set(flat[at], [...(parts.get(flat[at]) ?? []), flat.subarray(at + 2, at + 2 + flat[at + 1])]);
    }
  }
  return parts;
}

export async function coarsen(fine: DistributedRows, space: Workspace, replicatedSize: number): Promise<Coarsening> {
  const { offsets, numbering, prolongator } = await buildProlongator(fine);
  const size = offsets.at(-1)!;
  const replicated = fine.comm.size > 1 && size <= replicatedSize;
  const restrictor = transpose(prolongator, fine.halo.owned, numbering.count);
  const products = [];
  for (const matrix of [fine.rows, fine.ties]) {
    const partial = multiply(restrictor, multiply(matrix, prolongator, numbering.count), numbering.count);
    products.push({ partial, parts: await shareRows(fine.comm, partial, numbering, replicated) });
  }

  const known = Array.from({ length: numbering.count }, (_, local) => numbering.global(local));
  const final = replicated
    ? new Numbering([0, size], 0, [])
    : new Numbering(offsets, fine.comm.rank, [...known, ...columnsOfLists([...products[0].parts.values()].flat())]);
  const [rows, ties] = products.map(({ partial, parts }) => {
    const ownPart = renumber(partial, numbering, final);
    const builder = new RowBuilder(final.count, partial.values.length);
    for (let row = 0; row < final.owned; row++) {
      if (!replicated) builder.addRow(ownPart, row, 1);
      for (const list of parts.get(final.global(row)) ?? []) addList(builder, list, final);
      builder.endRow();
    }
    return builder.finish();
  });
  const comm = replicated ? inProcessCommunicators(1)[0] : fine.comm;
  const coarse = { comm, rows, ties, halo: await Halo.create(comm, space, final.ownership()) };
  const renumbered = renumber(prolongator, numbering, final);
  return {
    coarse,
    prolongator: renumbered,
    restrictor: transpose(renumbered, fine.halo.owned, final.count),
    replicated,
  };
}
