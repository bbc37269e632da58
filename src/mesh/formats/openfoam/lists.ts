// The files of a polyMesh: a FoamFile header, then lists and dictionaries. A list is its length and then its items in
// parentheses, as text or raw, or one item in braces for all.
import { quote } from '../../../errors.js';
import type { Rows } from '../elements.js';
import { List } from '../list.js';
import type { Scanner } from '../scanner.js';

const [QUOTE, SEMICOLON] = Buffer.from('";');
const [OPENERS, CLOSERS] = ['({', ')}'].map((text) => [...Buffer.from(text)]);

export interface Dictionary {
  /** The first word of each entry. */
  words: Map<string, string>;
  /** The entries that list cells or faces. */
  labels?: Int32Array;
}

export class FoamFile {
  readonly className: string;
  private readonly binary: boolean = false;
  private readonly littleEndian: boolean = true;
  private readonly labelBytes: number = 4;
  private readonly scalarBytes: number = 8;
  private readonly one = new Float64Array(1);

  /** `mostItems` bounds a list that repeats one item, whose length the file's size does not. */
  constructor(
    readonly scanner: Scanner,
    private readonly mostItems: number,
  ) {
    scanner.ignoreParentheses();
    this.skipComments();
    const header = scanner.accept('FoamFile') ? this.dictionary().words : new Map<string, string>();
    const architecture = header.get('arch') ?? '';
    this.className = header.get('class') ?? '';
    this.binary = header.get('format') === 'binary';
    this.littleEndian = !architecture.includes('MSB');
    this.labelBytes = architecture.includes('label=64') ? 8 : 4;
    this.scalarBytes = architecture.includes('scalar=32') ? 4 : 8;
    if (this.binary && architecture.includes('scalar=128'))
      scanner.fail('numbers of 128 bits cannot be read; convert the case to text with foamFormatConvert');
  }

  labels(): Int32Array {
    const count = this.length();
    const { scanner } = this;
    if (count !== undefined && scanner.accept('{')) {
      if (count > this.mostItems) scanner.fail(`a list of ${count} items is longer than the mesh allows`);
      const value = this.binary ? this.label() : Number(scanner.word());
      scanner.expect('}', 'after the item that a list repeats');
      return new Int32Array(count).fill(value);
    }
    const list = new List(Int32Array);
    list.reserve(scanner.claim(count ?? 0, 'labels', this.binary ? this.labelBytes : 2));
    this.items(count, () => list.push(this.label()));
    return list.view();
  }

  points(points: List<Float64Array>): void {
    const { scanner, scalarBytes, littleEndian } = this;
    const count = this.length();
    points.reserve(3 * scanner.claim(count ?? 0, 'points', 7));
    this.items(count, () => {
      const at = points.extend(3);
      if (!this.binary) {
        scanner.reals(points.values, at, at + 3);
        return this.expectClosing('after three coordinates');
      }
      for (let k = at; k < at + 3; k++) {
        const place = scanner.take(scalarBytes);
        points.values[k] =
          scalarBytes === 8
            ? scanner.view.getFloat64(place, littleEndian)
            : scanner.view.getFloat32(place, littleEndian);
      }
    });
  }

  /** A faceCompactList has where each face starts, and then all their points. A faceList is a list of lists. */
  faces(faces: Rows): void {
    if (this.className === 'faceCompactList') {
      const [starts, points] = [this.labels(), this.labels()];
      if (starts.some((start, n) => (n > 0 ? start < starts[n - 1] : start !== 0) || start > points.length))
        this.scanner.fail('the starts of the faces are out of order');
      faces.starts.append(starts.subarray(1));
      return faces.items.append(points);
    }
    this.items(this.length(), () => {
      const count = this.textLabel();
      this.scanner.expect('(', "after the number of a face's points");
      for (let k = 0; k < count; k++) faces.items.push(this.label());
      this.expectClosing("after a face's points");
      faces.endRow();
    });
  }

  /** Patches or zones. */
  namedDictionaries(): [string, Dictionary][] {
    const entries: [string, Dictionary][] = [];
    if (this.length() === 0) return entries;
    this.items(undefined, () => {
      const name = this.text() || this.scanner.fail('expected a name');
      entries.push([name, this.dictionary()]);
    });
    return entries;
  }

  private expectClosing(purpose: string): void {
    if (this.scanner.peek() === CLOSERS[0]) this.scanner.byte();
    else this.scanner.expect(')', purpose);
  }

  private dictionary(): Dictionary {
    const { scanner } = this;
    const dictionary: Dictionary = { words: new Map() };
    this.skipComments();
    scanner.expect('{', 'before a dictionary');
    while (!this.reaches('}')) {
      const key = this.text();
      this.skipComments();
      if (key === 'cellLabels' || key === 'faceLabels') {
        scanner.accept('List<label>');
        dictionary.labels = this.labels();
      } else if (key === 'flipMap' && this.binary) this.skipSwitches();
      else dictionary.words.set(key, this.text());
      this.skipEntry();
    }
    return dictionary;
  }

  /** In a binary file each takes a byte. */
  private skipSwitches(): void {
    const { scanner } = this;
    scanner.accept('List<bool>');
    const count = this.length();
    if (!count || !scanner.accept('(')) return;
    for (let n = 0; n < count; n++) scanner.take(1);
    scanner.expect(')', 'after the flipMap');
  }

  /** Up to its semicolon, or to the end of its braces. */
  private skipEntry(): void {
    const { scanner } = this;
    for (let depth = 0; ;) {
      this.skipComments();
      if (scanner.peek() === QUOTE) this.text();
      if (depth === 0 && scanner.peek() === CLOSERS[1]) return;
      const byte = scanner.byte();
      if (byte < 0) scanner.failAtEnd('a dictionary is closed');
      depth += OPENERS.includes(byte) ? 1 : CLOSERS.includes(byte) ? -1 : 0;
      if (depth <= 0 && (byte === SEMICOLON || byte === CLOSERS[1])) return;
    }
  }

  /** A word, or a string without its quotes. */
  private text(): string {
    const { scanner } = this;
    if (!scanner.accept('"')) return scanner.word();
    const bytes: number[] = [];
    for (let byte = scanner.byte(); byte !== QUOTE; byte = scanner.byte()) {
      if (byte < 0) scanner.failAtEnd('a string is closed');
      if (bytes.length < 1000) bytes.push(byte);
    }
    return Buffer.from(bytes).toString();
  }

  /** A list of text may leave it out. */
  private length(): number | undefined {
    this.skipComments();
    if (this.scanner.peek() === OPENERS[0]) return undefined;
    const word = this.scanner.word();
    if (!word && this.scanner.peek() < 0) this.scanner.failAtEnd('its list begins');
    if (!/^\d+$/.test(word)) this.scanner.fail(`expected the length of a list, found ${quote(word)}`);
    this.skipComments();
    return Number(word);
  }

  private items(count: number | undefined, read: () => void): void {
    const { scanner } = this;
    // An empty binary list has no parentheses.
    if (count === 0 && scanner.peek() !== OPENERS[0]) return;
    scanner.expect('(', 'before the items of a list');
    if (count === undefined) {
      while (!this.reaches(')')) read();
      return;
    }
    scanner.binary = this.binary;
    for (let n = 0; n < count; n++) read();
    this.skipComments();
    scanner.expect(')', `after the ${count} items that the list claims`);
  }

  private reaches(closer: string): boolean {
    this.skipComments();
    if (this.scanner.peek() < 0) this.scanner.failAtEnd(quote(closer));
    return this.scanner.accept(closer);
  }

  private label(): number {
    if (!this.binary) return this.textLabel();
    const { scanner, labelBytes, littleEndian } = this;
    const at = scanner.take(labelBytes);
    const low = scanner.view.getInt32(littleEndian ? at : at + labelBytes - 4, littleEndian);
    if (labelBytes === 8 && scanner.view.getInt32(littleEndian ? at + 4 : at, littleEndian) !== low >> 31)
      scanner.fail('a label is beyond the size of any mesh that can be read');
    return low;
  }

  private textLabel(): number {
    this.scanner.integers(this.one, 0, 1);
    if (Math.abs(this.one[0]) >= 2 ** 31) this.scanner.fail('a label is beyond the size of any mesh that can be read');
    return this.one[0];
  }

  private skipComments(): void {
    for (const { scanner } = this; ;) {
      if (scanner.accept('//')) scanner.skipLine();
      else if (scanner.accept('/*')) scanner.skipPast('*/');
      else return;
    }
  }
}
