// The checkpoint file, as docs/checkpoints.md describes it:
//   "TFLOWCKP" | version, u32 | header length, u32 | header, JSON | arrays | SHA-256 of all that
// The first twelve bytes and the last 32 mean the same in every version. Numbers are little-endian.
import { createHash } from 'node:crypto';
import { type FileHandle, open } from 'node:fs/promises';
import * as z from 'zod';
import { bytesOf } from '../comm/communicator.js';
import { InputError, describeFileError } from '../errors.js';
import type { Topology } from '../mesh/topology.js';
import type { SolverState } from '../solver/reports.js';
import { CheckpointField } from './checkpoint-field.js';
import { piecesOf } from './pieces.js';

export const FORMAT_VERSION = 1;
const MAGIC = 'TFLOWCKP';
const PREAMBLE_BYTES = 16;
const DIGEST_BYTES = 32;
const READ_BYTES = 2 ** 22;

const count = z.int().nonnegative();
const headerSchema = z.object({
  /** The release that wrote it. */
  version: z.string(),
  step: count,
  time: z.number(),
  mode: z.string(),
  scalars: z.array(z.string()),
  mesh: z.object({ fingerprint: z.string(), tetrahedra: count }),
  /** Of its step, for the summary of a resumed run that has no step left to take. */
  residuals: z.record(z.string(), z.number()),
  /** The outputs up to its step. */
  series: z.array(z.object({ step: count, time: z.number(), file: z.string() })),
  /** An adaptive run's progress, which has a version of its own. Its mesh is among the numbers. */
  adapt: z.unknown().optional(),
  numbers: z.array(z.object({ name: z.string(), length: count })),
  fields: z.array(
    z.object({
      name: z.string(),
      location: z.enum(['cell', 'vertex', 'tetrahedron']),
      width: z.int().min(1).max(1024),
      precision: z.literal([4, 8]),
      length: count,
    }),
  ),
});

export type CheckpointHeader = z.output<typeof headerSchema>;

/** The state of the whole mesh. Its fields are read when they are wanted, a part at a time. */
export interface StoredState extends Omit<SolverState, 'fields'> {
  fields: Pick<CheckpointField, 'outline' | 'select'>[];
}

export interface Checkpoint {
  header: CheckpointHeader;
  state: StoredState;
}

/** The file is not what was written, so an earlier one should be tried. */
export class DamagedCheckpoint extends Error {}

/** Covers everything that gives a place in a field its meaning: points, tetrahedra, and periodic joins. */
export function meshIdentity({ points, tetrahedra, vertexOfPoint, cellOfSide }: Topology): CheckpointHeader['mesh'] {
  const hash = createHash('sha256');
  for (const array of [points, tetrahedra, vertexOfPoint, cellOfSide])
    for (const piece of piecesOf(array)) hash.update(piece);
  return { fingerprint: hash.digest('hex'), tetrahedra: tetrahedra.length / 4 };
}

/** All that comes before the arrays. */
export function encodeHead(header: CheckpointHeader): Uint8Array {
  const json = Buffer.from(JSON.stringify(header));
  const preamble = Buffer.alloc(PREAMBLE_BYTES);
  preamble.write(MAGIC);
  preamble.writeUInt32LE(FORMAT_VERSION, 8);
  preamble.writeUInt32LE(json.length, 12);
  return Buffer.concat([preamble, json]);
}

async function readInto<T extends ArrayBufferView>(handle: FileHandle, target: T, position: number): Promise<T> {
  const bytes = bytesOf(target);
  for (let at = 0; at < bytes.length;) {
    const { bytesRead } = await handle.read(bytes, at, Math.min(READ_BYTES, bytes.length - at), position + at);
    if (bytesRead === 0) throw new DamagedCheckpoint('it is cut short');
    at += bytesRead;
  }
  return target;
}

/** Returns the length of what the checksum covers. Nothing in the file is believed before this. */
async function verify(handle: FileHandle): Promise<number> {
  const length = (await handle.stat()).size - DIGEST_BYTES;
  if (length < PREAMBLE_BYTES) throw new DamagedCheckpoint('it is cut short');
  const hash = createHash('sha256');
  const block = Buffer.allocUnsafe(Math.min(READ_BYTES, length));
  for (let at = 0; at < length; at += block.length)
    hash.update(await readInto(handle, block.subarray(0, length - at), at));
  if (!hash.digest().equals(await readInto(handle, Buffer.alloc(DIGEST_BYTES), length)))
    throw new DamagedCheckpoint('its checksum does not match');
  return length;
}

function parseHeader(json: Buffer): CheckpointHeader {
  try {
    return headerSchema.parse(JSON.parse(json.toString()));
  } catch {
    throw new DamagedCheckpoint('its header is not valid');
  }
}

async function decode(handle: FileHandle, file: string): Promise<Checkpoint> {
  const length = await verify(handle);
  let position = 0;
  /** Returns where the bytes begin. */
  const pass = (bytes: number): number => {
    position += bytes;
    if (position > length) throw new DamagedCheckpoint('it holds less than its header says');
    return position - bytes;
  };
  const next = <T extends ArrayBufferView>(bytes: number, make: () => T): Promise<T> => {
    const start = pass(bytes);
    return readInto(handle, make(), start);
  };
  const preamble = await next(PREAMBLE_BYTES, () => Buffer.alloc(PREAMBLE_BYTES));
  if (preamble.toString('latin1', 0, MAGIC.length) !== MAGIC) throw new DamagedCheckpoint('it is no checkpoint');
  const [version, headerBytes] = [8, 12].map((at) => preamble.readUInt32LE(at));
  if (version > FORMAT_VERSION) {
    throw new InputError(
      `${file} has checkpoint format ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade tetraflow.`,
    );
  }
  const header = parseHeader(await next(headerBytes, () => Buffer.alloc(headerBytes)));
  const state: StoredState = { step: header.step, time: header.time, numbers: {}, fields: [] };
  for (const { name, length } of header.numbers)
    state.numbers[name] = await next(8 * length, () => new Float64Array(length));
  for (const { length, ...outline } of header.fields)
    state.fields.push(new CheckpointField(outline, length / outline.width, file, pass(outline.precision * length)));
  return { header, state };
}

export async function readCheckpoint(file: string): Promise<Checkpoint> {
  let handle: FileHandle | undefined;
  try {
    handle = await open(file);
    return await decode(handle, file);
  } catch (error) {
    if (error instanceof DamagedCheckpoint || error instanceof InputError) throw error;
    if ((error as NodeJS.ErrnoException).code === 'EIO') throw new DamagedCheckpoint('the disk cannot read it');
    throw new InputError(`${file}: cannot read: ${describeFileError(error)}.`);
  } finally {
    await handle?.close();
  }
}
