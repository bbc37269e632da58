import { quote } from '../../../errors.js';
import type { Scanner } from '../scanner.js';

/** The values of an MSH file, whichever way its $MeshFormat says that they are stored. */
export class GmshInput {
  /** 2, 4 or 4.1. */
  readonly version: number;
  readonly binary: boolean;
  private readonly wideSizes: boolean;
  private readonly littleEndian: boolean = true;
  private readonly one = new Float64Array(1);

  /** Reads the body of $MeshFormat. */
  constructor(readonly scanner: Scanner) {
    const line = scanner.line() ?? scanner.failAtEnd('its format is given');
    const [version, binary, sizeBytes] = line.split(/\s+/).map(Number);
    if (![0, 1].includes(binary) || ![4, 8].includes(sizeBytes))
      scanner.fail(`expected a format such as "4.1 0 8", found ${quote(line)}`);
    this.version = Math.floor(version) === 2 ? 2 : version;
    if (![2, 4, 4.1].includes(this.version))
      scanner.fail(`MSH version ${version} cannot be read; save it with gmsh -format msh41`);
    this.binary = scanner.binary = binary === 1;
    this.wideSizes = sizeBytes === 8;
    if (!this.binary) return;
    scanner.skipLine();
    const mark = this.int();
    this.littleEndian = mark === 1;
    if (mark !== 1 && mark !== 2 ** 24) scanner.fail('the binary data is damaged: its byte-order mark is wrong');
  }

  /** Binary data starts right after the line that was just read. */
  beginData(): void {
    if (this.binary) this.scanner.skipLine();
  }

  ints(out: Float64Array, from: number, to: number): void {
    const { scanner } = this;
    if (!this.binary) return scanner.integers(out, from, to);
    for (let k = from; k < to; k++) out[k] = scanner.view.getInt32(scanner.take(4), this.littleEndian);
  }

  sizes(out: Float64Array, from: number, to: number): void {
    const { scanner, littleEndian } = this;
    if (!this.binary || !this.wideSizes) return this.ints(out, from, to);
    for (let k = from; k < to; k++) {
      const at = scanner.take(8);
      const low = scanner.view.getUint32(littleEndian ? at : at + 4, littleEndian);
      out[k] = low + 2 ** 32 * scanner.view.getUint32(littleEndian ? at + 4 : at, littleEndian);
    }
  }

  /** Node and element tags became sizes in version 4.1. */
  tags(out: Float64Array, from: number, to: number): void {
    if (this.version > 4) this.sizes(out, from, to);
    else this.ints(out, from, to);
  }

  reals(out: Float64Array, from: number, to: number): void {
    const { scanner } = this;
    if (!this.binary) return scanner.reals(out, from, to);
    for (let k = from; k < to; k++) {
      out[k] = scanner.view.getFloat64(scanner.take(8), this.littleEndian);
      if (!Number.isFinite(out[k])) scanner.fail(`expected a coordinate, found ${out[k]}`);
    }
  }

  /** Parameters and bounding boxes, which may be infinite. */
  skipReals(count: number): void {
    if (this.binary) this.scanner.take(8 * count);
    else for (let k = 0; k < count; k++) this.scanner.skipWord();
  }

  int(): number {
    this.ints(this.one, 0, 1);
    return this.one[0];
  }

  size(): number {
    this.sizes(this.one, 0, 1);
    return this.one[0];
  }

  /** A number of items, each of at least so many values. */
  count(items: string, values: number): number {
    return this.scanner.claim(this.size(), items, 2 * values);
  }

  /** The same on a line of text, as version 2 has it even in binary files. */
  countOnLine(items: string, values: number): number {
    const line = this.scanner.line() ?? this.scanner.failAtEnd();
    return this.scanner.claim(Number(line), items, 2 * values);
  }
}
