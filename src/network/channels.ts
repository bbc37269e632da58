// How payloads travel between two ranks. Every pair has a WebSocket. A pair on one machine moves its payloads through
// shared memory instead, and keeps the WebSocket to wake each other, and to learn of each other's death.
import type { Mapping } from '../libc.js';
import type { Link } from './link.js';
import { socketPoller } from './poll.js';
import { RING_HEAD_BYTES, RingReader, RingWriter } from './ring.js';
import { type SegmentOffer, createSegment, openSegment } from './segment.js';

export type Deliver = (payload: Uint8Array) => void;

const WAKE_UP = new Uint8Array(0);
/** The rings into one rank have about this much room together, within the limits for one ring. */
const ROOM_BYTES = 2 ** 21;
const [SMALLEST_RING_BYTES, LARGEST_RING_BYTES] = [2 ** 17, 2 ** 20];

export class SocketChannel {
  /** Delivers what has arrived. Without it, only a turn of the event loop does. */
  readonly poll?: () => undefined;

  constructor(
    private readonly link: Link,
    deliver: Deliver,
  ) {
    this.poll = socketPoller(link.connection);
    link.onMessage = (data) => (data instanceof Uint8Array ? deliver(data) : link.drop('not a payload'));
  }

  send(payload: Uint8Array): void {
    this.link.sendPayload(payload);
  }

  close(): void {}
}

export class MemoryChannel {
  private rings?: { outgoing: RingWriter; incoming: RingReader };
  private awaited = false;
  private scratch = new Uint8Array(0);
  /** Fresh memory costs a long payload several times what copying it does. */
  private readonly reuse = (bytes: number): Uint8Array => {
    if (bytes > this.scratch.length) this.scratch = new Uint8Array(bytes);
    return this.scratch.subarray(0, bytes);
  };

  /** The two ends take different sides. */
  constructor(
    private readonly link: Link,
    private readonly deliver: Deliver,
    private readonly mapping: Mapping,
    side: 0 | 1,
  ) {
    const half = mapping.memory.byteLength / 2;
    this.rings = {
      outgoing: new RingWriter(mapping.memory, side * half, half - RING_HEAD_BYTES),
      incoming: new RingReader(mapping.memory, (1 - side) * half, half - RING_HEAD_BYTES),
    };
    link.onMessage = () => this.serve();
  }

  send(payload: Uint8Array): void {
    if (this.rings?.outgoing.write(payload)) this.link.sendPayload(WAKE_UP);
  }

  /** The next payload, if it is there. It is valid until the next call. */
  poll(): Uint8Array | undefined {
    return this.rings?.incoming.read(this.reuse);
  }

  /** Has the next payload delivered, whenever it comes. */
  expect(): void {
    this.awaited = true;
    this.serve();
  }

  close(): void {
    if (this.rings) this.mapping.unmap();
    this.rings = undefined;
  }

  /** Empties the incoming ring whether or not its payloads are wanted yet, so that a writer is never held for good. */
  private serve(): void {
    if (!this.rings) return;
    const { outgoing, incoming } = this.rings;
    incoming.setAsleep(this.awaited);
    for (let payload = incoming.read(); payload; payload = incoming.read()) {
      incoming.setAsleep((this.awaited = false));
      this.deliver(payload);
    }
    const blocked = incoming.takeBlockedWriter();
    if (outgoing.flush() || blocked) this.link.sendPayload(WAKE_UP);
  }
}

export type Channel = SocketChannel | MemoryChannel;

function segmentBytes(ranksOnMachine: number): number {
  const ring = 2 ** Math.floor(Math.log2(ROOM_BYTES / ranksOnMachine));
  return 2 * (RING_HEAD_BYTES + Math.max(SMALLEST_RING_BYTES, Math.min(LARGEST_RING_BYTES, ring)));
}

/** The caller's part in setting up a channel on one machine. If either end fails, both keep to the WebSocket. */
export function offerMemory(
  link: Link,
  deliver: Deliver,
  ranksOnMachine: number,
  use: (channel: Channel) => void,
): void {
  let segment = createSegment(segmentBytes(ranksOnMachine));
  const settle = (accepted: boolean): Mapping | undefined => {
    const offered = segment;
    segment = undefined;
    offered?.withdraw();
    if (accepted) return offered;
    offered?.unmap();
  };
  void link.closed.then(() => settle(false));
  link.onMessage = (answer) => {
    const mapping = settle('accepted' in answer && answer.accepted === true);
    use(mapping ? new MemoryChannel(link, deliver, mapping, 0) : new SocketChannel(link, deliver));
  };
  link.sendNow({ offer: segment?.offer });
}

/** The listener's part. */
export function acceptMemory(link: Link, deliver: Deliver, use: (channel: Channel) => void): void {
  link.onMessage = (message) => {
    const { offer } = message as { offer?: SegmentOffer };
    const mapping = offer && openSegment(offer);
    link.sendNow({ accepted: mapping !== undefined });
    use(mapping ? new MemoryChannel(link, deliver, mapping, 1) : new SocketChannel(link, deliver));
  };
}
