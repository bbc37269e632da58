import { isUtf8 } from 'node:buffer';
import { readSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { InputError, describeFileError, messageOf } from '../../errors.js';
import { MOST_BYTES_IN_MEMORY } from './limits.js';

/** A file's content, to be read a piece at a time. */
export interface Bytes {
  /** The file, for messages. */
  name: string;
  size: number;
  /** Whether the file of that name holds just these bytes, and so can be opened again. */
  onDisk?: boolean;
  /** Fills as much of `target` as there is from `position` on, and returns how much that was. */
  read(target: Buffer, position: number): number;
}

/** Meshes shrink about threefold. A file that unpacks to this many times its size is something else. */
const LARGEST_EXPANSION = 200;

/** The most bytes that so many compressed ones may stand for. */
export function mostUnpacked(size: number): number {
  return 1e7 + LARGEST_EXPANSION * size;
}

/** Names that were typed on Windows come in its code page. */
export function decodeText(text: Buffer): string {
  return text.toString(isUtf8(text) ? 'utf8' : 'latin1');
}

export function bytesInMemory(name: string, content: Buffer): Bytes {
  return { name, size: content.length, read: (target, position) => content.copy(target, 0, position) };
}

export function headOf(bytes: Bytes, length: number): Buffer {
  const head = Buffer.alloc(length);
  return head.subarray(0, bytes.read(head, 0));
}

async function gather(name: string, chunks: AsyncIterable<Buffer>, limit: number, advice: string): Promise<Bytes> {
  const kept: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw new InputError(`${name}: it holds more than ${Math.round(limit / 1e6)} MB; ${advice}.`);
    kept.push(chunk);
  }
  return bytesInMemory(name, Buffer.concat(kept));
}

async function unpack(packed: Bytes): Promise<Bytes> {
  const { createGunzip } = await import('node:zlib');
  const advice = 'unpack it with gunzip first';
  if (packed.size >= MOST_BYTES_IN_MEMORY) throw new InputError(`${packed.name}: it is too large; ${advice}.`);
  const gunzip = createGunzip({ chunkSize: 2 ** 20 }).end(headOf(packed, packed.size));
  const limit = Math.min(MOST_BYTES_IN_MEMORY, mostUnpacked(packed.size));
  return gather(packed.name, gunzip, limit, advice).catch((error: unknown) => {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${packed.name}: byte ${gunzip.bytesWritten}: the gzip data is truncated or damaged (${messageOf(error)}).`,
    );
  });
}

async function bytesOf(name: string, handle: FileHandle): Promise<Bytes> {
  const stats = await handle.stat();
  if (!stats.isFile())
    return gather(name, handle.createReadStream({ autoClose: false }), MOST_BYTES_IN_MEMORY, 'save it as a file');
  return {
    name,
    size: stats.size,
    onDisk: true,
    read: (target, position) => readSync(handle.fd, target, { position }),
  };
}

/** Lends a mesh file's bytes, unpacked if they are gzipped. */
export async function withBytes<T>(file: string, use: (bytes: Bytes) => T | Promise<T>): Promise<T> {
  let handle: FileHandle | undefined;
  try {
    handle = await open(file);
    const bytes = await bytesOf(file, handle);
    return await use(headOf(bytes, 2).toString('hex') === '1f8b' ? await unpack(bytes) : bytes);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError(`${file}: cannot read the mesh: ${describeFileError(error)}.`);
  } finally {
    await handle?.close();
  }
}
