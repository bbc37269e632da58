import { DECIMAL_COMMA, InputError, quote } from '../../errors.js';
import { type Bytes, decodeText } from './bytes.js';
import { nearestDouble } from './decimal.js';

const NEWLINE = 10;
const RETURN = 13;
const SPACE = 32;
const CLOSE = 41;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const NINE = 57;
const LOWER_D = 100;
const LOWER_E = 101;
/** Stands after the window's last byte. It is neither a space nor a digit, so the hot loops need no other bound. */
const SENTINEL = 255;
const HEXADECIMAL = Int8Array.from({ length: 256 }, (_, byte) => parseInt(String.fromCharCode(byte), 16) + 1).map(
  (n) => n - 1,
);
const PUNCTUATION = [...Buffer.from('(){};')];
const LONGEST_LINE = 1024;
const LONGEST_WORD = 128;

/** Reads lines, numbers and binary values through a small window that slides over a file. */
export class Scanner {
  /** Whether messages give a byte instead of a line. */
  binary = false;
  readonly view: DataView;
  /** Bytes up to this one part numbers. */
  private gap = SPACE;
  private readonly window: Buffer;
  /** Where in the file the window starts. */
  private offset = 0;
  private at = 0;
  private end = 0;

  constructor(
    private readonly bytes: Bytes,
    windowSize = 2 ** 18,
  ) {
    this.window = Buffer.alloc(windowSize + 1);
    this.view = new DataView(this.window.buffer, this.window.byteOffset);
    this.has(3);
    if (this.window.toString('hex', 0, 3) === 'efbbbf') this.at = 3;
  }

  /** From here on, parentheses part numbers as spaces do. */
  ignoreParentheses(): this {
    this.gap = CLOSE;
    return this;
  }

  fail(cause: string): never {
    const place = this.binary ? `: byte ${this.offset + this.at}` : `:${this.lineNumber()}`;
    throw new InputError(`${this.bytes.name}${place}: ${cause}.`);
  }

  failAtEnd(expected = 'its data does'): never {
    this.at = this.end;
    this.fail(`the file is truncated: it ends before ${expected}`);
  }

  /** Passes a header's count, if the rest of the file can hold that many items of at least `leastBytes`. */
  claim(count: number, items: string, leastBytes: number): number {
    if (!Number.isInteger(count) || count < 0) this.fail(`expected the number of ${items}`);
    const left = this.bytes.size - this.offset - this.at;
    if (count * leastBytes > left + 1)
      this.fail(`the file is truncated or damaged: a header claims ${count} ${items}, but only ${left} bytes follow`);
    return count;
  }

  /** The next byte that is not a space; −1 at the end of the file. */
  peek(): number {
    do {
      while (this.window[this.at] <= SPACE) this.at++;
      if (this.at < this.end) return this.window[this.at];
    } while (this.has(1));
    return -1;
  }

  /** The next line that is not blank, trimmed. The position stays on it until `skipLine`, or a number is read. */
  line(): string | undefined {
    return this.peek() < 0 ? undefined : this.restOfLine();
  }

  /** The line after this one, even if it is blank. */
  nextLine(): string {
    this.skipLine();
    return this.restOfLine();
  }

  private restOfLine(): string {
    this.has(LONGEST_LINE);
    const { window, at: start } = this;
    const limit = Math.min(this.end, start + LONGEST_LINE);
    while (this.at < limit && window[this.at] !== NEWLINE && window[this.at] !== RETURN) this.at++;
    const text = window.subarray(start, this.at);
    const line = decodeText(text).trim();
    if (text.length === LONGEST_LINE) this.skipLine();
    return line;
  }

  /** The next byte, which is passed over; −1 at the end of the file. */
  byte(): number {
    return this.has(1) ? this.window[this.at++] : -1;
  }

  /** Passes over the text if it comes next, after any spaces. */
  accept(text: string): boolean {
    if (this.peek() !== text.charCodeAt(0) || !this.has(text.length)) return false;
    if (this.window.toString('latin1', this.at, this.at + text.length) !== text) return false;
    this.at += text.length;
    return true;
  }

  expect(text: string, purpose: string): void {
    if (this.accept(text)) return;
    if (this.peek() < 0) this.failAtEnd();
    this.fail(`expected ${quote(text)} ${purpose}, found ${quote(this.word() || String.fromCharCode(this.byte()))}`);
  }

  /** What comes before the next space, bracket or semicolon. */
  word(): string {
    this.peek();
    this.has(LONGEST_LINE);
    const { window, at: start } = this;
    const limit = Math.min(this.end, start + LONGEST_LINE);
    while (this.at < limit && window[this.at] > SPACE && !PUNCTUATION.includes(window[this.at])) this.at++;
    return decodeText(window.subarray(start, this.at));
  }

  skipLine(): void {
    while (this.has(1)) {
      const byte = this.window[this.at++];
      if (byte === RETURN && this.has(1) && this.window[this.at] === NEWLINE) this.at++;
      if (byte === NEWLINE || byte === RETURN) return;
    }
  }

  skipWord(): void {
    if (this.peek() < 0) this.failAtEnd();
    while (this.has(1) && this.window[this.at] > SPACE) this.at++;
  }

  skipPast(marker: string): void {
    const wanted = Buffer.from(marker);
    while (this.has(wanted.length)) {
      const found = this.window.subarray(0, this.end).indexOf(wanted, this.at);
      this.at = found < 0 ? this.end - wanted.length + 1 : found + wanted.length;
      if (found >= 0) return;
    }
    this.failAtEnd(quote(marker));
  }

  /** Reads whole numbers, written as text, into out[from] to out[to − 1]. */
  integers(out: Float64Array, from: number, to: number): void {
    const { window, gap } = this;
    for (let k = from; k < to; k++) {
      const start = this.endOfGap();
      let at = start;
      let value = 0;
      for (let byte = window[at]; byte >= ZERO && byte <= NINE; byte = window[++at])
        value = (10 * value + byte - ZERO) | 0;
      this.at = at;
      out[k] = window[at] <= gap && at - start <= 9 ? value : this.unusualNumber(start, true);
    }
  }

  /** A whole number written in base 16, which must fit 31 bits. */
  hexadecimal(): number {
    this.skipGap();
    this.has(LONGEST_WORD);
    const { window } = this;
    let { at } = this;
    let value = 0;
    for (let digit = HEXADECIMAL[window[at]]; digit >= 0; digit = HEXADECIMAL[window[++at]]) value = 16 * value + digit;
    if (at === this.end) this.failAtEnd();
    if (window[at] > this.gap || value >= 2 ** 31)
      this.fail(`expected a hexadecimal number, found ${quote(this.word())}`);
    this.at = at;
    return value;
  }

  /** Reads decimal numbers, each to the nearest double, into out[from] to out[to − 1]. */
  reals(out: Float64Array, from: number, to: number): void {
    const { window, gap } = this;
    for (let k = from; k < to; k++) {
      const start = this.endOfGap();
      const sign = window[start] === MINUS ? -1 : 1;
      let at = sign < 0 ? start + 1 : start;
      let byte = window[at];
      let valid = byte >= ZERO && byte <= NINE;
      let head = 0;
      let tail = 0;
      let tailDigits = 0;
      let point = -1;
      for (; ; byte = window[++at]) {
        if (byte < ZERO || byte > NINE) {
          if (byte !== POINT || point >= 0) break;
          point = at;
        } else if (head < 1e14) head = 10 * head + (byte - ZERO);
        else if (++tailDigits <= 9) tail = 10 * tail + (byte - ZERO);
      }
      let decimals = point < 0 ? 0 : at - point - 1;
      // Fortran writes D for E.
      if ((byte | SPACE) === LOWER_E || (byte | SPACE) === LOWER_D) {
        byte = window[++at];
        const direction = byte === MINUS ? 1 : -1;
        if (byte === MINUS || byte === PLUS) byte = window[++at];
        valid &&= byte > gap;
        let exponent = 0;
        for (; byte >= ZERO && byte <= NINE && exponent < 999; byte = window[++at])
          exponent = 10 * exponent + (byte - ZERO);
        decimals += direction * exponent;
      }
      const value = nearestDouble(head, tail, tailDigits, decimals);
      this.at = at;
      out[k] = valid && byte <= gap && value >= 0 ? sign * value : this.unusualNumber(start, false);
    }
  }

  /** Passes over `count` bytes, and returns where they start in `view`. */
  take(count: number): number {
    if (!this.has(count)) this.failAtEnd();
    this.at += count;
    return this.at - count;
  }

  /** Whatever the hot loops leave: rare spellings, mistakes, and numbers that the window's end cuts. */
  private unusualNumber(start: number, whole: boolean): number {
    this.at = start;
    this.skipGap();
    this.has(LONGEST_WORD);
    const limit = Math.min(this.end, this.at + LONGEST_WORD);
    let end = this.at;
    while (end < limit && this.window[end] > this.gap) end++;
    const word = this.window.toString('latin1', this.at, end);
    const value = word.length < LONGEST_WORD && /^[-+.\ded]+$/i.test(word) ? Number(word.replace(/d/i, 'e')) : NaN;
    if (whole ? Number.isSafeInteger(value) : Number.isFinite(value)) {
      this.at = end;
      return value;
    }
    if (end === this.end && word.length < LONGEST_WORD) this.failAtEnd();
    const hint = /^-?\d+,\d/.test(word) ? `; ${DECIMAL_COMMA}` : '';
    this.fail(`expected a ${whole ? 'whole ' : ''}number, found ${quote(word)}${hint}`);
  }

  /** Within the window. */
  private endOfGap(): number {
    const { window, gap } = this;
    let { at } = this;
    while (window[at] <= gap) at++;
    return at;
  }

  private skipGap(): void {
    do {
      this.at = this.endOfGap();
      if (this.at < this.end) return;
    } while (this.has(1));
    this.failAtEnd();
  }

  /** Slides the window until it holds the next `count` bytes, if the file has them. */
  private has(count: number): boolean {
    if (this.end - this.at >= count) return true;
    if (this.end > 0 && this.offset + this.end >= this.bytes.size) return false;
    this.offset += this.at;
    this.at = 0;
    this.end = this.bytes.read(this.window.subarray(0, -1), this.offset);
    this.window[this.end] = SENTINEL;
    return this.end >= count;
  }

  /** Lines are counted only when a message needs one. */
  private lineNumber(): number {
    const chunk = Buffer.alloc(2 ** 16);
    const position = Math.min(this.offset + this.at, this.bytes.size - 1);
    let newlines = 0;
    let returns = 0;
    for (let start = 0; start < position; start += chunk.length) {
      const length = Math.min(this.bytes.read(chunk, start), position - start);
      for (let i = 0; i < length; i++) {
        if (chunk[i] === NEWLINE) newlines++;
        else if (chunk[i] === RETURN) returns++;
      }
    }
    return 1 + (newlines || returns);
  }
}
