import { setMaxListeners } from 'node:events';
import { ClusterError, messageOf } from '../errors.js';
import type { Address } from './address.js';
import { type Communicator, Mailbox, type Traffic, bytesOf } from '../comm/communicator.js';
import { presharedTls } from './credentials.js';
import { dial } from './dial.js';
import type { Link } from './link.js';
import { type Listener, listen } from './listener.js';

/** A call that we were too busy to finish is dropped by the other side, so it deserves another try. */
const DIAL_ATTEMPTS = 3;

/** Another rank cannot be reached. Whose fault that is, only the coordinator can tell. */
export class BrokenLink extends ClusterError {}

export interface PeerSettings {
  rank: number;
  /** The secret of one epoch, which therefore hears nothing from another. */
  key: string;
  tls: boolean;
  timeout: number;
}

/** The WebSocket form of a communicator. A pair is linked when it first talks, by a call from the higher rank. */
export class Peers implements Communicator {
  readonly traffic: Traffic = { messages: 0, bytes: 0, waitSeconds: 0 };
  readonly rank: number;
  /** For a watcher to raise. Every payload that arrives or is asked for sets it back to zero. */
  quietTicks = 0;
  private readonly mailbox = new Mailbox(this.traffic);
  private readonly links: (Link | undefined)[] = [];
  private readonly unsent = new Map<number, Uint8Array[]>();
  /** By rank: payloads asked for, less payloads arrived. */
  private readonly owed: number[] = [];
  private readonly closing = new AbortController();
  private urls: string[] = [];
  private listener?: Listener;

  constructor(private readonly settings: PeerSettings) {
    this.rank = settings.rank;
    setMaxListeners(0, this.closing.signal);
  }

  get size(): number {
    return this.urls.length;
  }

  /** The rank that this one is waiting for, or −1. */
  get awaited(): number {
    return this.owed.findIndex((count) => count > 0);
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
        const peer = Number(/^\/rank\/(\d{1,6})$/.exec(path)?.[1]);
        if (peer > this.rank && !this.links[peer]) this.attach(peer, link);
        else link.drop('not an expected peer');
      },
    });
    return this.listener.port;
  }

  introduce(urls: string[]): void {
    this.urls = urls;
  }

  send(to: number, data: ArrayBufferView): void {
    this.traffic.messages++;
    this.traffic.bytes += data.byteLength;
    const link = this.links[to];
    if (link) link.sendPayload(data);
    else this.awaitLink(to).push(bytesOf(data).slice());
  }

  receive(from: number): Promise<Uint8Array> {
    if (!this.links[from]) this.awaitLink(from);
    this.count(from, 1);
    return this.mailbox.take(from);
  }

  /** Fails the present wait and every later one. */
  close(): void {
    this.mailbox.fail(new BrokenLink('its links were closed'));
    this.closing.abort();
    this.listener?.close();
    for (const link of this.links) link?.drop('the epoch is over');
  }

  private count(peer: number, change: number): void {
    this.owed[peer] = (this.owed[peer] ?? 0) + change;
    this.quietTicks = 0;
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
    for (let attempt = 1; !signal.aborted; attempt++) {
      try {
        await dial(`${this.urls[peer]}/rank/${this.rank}`, options, (link) => this.attach(peer, link));
        return;
      } catch (error) {
        if (attempt < DIAL_ATTEMPTS) continue;
        const advice = 'If that is not an address that other ranks can reach, start the rank with --advertise';
        return this.mailbox.fail(new BrokenLink(`cannot reach rank ${peer} (${messageOf(error)}). ${advice}`));
      }
    }
  }

  private attach(peer: number, link: Link): void {
    link.onMessage = (data) => {
      if (!(data instanceof Uint8Array)) return link.drop('not a payload');
      this.count(peer, -1);
      this.mailbox.deliver(peer, data);
    };
    void link.closed.then((reason) => this.mailbox.fail(new BrokenLink(`lost its link to rank ${peer}: ${reason}`)));
    this.links[peer] = link;
    for (const data of this.unsent.get(peer) ?? []) link.sendPayload(data);
    this.unsent.delete(peer);
  }
}
