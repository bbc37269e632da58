import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ClusterError, messageOf } from '../errors.js';
import type { Address } from './address.js';
import { type Communicator, Mailbox, type Traffic, bytesOf } from '../comm/communicator.js';
import { type Channel, MemoryChannel, SocketChannel, acceptMemory, offerMemory } from './channels.js';
import { presharedTls } from './credentials.js';
import { dial } from './dial.js';
import type { Link } from './link.js';
import { type Listener, listen } from './listener.js';
import type { Transport } from './protocol.js';
import { Spinner } from './spinner.js';

/** A call that we were too busy to finish is dropped by the other side, so it deserves another try. */
const DIAL_ATTEMPTS = 3;
/** A rank that never has to sleep must still hear its coordinator, and take calls. */
const TURN_MILLISECONDS = 5;

/** Another rank cannot be reached. Whose fault that is, only the coordinator can tell. */
export class BrokenLink extends ClusterError {}

export interface PeerSettings {
  rank: number;
  /** The secret of one epoch, which therefore hears nothing from another. */
  key: string;
  tls: boolean;
  timeout: number;
}

export interface Peer {
  url: string;
  /** Ranks with the same one share memory. */
  machine?: string;
}

/** A communicator between processes. A pair is linked when it first talks, by a call from the higher rank. */
export class Peers implements Communicator {
  readonly traffic: Traffic = { messages: 0, bytes: 0, waitSeconds: 0 };
  readonly rank: number;
  /** For a watcher to raise. Every payload that arrives or is asked for sets it back to zero. */
  quietTicks = 0;
  /** The rank that this one is waiting for, or −1. */
  awaited = -1;
  private readonly mailbox = new Mailbox();
  private readonly spinner = new Spinner();
  private readonly links: (Link | undefined)[] = [];
  private readonly channels: (Channel | undefined)[] = [];
  private readonly unsent = new Map<number, Uint8Array[]>();
  private readonly closing = new AbortController();
  private peers: Peer[] = [];
  private listener?: Listener;
  private lastTurn = 0;

  constructor(private readonly settings: PeerSettings) {
    this.rank = settings.rank;
    setMaxListeners(0, this.closing.signal);
  }

  get size(): number {
    return this.peers.length;
  }

  /** The ways by which this rank has talked to others. */
  get transports(): Transport[] {
    const used = this.channels.flatMap((channel): Transport =>
      channel instanceof MemoryChannel ? 'shared-memory' : 'websocket',
    );
    return [...new Set(used)];
  }

  /** Returns the port. */
  async listen(address: Address): Promise<number> {
    const { key, tls, timeout } = this.settings;
    this.listener = await listen({
      ...address,
      token: key,
      tls: tls ? presharedTls(key).listener : undefined,
      timeout,
      accept: (link, path) => {
        const [, rank, sharing] = /^\/rank\/(\d{1,6})(\/memory)?$/.exec(path) ?? [];
        const peer = Number(rank);
        if (peer > this.rank && !this.links[peer]) this.attach(peer, link, sharing !== undefined);
        else link.drop('not an expected peer');
      },
    });
    return this.listener.port;
  }

  introduce(peers: Peer[]): void {
    this.peers = peers;
  }

  send(to: number, data: ArrayBufferView): void {
    this.traffic.messages++;
    this.traffic.bytes += data.byteLength;
    const channel = this.channels[to];
    if (channel) channel.send(bytesOf(data));
    else this.awaitLink(to).push(bytesOf(data).slice());
  }

  async receive(from: number): Promise<Uint8Array> {
    const start = performance.now();
    this.quietTicks = 0;
    if (start > this.lastTurn + TURN_MILLISECONDS) await this.turn();
    const channel = this.channels[from];
    let payload = this.poll(from);
    if (!channel) this.awaitLink(from);
    else if (!payload && this.spinner.begin(start)) {
      do {
        if (!channel.poll) await this.turn();
        payload = this.poll(from);
      } while (!payload && this.spinner.pause());
    }
    payload ??= await this.sleepUntilPayload(from);
    this.traffic.waitSeconds += (performance.now() - start) / 1000;
    return payload;
  }

  /** Fails the present wait and every later one. */
  close(): void {
    this.mailbox.fail(new BrokenLink('its links were closed'));
    this.closing.abort();
    this.listener?.close();
    for (const link of this.links) link?.drop('the epoch is over');
    for (const channel of this.channels) channel?.close();
  }

  private async turn(): Promise<void> {
    await nextTurn();
    this.lastTurn = performance.now();
  }

  private poll(from: number): Uint8Array | undefined {
    return this.mailbox.poll(from) ?? this.channels[from]?.poll?.() ?? this.mailbox.poll(from);
  }

  private async sleepUntilPayload(from: number): Promise<Uint8Array> {
    const channel = this.channels[from];
    const payload = this.mailbox.take(from);
    this.awaited = from;
    if (channel instanceof MemoryChannel) channel.expect();
    try {
      return await payload;
    } finally {
      this.awaited = -1;
    }
  }

  /** How many ranks share memory with that one and this; 0 if the two do not. */
  private ranksBeside(peer: number): number {
    const { machine } = this.peers[this.rank];
    if (!machine || this.peers[peer].machine !== machine) return 0;
    return this.peers.filter((other) => other.machine === machine).length;
  }

  private awaitLink(peer: number): Uint8Array[] {
    if (!this.unsent.has(peer)) {
      this.unsent.set(peer, []);
      if (peer < this.rank) void this.call(peer);
    }
    return this.unsent.get(peer)!;
  }

  private async call(peer: number): Promise<void> {
    const { key, tls, timeout } = this.settings;
    const { signal } = this.closing;
    const options = { token: key, tls: tls ? presharedTls(key).caller : undefined, timeout, signal };
    const sharing = this.ranksBeside(peer) > 0;
    const url = `${this.peers[peer].url}/rank/${this.rank}${sharing ? '/memory' : ''}`;
    for (let attempt = 1; !signal.aborted; attempt++) {
      try {
        await dial(url, options, (link) => this.attach(peer, link, sharing));
        return;
      } catch (error) {
        if (attempt < DIAL_ATTEMPTS) continue;
        const advice = 'If that is not an address that other ranks can reach, start the rank with --advertise';
        return this.mailbox.fail(new BrokenLink(`cannot reach rank ${peer} (${messageOf(error)}). ${advice}`));
      }
    }
  }

  private attach(peer: number, link: Link, sharing: boolean): void {
    const deliver = (payload: Uint8Array): void => {
      this.quietTicks = 0;
      this.mailbox.deliver(peer, payload);
    };
    const use = (channel: Channel): void => {
      this.channels[peer] = channel;
      for (const payload of this.unsent.get(peer) ?? []) channel.send(payload);
      this.unsent.delete(peer);
      if (this.awaited === peer && channel instanceof MemoryChannel) channel.expect();
    };
    this.links[peer] = link;
    if (!sharing) use(new SocketChannel(link, deliver));
    else if (peer < this.rank) offerMemory(link, deliver, this.ranksBeside(peer), use);
    else acceptMemory(link, deliver, use);
    void link.closed.then((reason) => {
      const channel = this.channels[peer];
      // What the other rank wrote before it went is still good.
      if (channel instanceof MemoryChannel) channel.expect();
      this.mailbox.fail(new BrokenLink(`lost its link to rank ${peer}: ${reason}`));
    });
  }
}
