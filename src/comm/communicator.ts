/** Counts of what a rank has sent, and of how long it has waited. */
export interface Traffic {
  messages: number;
  bytes: number;
  waitSeconds: number;
}

/** Ordered delivery between each pair of ranks. Halos and collectives are built on this alone. */
export interface Communicator {
  readonly rank: number;
  readonly size: number;
  readonly traffic: Traffic;
  /** Copies the data, and never blocks. */
  send(to: number, data: ArrayBufferView): void;
  /** One at a time. The data is valid until the next call. */
  receive(from: number): Promise<Uint8Array>;
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** An aligned copy: received bytes may start anywhere. */
export function toFloat64(bytes: Uint8Array): Float64Array {
  return new Float64Array(new Uint8Array(bytes).buffer);
}

/** What has arrived from each rank and has not yet been asked for. */
export class Mailbox {
  private readonly queues = new Map<number, Uint8Array[]>();
  private waiting?: { from: number; resolve(data: Uint8Array): void; reject(error: Error): void };
  private failure?: Error;

  deliver(from: number, data: Uint8Array): void {
    if (this.waiting?.from === from) {
      const { resolve } = this.waiting;
      this.waiting = undefined;
      resolve(data);
    } else if (!this.queues.get(from)?.push(data)) {
      this.queues.set(from, [data]);
    }
  }

  /** The next that has arrived from a rank, if any. */
  poll(from: number): Uint8Array | undefined {
    return this.queues.get(from)?.shift();
  }

  take(from: number): Promise<Uint8Array> {
    const queued = this.poll(from);
    if (queued) return Promise.resolve(queued);
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => (this.waiting = { from, resolve, reject }));
  }

  /** Fails the present wait and every later one. */
  fail(error: Error): void {
    this.failure ??= error;
    this.waiting?.reject(error);
    this.waiting = undefined;
  }
}

/** Ranks that live in one process. */
export function inProcessCommunicators(size: number): Communicator[] {
  const traffic = Array.from({ length: size }, () => ({ messages: 0, bytes: 0, waitSeconds: 0 }));
  const mailboxes = traffic.map(() => new Mailbox());
  return mailboxes.map((mailbox, rank) => ({
    rank,
    size,
    traffic: traffic[rank],
    send(to, data) {
      traffic[rank].messages++;
      traffic[rank].bytes += data.byteLength;
      mailboxes[to].deliver(rank, bytesOf(data).slice());
    },
    receive: (from) => mailbox.take(from),
  }));
}
