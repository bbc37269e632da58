import { createHash } from 'node:crypto';
import { type FileHandle, mkdir, open, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { bytesOf } from '../comm/communicator.js';
import { type Checkpoint, type CheckpointHeader, DamagedCheckpoint, encodeHead, readCheckpoint } from './checkpoint.js';
import { type ResultFolder, writeFailure } from './folder.js';
import { piecesOf } from './pieces.js';

const FOLDER = 'checkpoints';
const NAME = /^\d+\.ckpt$/;
const NAME_OR_DRAFT = /^\d+\.ckpt(\.part)?$/;

/** A checkpoint on its way to the disk, under another name. Each array is hashed while other threads write it. */
export class CheckpointDraft {
  private readonly hash = createHash('sha256');
  private readonly draft: string;
  private writing: Promise<FileHandle>;
  private handle?: FileHandle;

  constructor(private readonly file: string) {
    this.draft = `${file}.part`;
    this.writing = mkdir(path.dirname(file), { recursive: true }).then(
      async () => (this.handle = await open(this.draft, 'w')),
    );
    this.writing.catch(() => {});
  }

  /** Waits until the array before it is written, which may then be used again. */
  async add(array: ArrayBufferView): Promise<void> {
    for (const piece of piecesOf(array)) {
      await this.written();
      this.queue((handle) => writeAll(handle, piece));
      // Lets the write begin.
      await Promise.resolve();
      this.hash.update(piece);
    }
  }

  /** Begins to sync, which then goes on beside other work. */
  async seal(): Promise<void> {
    await this.add(this.hash.copy().digest());
    await this.written();
    this.queue((handle) => handle.sync());
  }

  async commit(): Promise<void> {
    this.queue((handle) => handle.close().then(() => rename(this.draft, this.file)));
    await this.written();
  }

  async discard(): Promise<void> {
    await this.writing.catch(() => {});
    await Promise.allSettled([this.handle?.close(), rm(this.draft, { force: true })]);
  }

  private queue(action: (handle: FileHandle) => Promise<void>): void {
    this.writing = this.writing.then((handle) => action(handle).then(() => handle));
    // The next call reports it.
    this.writing.catch(() => {});
  }

  private async written(): Promise<void> {
    await this.writing.catch((error: unknown) => Promise.reject(writeFailure(this.file, error)));
  }
}

async function writeAll(handle: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length;) at += (await handle.write(bytes, at, bytes.length - at)).bytesWritten;
}

/** The checkpoints of one result folder. Files are named within that folder. */
export class CheckpointStore {
  /** The newest that is known to be good. */
  private good?: string;

  constructor(private readonly folder: ResultFolder) {}

  static nameOf(step: number): string {
    return `${FOLDER}/${String(step).padStart(7, '0')}.ckpt`;
  }

  /** Newest first. */
  list(): string[] {
    const names = this.folder.list(FOLDER).filter((name) => NAME.test(name));
    return names.sort((a, b) => parseInt(b) - parseInt(a)).map((name) => `${FOLDER}/${name}`);
  }

  async newest(onDamaged: (message: string) => void): Promise<(Checkpoint & { name: string }) | undefined> {
    for (const name of this.list()) {
      try {
        const checkpoint = await readCheckpoint(this.folder.file(name));
        this.good = name;
        return { ...checkpoint, name };
      } catch (error) {
        if (!(error instanceof DamagedCheckpoint)) throw error;
        onDamaged(`${this.folder.file(name)} is damaged: ${error.message}.`);
      }
    }
    return undefined;
  }

  /** The fields are to be added in the header's order, whole or in parts. */
  async begin(header: CheckpointHeader, numbers: Float64Array[]): Promise<CheckpointDraft> {
    const draft = new CheckpointDraft(this.folder.file(CheckpointStore.nameOf(header.step)));
    await draft.add(Buffer.concat([encodeHead(header), ...numbers.map(bytesOf)]));
    return draft;
  }

  /** Gives a sealed draft its name. Only when that is on the disk are all but the last two removed. */
  async commit(draft: CheckpointDraft, step: number): Promise<string> {
    const name = CheckpointStore.nameOf(step);
    await draft.commit();
    await Promise.all([this.folder.sync(FOLDER), this.folder.sync('.')]);
    if (name === this.good) return name;
    const others = this.folder.list(FOLDER).filter((other) => NAME_OR_DRAFT.test(other));
    for (const other of others.map((other) => `${FOLDER}/${other}`))
      if (other !== name && other !== this.good) this.folder.remove(other);
    return (this.good = name);
  }
}
