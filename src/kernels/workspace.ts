import { readFileSync } from 'node:fs';
import { InputError } from '../errors.js';
import type { Kernels } from './signatures.js';

const PAGE = 65536;
const MAX_PAGES = 65536;
const CACHE_LINE = 64;

export type NumericArray = Float64Array | Float32Array | Int32Array | Uint8Array;
type ArrayKind<T> = { new (buffer: ArrayBufferLike, offset: number, length: number): T; BYTES_PER_ELEMENT: number };

let compiled: WebAssembly.Module | undefined;

/** One rank's kernels, and the WebAssembly memory that holds its arrays. Arrays start at zero and are never freed. */
export class Workspace {
  readonly kernels: Kernels;
  // Shared only because growing a shared memory leaves the existing views valid.
  private readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  // The first page belongs to the kernels' static scratch.
  private used = PAGE;

  constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(new URL('kernels.wasm', import.meta.url)));
    const { exports } = new WebAssembly.Instance(compiled, { env: { memory: this.memory } });
    const entries = Object.entries(exports).map(([name, kernel]) => [name, takingArrays(kernel as RawKernel)]);
    this.kernels = Object.fromEntries(entries) as Kernels;
  }

  get bytes(): number {
    return this.used;
  }

  float64(length: number): Float64Array {
    return this.allocate<Float64Array>(Float64Array, length);
  }

  float32(length: number): Float32Array {
    return this.allocate<Float32Array>(Float32Array, length);
  }

  int32(length: number): Int32Array {
    return this.allocate<Int32Array>(Int32Array, length);
  }

  uint16(length: number): Uint16Array {
    return this.allocate<Uint16Array>(Uint16Array, length);
  }

  uint8(length: number): Uint8Array {
    return this.allocate<Uint8Array>(Uint8Array, length);
  }

  /** A copy that the kernels can reach. */
  adopt<T extends NumericArray>(source: T): T {
    const copy = this.allocate(source.constructor as ArrayKind<T>, source.length);
    copy.set(source);
    return copy;
  }

  private allocate<T>(Kind: ArrayKind<T>, length: number): T {
    const offset = this.used;
    // The spare line lets a kernel load a whole vector at the last element.
    const end = offset + (Math.ceil((length * Kind.BYTES_PER_ELEMENT) / CACHE_LINE) + 1) * CACHE_LINE;
    const pages = Math.ceil(end / PAGE);
    if (pages >= MAX_PAGES) throw new InputError('A rank would need more than its 4 GiB of memory. Use more ranks.');
    const missing = pages - this.memory.buffer.byteLength / PAGE;
    if (missing > 0) this.memory.grow(missing);
    this.used = end;
    return new Kind(this.memory.buffer, offset, length);
  }
}

type RawKernel = (...values: unknown[]) => number;

/** Passes arrays by address; an absent array becomes the null pointer. */
function takingArrays(kernel: RawKernel): RawKernel {
  return (...values) => {
    for (let i = 0; i < values.length; i++) {
      if (typeof values[i] === 'object') values[i] = (values[i] as ArrayBufferView).byteOffset;
    }
    return kernel(...values);
  };
}
