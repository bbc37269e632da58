// The data arrays of a VTK XML file: text, base 64 or raw; inline or appended; perhaps compressed in blocks.
import { inflateSync } from 'node:zlib';
import { SaxesParser } from 'saxes';
import { InputError, messageOf, printable, quote } from '../../../errors.js';
import { type Bytes, bytesInMemory, mostUnpacked } from '../bytes.js';
import { List } from '../list.js';
import { Scanner } from '../scanner.js';

export interface DataArray {
  /** The element that holds it: Points, Cells, CellData and so on. */
  section: string;
  attributes: Record<string, string | undefined>;
  text: string[];
}

const TYPES = {
  ...{
    Int8: Int8Array,
    UInt8: Uint8Array,
    Int16: Int16Array,
    UInt16: Uint16Array,
    Int32: Int32Array,
    UInt32: Uint32Array,
  },
  ...{ Int64: BigInt64Array, UInt64: BigUint64Array, Float32: Float32Array, Float64: Float64Array },
};
const CHUNK_BYTES = 1 << 20;
const APPENDED = '<AppendedData';

/** Each run of base 64 may end in padding, as when a header is encoded apart from its data. */
function decodeBase64(text: string): Buffer {
  return Buffer.concat(text.split(/=+/).map((run) => Buffer.from(run, 'base64')));
}

export class VtkFile {
  /** The arrays of each piece. */
  readonly pieces: DataArray[][] = [];
  private header: DataArray['attributes'] = {};
  /** Where the appended data starts, and whether it is raw. */
  private appended?: { start: number; raw: boolean };
  private bytesLeft: number;

  constructor(private readonly bytes: Bytes) {
    this.bytesLeft = mostUnpacked(bytes.size);
    this.readMarkup();
  }

  read(array: DataArray): ArrayLike<number> {
    const { type = '', format, Name: name = array.section } = array.attributes;
    if (!Object.hasOwn(TYPES, type)) this.fail(`the array ${quote(name)} has the type ${quote(type)}`);
    if (format === 'ascii') return this.readText(array, name);
    const stored = format === 'appended' ? this.findAppended(array) : decodeBase64(array.text.join(''));
    const data = this.unpack(stored, () => this.fail(`the array ${quote(name)} is truncated or damaged`));
    const Type = TYPES[type as keyof typeof TYPES];
    const width = Type.BYTES_PER_ELEMENT;
    const own = new Uint8Array(data.subarray(0, data.length - (data.length % width))).buffer;
    if (this.header.byte_order === 'BigEndian' && width > 1) Buffer.from(own)[`swap${8 * width}` as 'swap16']();
    if (Type !== BigInt64Array && Type !== BigUint64Array) return new (Type as Float64ArrayConstructor)(own);
    const halves = new Int32Array(own);
    const values = new Float64Array(own);
    for (let n = 0; n < values.length; n++) values[n] = (halves[2 * n] >>> 0) + 2 ** 32 * halves[2 * n + 1];
    return values;
  }

  private fail(cause: string): never {
    throw new InputError(`${this.bytes.name}: ${cause}.`);
  }

  /** Appended data is no XML, so the parser gets only what comes before it. */
  private readMarkup(): void {
    const parser = this.makeParser();
    const chunk = Buffer.alloc(Math.min(CHUNK_BYTES, this.bytes.size + 1));
    const decoder = new TextDecoder();
    for (let position = 0; position < this.bytes.size;) {
      const piece = chunk.subarray(0, this.bytes.read(chunk, position));
      const mark = piece.indexOf(APPENDED);
      if (mark === 0) {
        const start = piece.indexOf('_', piece.indexOf('>')) + 1;
        if (start === 0) this.fail('the file is truncated: it ends before its appended data');
        this.appended = {
          start: position + start,
          raw: /encoding\s*=\s*.raw/.test(piece.toString('latin1', 0, start)),
        };
        return;
      }
      const length = mark > 0 ? mark : piece.length - (piece.length === chunk.length ? APPENDED.length : 0);
      parser.write(decoder.decode(piece.subarray(0, length), { stream: true }));
      position += length;
    }
    parser.close();
  }

  private makeParser(): SaxesParser {
    const parser = new SaxesParser();
    const open: string[] = [];
    let array: DataArray | undefined;
    parser.on('error', (error) =>
      this.fail(`the XML is truncated or damaged at ${printable(messageOf(error)).replace(/\.$/, '')}`),
    );
    parser.on('opentag', ({ name, attributes }) => {
      if (name === 'VTKFile') this.header = attributes;
      if (name === 'Piece') this.pieces.push([]);
      if (name === 'DataArray') array = { section: open.at(-1) ?? '', attributes, text: [] };
      if (name === 'DataArray' && open.at(-2) === 'Piece') this.pieces.at(-1)!.push(array!);
      open.push(name);
    });
    parser.on('text', (text) => {
      if (open.at(-1) === 'DataArray' && array?.section !== 'PointData') array?.text.push(text);
    });
    parser.on('closetag', () => open.pop());
    return parser;
  }

  private readText({ text }: DataArray, name: string): Float64Array {
    const scanner = new Scanner(
      bytesInMemory(`${this.bytes.name}: the array ${quote(name)}`, Buffer.from(`${text.join(' ')} `)),
    );
    const values = new List(Float64Array);
    while (scanner.peek() >= 0) {
      const at = values.extend(1);
      scanner.reals(values.values, at, at + 1);
    }
    return values.view();
  }

  /** It reaches to where the next one starts. */
  private findAppended({ attributes }: DataArray): Buffer {
    const { start, raw } = this.appended ?? this.fail('the file is truncated: it has no appended data');
    const offset = Number(attributes.offset);
    const end = this.pieces.flat().reduce((least, other) => {
      const next = Number(other.attributes.offset);
      return next > offset ? Math.min(least, next) : least;
    }, this.bytes.size - start);
    if (!(Number.isInteger(offset) && offset >= 0 && offset < end && Number.isInteger(end))) return Buffer.alloc(0);
    const stored = Buffer.alloc(end - offset);
    this.bytes.read(stored, start + offset);
    return raw ? stored : decodeBase64(stored.toString('latin1').split('<')[0]);
  }

  /** Plain data follows its length. Compressed data follows the number of blocks, their full and last size, and each one's stored size. */
  private unpack(stored: Buffer, fail: () => never): Buffer {
    const { header_type: headerType, byte_order: order, compressor } = this.header;
    const width = headerType === 'UInt64' ? 8 : 4;
    const size = (n: number): number => {
      if (width * (n + 1) > stored.length) fail();
      return order === 'BigEndian' ? stored.readUInt32BE(width * (n + 1) - 4) : stored.readUInt32LE(width * n);
    };
    const spend = (data: Buffer): Buffer => ((this.bytesLeft -= data.length) < 0 ? fail() : data);
    if (!compressor) return width + size(0) > stored.length ? fail() : spend(stored.subarray(width, width + size(0)));
    if (compressor !== 'vtkZLibDataCompressor')
      this.fail(`it is compressed by ${quote(compressor)}; save it with ZLib, or without compression`);
    const blocks: Buffer[] = [];
    for (let n = 0, at = width * (3 + size(0)); n < size(0); at += size(3 + n++)) {
      const block = stored.subarray(at, at + size(3 + n));
      try {
        blocks.push(spend(inflateSync(block, { maxOutputLength: Math.min(2 ** 31, this.bytesLeft) })));
      } catch {
        fail();
      }
    }
    return Buffer.concat(blocks);
  }
}
