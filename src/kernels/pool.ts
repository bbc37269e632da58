import type { Bytes, Float32s, Float64s, Int32s } from './arrays.js';
import type { Kernels } from './signatures.js';

export type ArrayKind<T> = {
  new (buffer: SharedArrayBuffer, offset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
};

/** A source of arrays that the kernels can reach. They start at zero. */
export class Pool {
  constructor(
    readonly kernels: Kernels,
    protected readonly allocate: <T>(Kind: ArrayKind<T>, length: number) => T,
  ) {}

  float64(length: number): Float64s {
    return this.allocate<Float64s>(Float64Array, length);
  }

  float32(length: number): Float32s {
    return this.allocate<Float32s>(Float32Array, length);
  }

  int32(length: number): Int32s {
    return this.allocate<Int32s>(Int32Array, length);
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

  /** The places of the keys, sorted by key: those with key k are members[starts[k]] up to starts[k + 1]. */
  group(keys: Int32s, keyCount: number): { starts: Int32s; members: Int32s } {
    const [starts, members] = [this.int32(keyCount + 1), this.int32(keys.length)];
    this.kernels.groupByKey(keys.length, keys, keyCount, starts, members);
    return { starts, members };
  }
}
