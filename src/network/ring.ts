// A queue of messages from one process to another, in memory that both have mapped. A message is its length, as a
// double, and then its bytes, padded to a multiple of eight. One that is longer than the ring passes in pieces.

/** Places among the ring's integers, each on a cache line of its own. The counts of bytes wrap at 2³². */
const [WRITTEN, READ, READER_ASLEEP, WRITER_BLOCKED] = [0, 32, 64, 96];
export const RING_HEAD_BYTES = 512;
const WORD = 8;

function padded(bytes: number): number {
  return Math.ceil(bytes / WORD) * WORD;
}

class Ring {
  protected readonly control: Int32Array;
  protected readonly bytes: Uint8Array;
  protected readonly words: Float64Array;
  /** This end's count of bytes. */
  protected position = 0;

  /** The capacity is a power of two. */
  constructor(
    memory: ArrayBufferLike,
    offset: number,
    protected readonly capacity: number,
  ) {
    this.control = new Int32Array(memory, offset, RING_HEAD_BYTES / 4);
    this.bytes = new Uint8Array(memory, offset + RING_HEAD_BYTES, capacity);
    this.words = new Float64Array(memory, offset + RING_HEAD_BYTES, capacity / WORD);
  }

  protected get place(): number {
    return this.position & (this.capacity - 1);
  }

  protected advance(bytes: number): void {
    this.position = (this.position + padded(bytes)) | 0;
  }

  /** Lowers a flag that the other end has raised. Reading first leaves its cache line shared. */
  protected takeFlag(flag: number): boolean {
    return Atomics.load(this.control, flag) === 1 && Atomics.exchange(this.control, flag, 0) === 1;
  }
}

export class RingWriter extends Ring {
  /** What has found no room yet. */
  private readonly backlog: Uint8Array[] = [];
  /** Whether the length of the backlog's first message has been written. */
  private begun = false;

  /** Copies the message. Returns whether the reader must be woken. */
  write(message: Uint8Array): boolean {
    if (this.backlog.length > 0) {
      this.backlog.push(message.slice());
      return this.flush();
    }
    const rest = this.put(message);
    if (rest) this.backlog.push(rest.slice());
    return this.publish();
  }

  /** Writes what has been waiting for room. Returns whether the reader must be woken. */
  flush(): boolean {
    const { backlog } = this;
    if (backlog.length === 0) return false;
    while (backlog.length > 0) {
      const rest = this.put(backlog[0]);
      if (rest) {
        backlog[0] = rest;
        break;
      }
      backlog.shift();
    }
    return this.publish();
  }

  private publish(): boolean {
    Atomics.store(this.control, WRITTEN, this.position);
    if (this.backlog.length === 0) return this.takeFlag(READER_ASLEEP);
    Atomics.store(this.control, WRITER_BLOCKED, 1);
    return true;
  }

  /** Returns the part that did not fit, if any. */
  private put(message: Uint8Array): Uint8Array | undefined {
    let room = this.capacity - ((this.position - Atomics.load(this.control, READ)) | 0);
    if (!this.begun) {
      if (room === 0) return message;
      this.words[this.place / WORD] = message.length;
      this.advance(WORD);
      room -= WORD;
    }
    let done = 0;
    while (done < message.length && room > 0) {
      const count = Math.min(message.length - done, room, this.capacity - this.place);
      this.bytes.set(count === message.length ? message : message.subarray(done, done + count), this.place);
      this.advance(count);
      done += count;
      room -= padded(count);
    }
    this.begun = done < message.length;
    return this.begun ? message.subarray(done) : undefined;
  }
}

export class RingReader extends Ring {
  private message?: Uint8Array;
  private filled = 0;

  /** The next message, if all of it has come. */
  read(allocate: (bytes: number) => Uint8Array = Buffer.allocUnsafe): Uint8Array | undefined {
    let available = (Atomics.load(this.control, WRITTEN) - this.position) | 0;
    if (available === 0) return undefined;
    if (!this.message) {
      this.message = allocate(this.words[this.place / WORD]);
      this.filled = 0;
      this.advance(WORD);
      available -= WORD;
    }
    const { message } = this;
    while (this.filled < message.length && available > 0) {
      const count = Math.min(message.length - this.filled, available, this.capacity - this.place);
      message.set(this.bytes.subarray(this.place, this.place + count), this.filled);
      this.advance(count);
      this.filled += count;
      available -= padded(count);
    }
    Atomics.store(this.control, READ, this.position);
    if (this.filled < message.length) return undefined;
    this.message = undefined;
    return message;
  }

  /** Whether the writer is to wake this end. Read once more after setting it, or a message may slip between. */
  setAsleep(asleep: boolean): void {
    Atomics.store(this.control, READER_ASLEEP, Number(asleep));
  }

  /** Whether the writer waits for room, and must be woken. */
  takeBlockedWriter(): boolean {
    return this.takeFlag(WRITER_BLOCKED);
  }
}
