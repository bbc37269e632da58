// From a case file's bytes to its text, however it was saved.
import { isUtf8 } from 'node:buffer';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { InputError, describeFileError } from '../errors.js';
import { identify } from '../mesh/formats/identify.js';

const MOST_BYTES = 2 ** 20;

/** A file that a case names. One that was written on Windows may part its folders with backslashes. */
export function locateFile(folder: string, given: string): string {
  const portable = given.replaceAll('\\', '/');
  return path.isAbsolute(portable) ? portable : path.join(folder, portable);
}

/** Up to so many bytes from the start of a file or a pipe. */
async function readStart(file: string, length: number): Promise<Buffer> {
  const handle = await open(file);
  try {
    const bytes = Buffer.allocUnsafe(length);
    for (let size = 0; ;) {
      const { bytesRead } = await handle.read(bytes, size, length - size);
      size += bytesRead;
      if (bytesRead === 0 || size === length) return bytes.subarray(0, size);
    }
  } finally {
    await handle.close();
  }
}

/** By the byte-order mark, or else by where the first character's zero bytes are, as YAML prescribes. */
export function decodeWide(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const little = /^(fffe|..00)/.test(start) && !start.startsWith('00');
  if (!little && !/^(feff|00)/.test(start)) return undefined;
  if (!(little ? start.endsWith('0000') : start.startsWith('0000')))
    return new TextDecoder(little ? 'utf-16le' : 'utf-16be').decode(bytes);
  return Array.from({ length: bytes.length >> 2 }, (_, n) => {
    const code = little ? bytes.readUInt32LE(4 * n) : bytes.readUInt32BE(4 * n);
    return String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
  }).join('');
}

export function decodeText(bytes: Buffer, file: string): string {
  const wide = decodeWide(bytes);
  const text = (wide ?? bytes.toString())
    .replace(/^\ufeff+/, '')
    .replace(/\r\r?\n|\r/g, '\n')
    // Text that was copied from a page has no-break spaces and code fences, and DOS ends a file with ^Z.
    .replace(/^```\w* *$/gm, '')
    // Editors allow these comments in JSON.
    .replace(/^([ \t]*)\/\/(?= )/gm, '$1#')
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/\cZ\n?$/, '');
  if (text.includes('\0')) throw new InputError(`${file}: this is a binary file, not a case in YAML or JSON.`);
  if (wide === undefined && !isUtf8(bytes)) {
    // A legacy code page does no harm in a comment. Elsewhere, which one it is would be a guess.
    const line = text.split('\n').findIndex((content) => content.split(/(?:^|\s)#/)[0].includes('\ufffd'));
    if (line >= 0) throw new InputError(`${file}:${line + 1}: this line is not in UTF-8. Save the file as UTF-8.`);
  }
  return text;
}

export async function readCaseText(file: string): Promise<string> {
  const bytes = await readStart(file, MOST_BYTES + 1).catch((error: unknown) => {
    throw new InputError(`${file}: cannot read the case: ${describeFileError(error)}.`);
  });
  const kind = identify(file, bytes.toString('latin1', 0, 4096));
  if (kind && 'format' in kind)
    throw new InputError(`${file}: this is a mesh, not a case. Write a case for it with: tetraflow init ${file}`);
  if (bytes.length > MOST_BYTES) throw new InputError(`${file}: this is too large for a case; the limit is 1 MiB.`);
  return decodeText(bytes, file);
}
