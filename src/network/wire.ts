// Messages as msgpack frames, with no socket in sight. A message is a map, in which each typed array is replaced
// by {$array, length}; the arrays' bytes follow in order, as bin frames of at most CHUNK_BYTES. A bin frame outside
// a message is a whole payload: the short form that halos and reductions use.
import { Packr } from 'msgpackr/pack';
import { bytesOf } from '../comm/communicator.js';

export const CHUNK_BYTES = 2 ** 20;
export const MAX_FRAME_BYTES = 8 * 2 ** 20;
export const MAX_MESSAGE_BYTES = 2 ** 32 - 1;
const BIN32 = 0xc6;
const BIN32_HEAD_BYTES = 5;
/** Puts a frame's payload on a word's boundary. Any other is copied from shared memory a byte at a time. */
const ALIGNING_BYTES = 3;
const MAX_DEPTH = 1000;
const ARRAY_KINDS = { f64: Float64Array, f32: Float32Array, i32: Int32Array, u8: Uint8Array };

export type WireErrorCode = 'WIRE_MALFORMED' | 'WIRE_TOO_LARGE' | 'WIRE_UNEXPECTED';

export class WireError extends Error {
  constructor(
    readonly code: WireErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** Stands in a message for a typed array that need never be whole at the sending end. */
export class LazyArray {
  constructor(
    readonly kind: keyof typeof ARRAY_KINDS,
    readonly length: number,
    /** Called once, as the array's turn comes. */
    readonly pieces: () => Iterable<Uint8Array>,
  ) {}
}

function asLazy(array: ArrayBufferView): LazyArray {
  const [kind, Kind] = Object.entries(ARRAY_KINDS).find(([, candidate]) => array instanceof candidate)!;
  return new LazyArray(kind as LazyArray['kind'], array.byteLength / Kind.BYTES_PER_ELEMENT, () => [bytesOf(array)]);
}

const packr = new Packr({ useRecords: false });

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** A copy of the value, in which `replace` has had its say on every part. */
function rewrite(value: unknown, replace: (part: unknown) => unknown, depth = 0): unknown {
  if (depth > MAX_DEPTH) throw new WireError('WIRE_MALFORMED', 'a message is nested too deeply');
  const replaced = replace(value);
  if (replaced !== undefined) return replaced;
  if (Array.isArray(value)) return value.map((item) => rewrite(item, replace, depth + 1));
  if (typeof value !== 'object' || value === null) return value;
  if (!isMap(value)) throw new WireError('WIRE_MALFORMED', 'a message holds something other than plain data');
  const present = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(present.map(([key, item]) => [key, rewrite(item, replace, depth + 1)]));
}

/** Payloads are the hot path, so their five-byte head is written and read here. */
export function binFrame(bytes: Uint8Array, spent?: Buffer): Buffer {
  const length = BIN32_HEAD_BYTES + bytes.length;
  const frame =
    spent && spent.length >= length
      ? spent.subarray(0, length)
      : Buffer.allocUnsafe(ALIGNING_BYTES + length).subarray(ALIGNING_BYTES);
  frame[0] = BIN32;
  frame.writeUInt32BE(bytes.length, 1);
  frame.set(bytes, BIN32_HEAD_BYTES);
  return frame;
}

function unpack(frame: Uint8Array): unknown {
  const length = frame[1] * 2 ** 24 + (frame[2] << 16) + (frame[3] << 8) + frame[4];
  if (frame[0] === BIN32 && length === frame.length - BIN32_HEAD_BYTES) return frame.subarray(BIN32_HEAD_BYTES);
  try {
    return packr.unpack(frame);
  } catch {
    throw new WireError('WIRE_MALFORMED', 'a frame is not msgpack');
  }
}

/** `frameOf` may use one frame's memory for the next, if each is sent before the next is asked for. */
export function* encode(message: object, frameOf: (bytes: Uint8Array) => Buffer = binFrame): Generator<Uint8Array> {
  if (ArrayBuffer.isView(message) && message.byteLength <= CHUNK_BYTES) {
    yield frameOf(bytesOf(message));
    return;
  }
  const arrays: LazyArray[] = [];
  const outline = rewrite(ArrayBuffer.isView(message) ? bytesOf(message) : message, (part) => {
    const array = ArrayBuffer.isView(part) ? asLazy(part) : part;
    if (!(array instanceof LazyArray)) return undefined;
    arrays.push(array);
    return { $array: array.kind, length: array.length };
  });
  yield packr.pack(outline);
  for (const array of arrays) {
    for (const bytes of array.pieces())
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield frameOf(bytes.subarray(at, at + CHUNK_BYTES));
  }
}

/** Puts one link's frames back together. */
export class Decoder {
  /** Of a frame, and of the arrays of one message together. */
  maxBytes = MAX_MESSAGE_BYTES;
  private message?: object;
  private unfilled: Uint8Array[] = [];

  /** Returns the message or payload that this frame completes, if any. */
  push(frame: Uint8Array): object | undefined {
    this.checkSize(frame.length);
    const value = unpack(frame);
    if (this.message) this.fill(value);
    else if (value instanceof Uint8Array) return value;
    else this.open(value);
    if (this.unfilled.length > 0) return undefined;
    const { message } = this;
    this.message = undefined;
    return message;
  }

  private checkSize(bytes: number): void {
    if (bytes > this.maxBytes) throw new WireError('WIRE_TOO_LARGE', `a message is larger than ${this.maxBytes} bytes`);
  }

  private open(outline: unknown): void {
    if (!isMap(outline)) throw new WireError('WIRE_UNEXPECTED', 'a message is not a map');
    let bytes = 0;
    this.message = rewrite(outline, (part) => {
      if (!isMap(part) || !('$array' in part)) return undefined;
      const { $array: kind, length } = part;
      if (
        typeof kind !== 'string' ||
        !Object.hasOwn(ARRAY_KINDS, kind) ||
        !Number.isInteger(length) ||
        Number(length) < 0
      ) {
        throw new WireError('WIRE_MALFORMED', 'an array has no valid kind and length');
      }
      const Kind = ARRAY_KINDS[kind as keyof typeof ARRAY_KINDS];
      bytes += Number(length) * Kind.BYTES_PER_ELEMENT;
      this.checkSize(bytes);
      const array = new Kind(Number(length));
      if (array.length > 0) this.unfilled.push(bytesOf(array));
      return array;
    }) as object;
  }

  private fill(chunk: unknown): void {
    const [target] = this.unfilled;
    if (!(chunk instanceof Uint8Array) || chunk.length === 0 || chunk.length > target.length) {
      throw new WireError('WIRE_UNEXPECTED', 'a frame does not continue the array before it');
    }
    target.set(chunk);
    if (chunk.length === target.length) this.unfilled.shift();
    else this.unfilled[0] = target.subarray(chunk.length);
  }
}
