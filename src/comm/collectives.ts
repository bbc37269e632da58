import { type Communicator, bytesOf, toFloat64 } from './communicator.js';
import { Pile } from './pile.js';

/** What a rank holds while a collective goes on. */
interface Holding {
  readonly values: Float64Array;
  /** Takes in what a partner holds. Both must end with the same. */
  merge(bytes: Uint8Array): void;
  replace(bytes: Uint8Array): void;
}

/** Beyond this many ranks, they take part in a collective in teams, through the first of each. */
const MOST_WITHOUT_TEAMS = 16;
const TEAM = 4;

/** A leader sends as many messages as any rank would without teams, or one more, and the others send one. */
export function teamSize(ranks: number): number {
  return ranks > MOST_WITHOUT_TEAMS ? TEAM : 1;
}

/**
 * Recursive doubling among every `stride`th rank. Partners merge the same two operands, so all end with the same bits.
 * Those beyond the largest power of two hand their part in first and are told the result last.
 */
async function butterfly(comm: Communicator, stride: number, held: Holding): Promise<void> {
  const [place, count] = [comm.rank / stride, Math.ceil(comm.size / stride)];
  const core = 2 ** Math.floor(Math.log2(count));
  if (place >= core) {
    comm.send(stride * (place - core), held.values);
    return held.replace(await comm.receive(stride * (place - core)));
  }
  if (place + core < count) held.merge(await comm.receive(stride * (place + core)));
  for (let distance = 1; distance < core; distance *= 2) {
    comm.send(stride * (place ^ distance), held.values);
    held.merge(await comm.receive(stride * (place ^ distance)));
  }
  if (place + core < count) comm.send(stride * (place + core), held.values);
}

/** Merges the values of all ranks, and gives each the result. */
async function combine(comm: Communicator, held: Holding): Promise<void> {
  const team = teamSize(comm.size);
  const leader = comm.rank - (comm.rank % team);
  if (comm.rank !== leader) {
    comm.send(leader, held.values);
    return held.replace(await comm.receive(leader));
  }
  const end = Math.min(leader + team, comm.size);
  for (let member = leader + 1; member < end; member++) held.merge(await comm.receive(member));
  await butterfly(comm, team, held);
  for (let member = leader + 1; member < end; member++) comm.send(member, held.values);
}

/** Aligns what has been received. It is never held across a wait, so ranks in one process can share it. */
const received = new Pile();

/** In place: the first `sums` values are summed over the ranks, and the rest become their maximum. */
export async function allReduce(comm: Communicator, values: Float64Array, sums = values.length): Promise<void> {
  if (comm.size === 1) return;
  await combine(comm, {
    values,
    merge(bytes) {
      received.replace(bytes);
      const theirs = received.values;
      for (let i = 0; i < sums; i++) values[i] += theirs[i];
      for (let i = sums; i < values.length; i++) values[i] = Math.max(values[i], theirs[i]);
    },
    replace: (bytes) => bytesOf(values).set(bytes),
  });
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
export function allGather(comm: Communicator, values: ArrayLike<number>): Promise<Float64Array[]> {
  return allGatherInto(new Pile(), comm, [values]);
}

/** For every step's gathers. A rank's values are its `pieces` end to end, and stay valid until the pile's next use. */
export async function allGatherInto(
  pile: Pile,
  comm: Communicator,
  pieces: ArrayLike<number>[],
): Promise<Float64Array[]> {
  pile.clear();
  for (const piece of [[comm.rank, pieces.reduce((sum, { length }) => sum + length, 0)], ...pieces]) pile.add(piece);
  await combine(comm, pile);
  const all = pile.values;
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
