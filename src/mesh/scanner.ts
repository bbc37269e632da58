import { InputError } from '../errors.js';

const NEWLINE = 10;
const SPACE = 32;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** Reads words, numbers and binary values from a file's bytes, without ever holding it as a string. */
export class Scanner {
  at = 0;
  private readonly view: DataView;

  constructor(
    private readonly bytes: Buffer,
    private readonly source: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  fail(cause: string): never {
    throw new InputError(`${this.source}: ${cause} (at byte ${Math.min(this.at, this.bytes.length)}).`);
  }

  /** The next line that is not blank, trimmed; empty at the end of the file. */
  line(): string {
    this.skipSpace();
    const start = this.at;
    this.skipLine();
    return this.bytes.toString('utf8', start, Math.min(this.at, start + 1000)).trim();
  }

  skipLine(): void {
    const end = this.bytes.indexOf(NEWLINE, this.at);
    this.at = end < 0 ? this.bytes.length : end + 1;
  }

  skipPast(marker: string): void {
    const found = this.bytes.indexOf(marker, this.at);
    if (found < 0) this.fail(`the file ends before ${marker}`);
    this.at = found + marker.length;
  }

  number(): number {
    this.skipSpace();
    const { bytes } = this;
    const start = this.at;
    const negative = bytes[start] === 45;
    let at = negative ? start + 1 : start;
    let digits = 0;
    let point = -1;
    let plain = at < bytes.length && bytes[at] > SPACE;
    for (; at < bytes.length && bytes[at] > SPACE; at++) {
      const digit = bytes[at] - 48;
      if (digit >= 0 && digit <= 9) digits = 10 * digits + digit;
      else if (digit === -2 && point < 0) point = at;
      else plain = false;
    }
    const decimals = point < 0 ? 0 : at - point - 1;
    // Both operands are exact here, so the quotient is correctly rounded.
    if (plain && digits <= Number.MAX_SAFE_INTEGER && decimals < POWERS_OF_TEN.length) {
      this.at = at;
      return (negative ? -digits : digits) / POWERS_OF_TEN[decimals];
    }
    const word = bytes.toString('latin1', start, Math.min(at, start + 64));
    if (!Number.isFinite(Number(word)) || word === '')
      this.fail(word ? `expected a number, found "${word}"` : 'the file ends early');
    this.at = at;
    return Number(word);
  }

  int32(): number {
    return this.view.getInt32(this.take(4), true);
  }

  uint64(): number {
    const at = this.take(8);
    return this.view.getUint32(at, true) + 2 ** 32 * this.view.getUint32(at + 4, true);
  }

  float64(): number {
    return this.view.getFloat64(this.take(8), true);
  }

  private take(count: number): number {
    if (count > this.remaining) this.fail('the file ends early');
    this.at += count;
    return this.at - count;
  }

  private skipSpace(): void {
    while (this.at < this.bytes.length && this.bytes[this.at] <= SPACE) this.at++;
  }
}
