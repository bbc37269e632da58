import {
  closeSync,
  existsSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { InputError, describeFileError } from '../errors.js';
import { piecesOf } from './pieces.js';

/** Everything that a run writes. Nothing else in the folder is ever touched. */
const RESULT_ENTRIES = [
  'checkpoints',
  'summary.json',
  'history.csv',
  'solution.pvd',
  'report.html',
  'fields',
  'lines',
  'adapted.msh',
];

/** Some systems cannot sync a folder, and say so in these ways. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'EISDIR', 'EPERM'];

export function writeFailure(file: string, error: unknown): InputError {
  return new InputError(`${file}: cannot write: ${describeFileError(error)}.`);
}

export class ResultFolder {
  constructor(readonly path: string) {}

  file(name: string): string {
    return path.join(this.path, name);
  }

  /** The names in one of its folders, which need not exist. */
  list(name: string): string[] {
    try {
      return readdirSync(this.file(name));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
      throw new InputError(`${this.file(name)}: cannot read: ${describeFileError(error)}.`);
    }
  }

  get used(): boolean {
    return RESULT_ENTRIES.some((entry) => existsSync(this.file(entry)));
  }

  refuseIfUsed(overwrite = false): void {
    if (!overwrite && this.used) {
      throw new InputError(
        `${this.path} already holds results. Use --overwrite to replace them, --resume to continue them, or another --out.`,
      );
    }
  }

  clear(): void {
    for (const entry of RESULT_ENTRIES) this.remove(entry);
  }

  remove(name: string): void {
    this.change(name, (file) => rmSync(file, { recursive: true, force: true }));
  }

  /** A reader sees the old file or the whole new one, never a part. */
  write(name: string, parts: Iterable<string | Uint8Array>): void {
    this.change(name, (file) => {
      mkdirSync(path.dirname(file), { recursive: true });
      const draft = `${file}.part`;
      const handle = openSync(draft, 'w');
      try {
        for (const part of parts)
          for (const piece of typeof part === 'string' ? [part] : piecesOf(part)) writeFileSync(handle, piece);
      } catch (error) {
        rmSync(draft, { force: true });
        throw error;
      } finally {
        closeSync(handle);
      }
      renameSync(draft, file);
    });
  }

  /** Adds all of the text, or none. */
  append(name: string, text: string): void {
    this.change(name, (file) => {
      const handle = openSync(file, 'a');
      const { size } = fstatSync(handle);
      try {
        writeFileSync(handle, text);
      } catch (error) {
        ftruncateSync(handle, size);
        throw error;
      } finally {
        closeSync(handle);
      }
    });
  }

  /** Resolves when a file, or a folder's list of names, would survive a power cut. One that is gone needs nothing. */
  async sync(name: string): Promise<void> {
    try {
      const handle = await open(this.file(name));
      await handle.sync().finally(() => handle.close());
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (code !== 'ENOENT' && !CANNOT_SYNC.includes(code)) throw writeFailure(this.file(name), error);
    }
  }

  private change(name: string, action: (file: string) => void): void {
    try {
      action(this.file(name));
    } catch (error) {
      throw writeFailure(this.file(name), error);
    }
  }
}
