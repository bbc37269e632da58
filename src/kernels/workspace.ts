import type { AddressOf, Float64s, Words } from './arrays.js';
import { Heap, type Stretch } from './heap.js';
import { compiledKernels } from './machine-code.js';
import { type ArrayKind, Pool } from './pool.js';
import { bindKernels } from './signatures.js';

export type { Stretch };

const CACHE_LINE = 64;

/** One rank's kernels, and the WebAssembly memory that holds its arrays. Those that it gives last for good. */
export class Workspace extends Pool {
  readonly addressOf: AddressOf;
  private readonly heap: Heap;
  /** Each growth gives the memory a new buffer. */
  private readonly buffers: WeakSet<ArrayBufferLike>;
  /** Where what is taken is noted, during a rebuild. */
  private rebuilt?: Stretch[];

  constructor() {
    const [heap, buffers] = [new Heap(), new WeakSet<ArrayBufferLike>()];
    const addressOf: AddressOf = (array, kind, role) => {
      if (!(array instanceof kind && buffers.has(array.buffer)))
        throw new TypeError(
          `${role} must be ${kind === Object ? 'an array' : `a ${kind.name}`} from this rank's workspace`,
        );
      return array.byteOffset;
    };
    const { exports } = new WebAssembly.Instance(compiledKernels(), { env: { memory: heap.memory } });
    super(bindKernels(exports as Parameters<typeof bindKernels>[0], addressOf), (Kind, length) =>
      this.take(Kind, length, this.rebuilt),
    );
    [this.heap, this.buffers, this.addressOf] = [heap, buffers, addressOf];
  }

  /** The most that it has held. */
  get bytes(): number {
    return this.heap.top;
  }

  /** As `fill(0)`, which on shared memory goes a number at a time. */
  clear<T extends Words>(array: T): T {
    this.kernels.clearBytes(array, array.byteLength);
    return array;
  }

  /** As `to.set(from)`, in half the time. */
  copy<T extends Words>(from: T, to: T): void {
    if (from.length > to.length) throw new RangeError(`${from.length} numbers do not fit into ${to.length}`);
    this.kernels.copyBytes(from, from.byteLength, to);
  }

  /** For set-up: the arrays of the pool last until `use` is done. */
  temporarily<T>(use: (pool: Pool) => T): T {
    const taken: Stretch[] = [];
    const result = use(new Pool(this.kernels, (Kind, length) => this.take(Kind, length, taken)));
    if (result instanceof Promise) return result.finally(() => this.giveBack(taken)) as T;
    this.giveBack(taken);
    return result;
  }

  /** An ordinary array, with what kernels write into one of this length. */
  copyOut(length: number, write: (out: Float64s) => void): Float64Array {
    return this.temporarily((pool) => {
      const out = pool.float64(length);
      write(out);
      return new Float64Array(out);
    });
  }

  /**
   * For what is built anew from time to time. The arrays that `build` allocates replace those of the last call with
   * the same list of stretches, which starts empty. Nothing else may allocate meanwhile.
   */
  async rebuild<T>(stretches: Stretch[], build: () => Promise<T>): Promise<T> {
    this.giveBack(stretches);
    this.rebuilt = stretches;
    try {
      return await build();
    } finally {
      this.rebuilt = undefined;
    }
  }

  private giveBack(stretches: Stretch[]): void {
    for (const stretch of stretches.splice(0)) this.heap.giveBack(stretch);
  }

  private take<T>(Kind: ArrayKind<T>, length: number, taken?: Stretch[]): T {
    const { heap } = this;
    const untouched = heap.top;
    // The spare line lets a kernel load a whole vector at the last element.
    const { start, end } = heap.take((Math.ceil((length * Kind.BYTES_PER_ELEMENT) / CACHE_LINE) + 1) * CACHE_LINE);
    taken?.push({ start, end });
    const buffer = heap.memory.buffer as unknown as SharedArrayBuffer;
    this.buffers.add(buffer);
    if (start < untouched) this.clear(new Int32Array(buffer, start, (Math.min(end, untouched) - start) / 4));
    return new Kind(buffer, start, length);
  }
}
