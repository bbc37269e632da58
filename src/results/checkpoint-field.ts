import { closeSync, openSync, readSync } from 'node:fs';
import { InputError, describeFileError } from '../errors.js';
import type { FieldOutline } from '../network/protocol.js';

/** The most that is read, or handed on, at a time. */
const WINDOW_BYTES = 2 ** 20;
/** Reading through a gap of this size costs less than another call. */
const GAP_BYTES = 2 ** 14;

/** A field that stays in its checkpoint file. */
export class CheckpointField {
  constructor(
    readonly outline: FieldOutline,
    /** Cells, vertices or tetrahedra. */
    readonly count: number,
    private readonly file: string,
    private readonly position: number,
  ) {}

  /** The bytes of these entities, in order. Each piece is valid until the next. It is quick where the ids rise. */
  *select(ids: Int32Array): Generator<Uint8Array> {
    const size = this.outline.width * this.outline.precision;
    const words = size / 4;
    const most = Math.min(this.count, Math.floor(WINDOW_BYTES / size));
    const [window, piece] = [most, Math.min(most, ids.length)].map((count) => new Int32Array(count * words));
    let handle: number | undefined;
    try {
      handle = openSync(this.file, 'r');
      for (let next = 0; next < ids.length;) {
        const last = Math.min(ids.length, next + most);
        let filled = 0;
        while (next < last) {
          const first = ids[next];
          let end = next + 1;
          while (end < last && ids[end] > ids[end - 1] && ids[end] - first < most) {
            if ((ids[end] - ids[end - 1]) * size > GAP_BYTES) break;
            end++;
          }
          this.read(handle, first, ids[end - 1] + 1, window);
          for (; next < end; next++)
            for (let k = 0; k < words; k++) piece[filled++] = window[(ids[next] - first) * words + k];
        }
        yield new Uint8Array(piece.buffer, 0, 4 * filled);
      }
    } catch (error) {
      throw new InputError(`${this.file}: cannot read: ${describeFileError(error)}.`);
    } finally {
      if (handle !== undefined) closeSync(handle);
    }
  }

  private read(handle: number, first: number, end: number, window: Int32Array): void {
    const size = this.outline.width * this.outline.precision;
    const bytes = (end - first) * size;
    for (let at = 0; at < bytes;) {
      const count = readSync(handle, window, at, bytes - at, this.position + first * size + at);
      if (count === 0) throw new Error('it has been cut short');
      at += count;
    }
  }
}
