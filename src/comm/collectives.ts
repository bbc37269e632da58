import { type Communicator, toFloat64 } from './communicator.js';

type Merge = (lower: Float64Array, upper: Float64Array) => Float64Array;

/**
 * Recursive doubling. Partners merge the same two operands in the same order, so every rank ends with the same
 * bits. Ranks beyond the largest power of two hand their part in first and are told the result last.
 */
async function butterfly(comm: Communicator, own: Float64Array, merge: Merge): Promise<Float64Array> {
  const { rank, size } = comm;
  const core = 2 ** Math.floor(Math.log2(size));
  if (rank >= core) {
    comm.send(rank - core, own);
    return toFloat64(await comm.receive(rank - core));
  }
  let merged = own;
  if (rank + core < size) merged = merge(merged, toFloat64(await comm.receive(rank + core)));
  for (let distance = 1; distance < core; distance *= 2) {
    const partner = rank ^ distance;
    comm.send(partner, merged);
    const theirs = toFloat64(await comm.receive(partner));
    merged = partner < rank ? merge(theirs, merged) : merge(merged, theirs);
  }
  if (rank + core < size) comm.send(rank + core, merged);
  return merged;
}

/** In place: the first `sums` values are summed over the ranks, and the rest become their maximum. */
export async function allReduce(comm: Communicator, values: Float64Array, sums = values.length): Promise<void> {
  if (comm.size === 1) return;
  const reduced = await butterfly(comm, values, (lower, upper) => {
    for (let i = 0; i < sums; i++) lower[i] += upper[i];
    for (let i = sums; i < lower.length; i++) lower[i] = Math.max(lower[i], upper[i]);
    return lower;
  });
  values.set(reduced);
}

/** Sums and maxima over the ranks, in one message. */
export async function reduce(
  comm: Communicator,
  sums: number[],
  maxima: number[] = [],
): Promise<{ sums: number[]; maxima: number[] }> {
  const values = Float64Array.from([...sums, ...maxima]);
  await allReduce(comm, values, sums.length);
  return { sums: [...values.subarray(0, sums.length)], maxima: [...values.subarray(sums.length)] };
}

export function concatenate(parts: ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** Every rank's values, by rank. */
export async function allGather(comm: Communicator, values: ArrayLike<number>): Promise<Float64Array[]> {
  const labelled = concatenate([[comm.rank, values.length], values]);
  const all = await butterfly(comm, labelled, (lower, upper) => concatenate([lower, upper]));
  const byRank: Float64Array[] = [];
  for (let at = 0; at < all.length; at += 2 + all[at + 1]) byRank[all[at]] = all.subarray(at + 2, at + 2 + all[at + 1]);
  return byRank;
}

/** Delivers a list to each of some other ranks, which do not know who will write. Returns the lists by sender. */
export async function deliver(
  comm: Communicator,
  outgoing: Map<number, ArrayLike<number>>,
): Promise<Map<number, Float64Array>> {
  const destinations = await allGather(comm, [...outgoing.keys()]);
  for (const [to, values] of outgoing) comm.send(to, Float64Array.from(values));
  const incoming = new Map<number, Float64Array>();
  for (let from = 0; from < comm.size; from++) {
    if (destinations[from].includes(comm.rank)) incoming.set(from, toFloat64(await comm.receive(from)));
  }
  return incoming;
}

/** Adds values to the list that is bound for a rank. */
export function append(lists: Map<number, number[]>, rank: number, ...values: number[]): void {
  if (!lists.get(rank)?.push(...values)) lists.set(rank, values);
}
