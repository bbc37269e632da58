import { isLoopback } from '../../network/address.js';
import { newSecret } from '../../network/credentials.js';
import type { Assignment, PeerAddress, Progress, ToRank } from '../../network/protocol.js';
import type { LazyArray } from '../../network/wire.js';
import type { Member } from './rank-table.js';

/** Ends an epoch, but not the run. The message is the cause. */
export class Disruption extends Error {}

type Of<T extends Progress['type']> = Extract<Progress, { type: T }>;

/** The ranks of one epoch, and what each has said. */
export class EpochRanks {
  peers: PeerAddress[] = [];
  /** Whether the ranks have been given their work. */
  started = false;
  failure?: Error;
  private readonly inboxes: Progress[][];
  private readonly failed: Promise<void>;
  private announceFailure!: () => void;
  private wake?: () => void;

  constructor(
    readonly epoch: number,
    readonly members: Member[],
  ) {
    this.inboxes = members.map(() => []);
    this.failed = new Promise((resolve) => (this.announceFailure = resolve));
  }

  get size(): number {
    return this.members.length;
  }

  /** Has every rank drop its earlier work and listen for its peers. */
  async prepare(shareMemory: boolean): Promise<void> {
    const { epoch, members } = this;
    const key = newSecret();
    const spread = members.some(({ link }) => !isLoopback(link.remoteAddress));
    members.forEach(
      ({ link }, rank) => void link.send({ type: 'prepare', epoch, rank, key, spread, shareMemory } satisfies ToRank),
    );
    this.peers = (await this.takeAll('ready')).map(({ host, port, machine }) => ({ host, port, machine }));
  }

  /** Resolves when the message has left this process, or the epoch has failed. */
  async assign(rank: number, message: Assignment<LazyArray>): Promise<void> {
    if (this.failure) throw this.failure;
    await Promise.race([this.members[rank].link.send(message), this.failed]);
  }

  tell(rank: number, message: ToRank): void {
    if (!this.failure) void this.members[rank].link.send(message);
  }

  tellAll(message: ToRank): void {
    for (let rank = 0; rank < this.size; rank++) this.tell(rank, message);
  }

  deliver(rank: number, message: Progress): void {
    if (!this.failure) this.inboxes[rank].push(message);
    this.wake?.();
  }

  /** The first cause stands. */
  fail(error: Error): void {
    this.failure ??= error;
    this.announceFailure();
    this.wake?.();
  }

  /** A rank's next message, which must be of one of these types. */
  async take<T extends Progress['type']>(rank: number, ...types: T[]): Promise<Of<T>> {
    while (!this.failure && this.inboxes[rank].length === 0)
      await new Promise<void>((resolve) => (this.wake = resolve));
    if (this.failure) throw this.failure;
    const message = this.inboxes[rank].shift()!;
    if (!types.includes(message.type as T)) throw this.expel(rank, `it sent a ${message.type} message out of turn`);
    return message as Of<T>;
  }

  async takeAll<T extends Progress['type']>(type: T, firstRank = 0): Promise<Of<T>[]> {
    const messages: Of<T>[] = [];
    for (let rank = firstRank; rank < this.size; rank++) messages.push(await this.take(rank, type));
    return messages;
  }

  /** Drops a rank that has broken the protocol. */
  expel(rank: number, reason: string): Error {
    this.members[rank].link.drop(reason);
    this.fail(new Disruption(`Rank ${rank} was lost: ${reason}.`));
    return this.failure!;
  }

  /** If no rank is computing and some wait for others, a link between two of them has gone silent. */
  findDeadlock(): { rank: number; awaited: number } | undefined {
    const awaited = this.members.map(({ stuck }) => stuck ?? NaN);
    let rank = awaited.findIndex((peer) => peer >= 0);
    if (rank < 0 || awaited.some(Number.isNaN)) return undefined;
    // Those that wait for a rank that is itself held up are not at fault, so follow the chain.
    for (let hops = 0; hops < this.size && awaited[awaited[rank]] >= 0; hops++) rank = awaited[rank];
    return { rank, awaited: awaited[rank] };
  }
}
