import { ClusterError } from '../errors.js';
import { type Communicator, Mailbox, type Traffic, bytesOf } from './communicator.js';
import { type Link, dial } from './link.js';

/** The WebSocket form of a communicator. A pair is linked when it first talks, by a call from the higher rank. */
export class Peers implements Communicator {
  readonly traffic: Traffic = { messages: 0, bytes: 0, waitSeconds: 0 };
  private readonly mailbox = new Mailbox(this.traffic);
  private readonly links = new Map<number, Link>();
  private readonly unsent = new Map<number, Uint8Array[]>();
  private urls: string[] = [];

  constructor(
    readonly rank: number,
    private readonly token: string,
  ) {}

  get size(): number {
    return this.urls.length;
  }

  introduce(urls: string[]): void {
    this.urls = urls;
  }

  /** Takes a call from another rank, whose first message says which it is. */
  accept(link: Link): void {
    link.onMessage = (hello) => {
      const { rank } = hello as { rank?: number };
      if (typeof rank !== 'number' || rank <= this.rank || this.links.has(rank)) link.drop('not an expected peer');
      else this.attach(rank, link);
    };
  }

  send(to: number, data: ArrayBufferView): void {
    this.traffic.messages++;
    this.traffic.bytes += data.byteLength;
    const link = this.links.get(to);
    if (link) link.send(data);
    else this.awaitLink(to).push(bytesOf(data).slice());
  }

  receive(from: number): Promise<Uint8Array> {
    if (!this.links.has(from)) this.awaitLink(from);
    return this.mailbox.take(from);
  }

  private awaitLink(peer: number): Uint8Array[] {
    if (!this.unsent.has(peer)) {
      this.unsent.set(peer, []);
      if (peer < this.rank) {
        dial(this.urls[peer], this.token, (link) => {
          link.send({ rank: this.rank });
          this.attach(peer, link);
        }).catch((error: Error) => this.mailbox.fail(error));
      }
    }
    return this.unsent.get(peer)!;
  }

  private attach(peer: number, link: Link): void {
    link.onMessage = (data) =>
      data instanceof Uint8Array ? this.mailbox.deliver(peer, data) : link.drop('not a payload');
    link.onClose = (reason) => this.mailbox.fail(new ClusterError(`The link to rank ${peer} was lost: ${reason}.`));
    this.links.set(peer, link);
    for (const data of this.unsent.get(peer) ?? []) link.send(data);
    this.unsent.delete(peer);
  }
}
