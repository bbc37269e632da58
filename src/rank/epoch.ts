import { setTimeout as sleep } from 'node:timers/promises';
import { hostOf, isLoopback, urlOf } from '../network/address.js';
import type { Link } from '../network/link.js';
import { checkExposure } from '../network/listener.js';
import { BrokenLink, Peers } from '../network/peers.js';
import type { Assignment, Preparation, Progress } from '../network/protocol.js';
import { machineIdentity } from '../network/segment.js';
import { TICKS } from '../network/ticks.js';
import { TetraflowError, messageOf } from '../errors.js';
import { collectGarbage } from '../garbage.js';
import { type Control, type Order, drive } from './drive.js';
import type { RankOptions } from './options.js';

/** A link breaks most often because its other end has died. This lets the coordinator learn that first. */
const GRACE_MILLISECONDS = 250;

/** This rank's part in one attempt at the run. */
export class Epoch implements Control {
  readonly requests = { stop: false, save: false };
  readonly signal: AbortSignal;
  private readonly ending = new AbortController();
  private readonly peers: Peers;
  private readonly tls: boolean;
  private work: Promise<void>;
  private readonly orders: Order[] = [];
  private onOrder?: () => void;
  private started = false;
  private resting = false;

  constructor(
    private readonly link: Link,
    private readonly preparation: Preparation,
    private readonly options: RankOptions,
    timeout: number,
    previous?: Promise<void>,
  ) {
    this.signal = this.ending.signal;
    this.tls = options.url.startsWith('wss');
    this.peers = new Peers({ rank: preparation.rank, key: preparation.key, tls: this.tls, timeout });
    this.work = this.attempt(async () => {
      await previous?.then(collectGarbage);
      await this.listen();
    });
  }

  start(assignment: Assignment): void {
    if (this.started) throw new Error('an epoch was started twice');
    this.started = true;
    const coordinatorHost = hostOf(this.options.url);
    this.peers.introduce(
      assignment.peers.map(({ host = coordinatorHost, port, machine }) => ({
        url: urlOf(host, port, this.tls),
        machine,
      })),
    );
    this.work = this.attempt(async () => {
      await drive(assignment, this.peers, this);
      this.resting = true;
    });
  }

  order(order: Order): void {
    this.orders.push(order);
    this.onOrder?.();
  }

  async nextOrder(): Promise<Order> {
    this.resting = true;
    if (this.orders.length === 0 && !this.signal.aborted)
      await new Promise<void>((resolve) => (this.onOrder = resolve));
    this.signal.throwIfAborted();
    this.resting = false;
    this.peers.quietTicks = 0;
    return this.orders.shift()!;
  }

  tell(message: Progress): Promise<void> {
    if (message.type === 'finished') message.transports = this.peers.transports;
    return this.link.send({ ...message, epoch: this.preparation.epoch });
  }

  /** Counts a tick. After a timeout of waiting, returns for whom: a rank, or −1 for the coordinator. */
  stuck(): number | undefined {
    const { peers } = this;
    return ++peers.quietTicks > TICKS && (this.resting || peers.awaited >= 0) ? peers.awaited : undefined;
  }

  /** Resolves when the solver has let go. */
  async end(): Promise<void> {
    this.ending.abort();
    this.onOrder?.();
    this.peers.close();
    await this.work;
    // The listener may have opened only now.
    this.peers.close();
  }

  /** The address by which this rank reached the coordinator is one by which others can reach it. */
  private async listen(): Promise<void> {
    const { advertise, port = 0, token } = this.options;
    const { localAddress } = this.link;
    const besideCoordinator = this.preparation.spread && isLoopback(localAddress);
    const host = advertise ?? (besideCoordinator ? undefined : localAddress);
    // An advertised address may belong to a router, so it is not one to bind.
    const bound = advertise && !isLoopback(advertise) ? undefined : host;
    await checkExposure(bound, token !== '');
    const machine = this.preparation.shareMemory ? machineIdentity() : undefined;
    await this.tell({ type: 'ready', host, machine, port: await this.peers.listen({ host: bound, port }) });
  }

  private async attempt(action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      if (this.signal.aborted) return;
      const message = messageOf(error);
      if (!(error instanceof BrokenLink))
        return this.tell({ type: 'failed', message, exitCode: error instanceof TetraflowError ? error.exitCode : 1 });
      void sleep(GRACE_MILLISECONDS).then(() => this.tell({ type: 'broken', reason: message }));
    }
  }
}
