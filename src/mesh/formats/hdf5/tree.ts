// The content of an HDF5 file, as plain data.
import { decodeText } from '../bytes.js';

export type Numbers = Int8Array | Int32Array | Float64Array;

/** A group or a dataset. */
export interface Node {
  name: string;
  attributes: Map<string, number | string>;
  children: Map<string, Node>;
  /** The numbers of a dataset, or the bytes of its text. Several texts are parted by line ends. */
  values: Numbers;
  /** The other file that this is a link to. */
  link?: string;
}

export function numberOf(node: Node | undefined, attribute: string): number {
  return Number(node?.attributes.get(attribute) ?? NaN);
}

/** Text that is padded with spaces, or ends at a zero. */
export function textIn(values: Numbers, from = 0, to = values.length): string {
  const bytes = Buffer.from(Uint8Array.from(values.subarray(from, to)));
  return decodeText(bytes.subarray(0, bytes.includes(0) ? bytes.indexOf(0) : bytes.length)).trim();
}

export function textOf(node?: Node): string {
  return node ? textIn(node.values) : '';
}
