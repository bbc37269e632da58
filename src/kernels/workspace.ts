import { existsSync, readFileSync } from 'node:fs';
import { InputError } from '../errors.js';
import type { AddressOf, Bytes, Float32s, Float64s, Int32s, Shorts } from './arrays.js';
import { type Kernels, bindKernels } from './signatures.js';

const PAGE = 65536;
const MAX_PAGES = 65536;
const CACHE_LINE = 64;
const LIMITS = '/proc/self/limits';

type ArrayKind<T> = { new (buffer: SharedArrayBuffer, offset: number, length: number): T; BYTES_PER_ELEMENT: number };

let compiled: WebAssembly.Module | undefined;

/** In bytes, where Linux has one for this process. */
function addressSpaceLimit(): number | undefined {
  const limits = existsSync(LIMITS) ? readFileSync(LIMITS, 'utf8') : '';
  return Number(/^Max address space +(\d+)/m.exec(limits)?.[1]) || undefined;
}

/** Shared only because growing a shared memory leaves the existing views valid. */
function reserveMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  } catch {
    const limit = addressSpaceLimit();
    const cause = limit ? `ulimit -v allows ${(limit / 2 ** 30).toFixed(1)} GiB` : 'the system refused';
    throw new InputError(
      `A rank needs about 12 GiB of address space, however little memory it uses, and ${cause}. Raise the limit on virtual memory, with ulimit -v unlimited or in the batch system.`,
    );
  }
}

/** Bytes of a workspace's memory. */
export interface Stretch {
  start: number;
  end: number;
}

/** One rank's kernels, and the WebAssembly memory that holds its arrays. Arrays start at zero and are never freed. */
export class Workspace {
  readonly kernels: Kernels;
  private readonly memory = reserveMemory();
  // The first page belongs to the kernels' static scratch.
  private used = PAGE;
  /** What is left of the memory that is being reused, and where the newly taken is noted. */
  private reuse?: { free: Stretch[]; taken: Stretch[] };
  /** Each growth gives the memory a new buffer. */
  private readonly buffers = new WeakSet<ArrayBufferLike>();

  readonly addressOf: AddressOf = (array, kind, role) => {
    if (!(array instanceof kind && this.buffers.has(array.buffer)))
      throw new TypeError(
        `${role} must be ${kind === Object ? 'an array' : `a ${kind.name}`} from this rank's workspace`,
      );
    return array.byteOffset;
  };

  constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(new URL('kernels.wasm', import.meta.url)));
    const { exports } = new WebAssembly.Instance(compiled, { env: { memory: this.memory } });
    this.kernels = bindKernels(exports as Parameters<typeof bindKernels>[0], this.addressOf);
  }

  get bytes(): number {
    return this.used;
  }

  float64(length: number): Float64s {
    return this.allocate<Float64s>(Float64Array, length);
  }

  float32(length: number): Float32s {
    return this.allocate<Float32s>(Float32Array, length);
  }

  int32(length: number): Int32s {
    return this.allocate<Int32s>(Int32Array, length);
  }

  uint16(length: number): Shorts {
    return this.allocate<Shorts>(Uint16Array, length);
  }

  uint8(length: number): Bytes {
    return this.allocate<Bytes>(Uint8Array, length);
  }

  /** A copy that the kernels can reach. */
  adopt(source: Float64Array): Float64s;
  adopt(source: Int32Array): Int32s;
  adopt(source: Float64Array | Int32Array): Float64s | Int32s {
    const copy = source instanceof Int32Array ? this.int32(source.length) : this.float64(source.length);
    copy.set(source);
    return copy;
  }

  /**
   * For what is built anew from time to time. The arrays that `build` allocates replace those of the last call with
   * the same list of stretches, which starts empty. Nothing else may allocate meanwhile.
   */
  async rebuild<T>(stretches: Stretch[], build: () => Promise<T>): Promise<T> {
    for (const { start, end } of stretches) new Uint8Array(this.memory.buffer, start, end - start).fill(0);
    this.reuse = { free: stretches.map((stretch) => ({ ...stretch })), taken: stretches };
    try {
      return await build();
    } finally {
      this.reuse = undefined;
    }
  }

  private allocate<T>(Kind: ArrayKind<T>, length: number): T {
    // The spare line lets a kernel load a whole vector at the last element.
    const bytes = (Math.ceil((length * Kind.BYTES_PER_ELEMENT) / CACHE_LINE) + 1) * CACHE_LINE;
    const free = this.reuse?.free.find(({ start, end }) => end - start >= bytes);
    const offset = free ? (free.start += bytes) - bytes : this.extend(bytes);
    const buffer = this.memory.buffer as unknown as SharedArrayBuffer;
    this.buffers.add(buffer);
    return new Kind(buffer, offset, length);
  }

  private extend(bytes: number): number {
    const start = this.used;
    const end = start + bytes;
    const pages = Math.ceil(end / PAGE);
    if (pages >= MAX_PAGES) throw new InputError('A rank would need more than its 4 GiB of memory. Use more ranks.');
    const missing = pages - this.memory.buffer.byteLength / PAGE;
    try {
      if (missing > 0) this.memory.grow(missing);
    } catch {
      throw new InputError(
        `The system refused a rank ${Math.ceil(end / 2 ** 20)} MiB of memory. Use more ranks or more machines, or raise ulimit -d.`,
      );
    }
    this.used = end;
    const last = this.reuse?.taken.at(-1);
    if (last?.end === start) last.end = end;
    else this.reuse?.taken.push({ start, end });
    return start;
  }
}
