import { type Communicator, toFloat64 } from './communicator.js';

type Merge = (lower: Float64Array, upper: Float64Array) => Float64Array;

/** Beyond this many ranks, they take part in a collective in teams, through the first of each. */
const MOST_WITHOUT_TEAMS = 16;
const TEAM = 4;

/** A leader sends as many messages as any rank would without teams, or one more, and the others send one. */
export function teamSize(ranks: number): number {
  return ranks > MOST_WITHOUT_TEAMS ? TEAM : 1;
}

/**
 * Recursive doubling among every `stride`th rank. Partners merge the same two operands in the same order, so all end
 * with the same bits. Those beyond the largest power of two hand their part in first and are told the result last.
 */
async function butterfly(comm: Communicator, stride: number, own: Float64Array, merge: Merge): Promise<Float64Array> {
  const [place, count] = [comm.rank / stride, Math.ceil(comm.size / stride)];
  const receive = async (from: number): Promise<Float64Array> => toFloat64(await comm.receive(stride * from));
  const core = 2 ** Math.floor(Math.log2(count));
  if (place >= core) {
    comm.send(stride * (place - core), own);
    return receive(place - core);
  }
  let merged = own;
  if (place + core < count) merged = merge(merged, await receive(place + core));
  for (let distance = 1; distance < core; distance *= 2) {
    const partner = place ^ distance;
    comm.send(stride * partner, merged);
    const theirs = await receive(partner);
    merged = partner < place ? merge(theirs, merged) : merge(merged, theirs);
  }
  if (place + core < count) comm.send(stride * (place + core), merged);
  return merged;
}

/** Merges the values of all ranks, and gives each the result. */
async function combine(comm: Communicator, own: Float64Array, merge: Merge): Promise<Float64Array> {
  const team = teamSize(comm.size);
  const leader = comm.rank - (comm.rank % team);
  if (comm.rank !== leader) {
    comm.send(leader, own);
    return toFloat64(await comm.receive(leader));
  }
  const end = Math.min(leader + team, comm.size);
  let merged = own;
  for (let member = leader + 1; member < end; member++) merged = merge(merged, toFloat64(await comm.receive(member)));
  merged = await butterfly(comm, team, merged, merge);
  for (let member = leader + 1; member < end; member++) comm.send(member, merged);
  return merged;
}

/** In place: the first `sums` values are summed over the ranks, and the rest become their maximum. */
export async function allReduce(comm: Communicator, values: Float64Array, sums = values.length): Promise<void> {
  if (comm.size === 1) return;
  const reduced = await combine(comm, values, (lower, upper) => {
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
  const all = await combine(comm, labelled, (lower, upper) => concatenate([lower, upper]));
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
