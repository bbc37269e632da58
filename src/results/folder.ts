import { appendFileSync, closeSync, existsSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { InputError, describeFileError } from '../errors.js';

/** Everything that a run writes. Nothing else in the folder is ever touched. */
const RESULT_ENTRIES = ['summary.json', 'history.csv', 'solution.pvd', 'report.html', 'fields', 'lines', 'checkpoints'];

export class ResultFolder {
  constructor(readonly path: string) {}

  refuseIfUsed(overwrite = false): void {
    if (!overwrite && RESULT_ENTRIES.some((entry) => existsSync(path.join(this.path, entry)))) {
      throw new InputError(
        `${this.path} already holds results. Use --overwrite to replace them, --resume to continue them, or another --out.`,
      );
    }
  }

  clear(): void {
    for (const entry of RESULT_ENTRIES) this.change(entry, (file) => rmSync(file, { recursive: true, force: true }));
  }

  /** A reader sees the old file or the whole new one, never a part. */
  write(name: string, parts: Iterable<string | Uint8Array>): void {
    this.change(name, (file) => {
      mkdirSync(path.dirname(file), { recursive: true });
      const draft = `${file}.part`;
      const handle = openSync(draft, 'w');
      try {
        for (const part of parts) writeFileSync(handle, part);
      } catch (error) {
        rmSync(draft, { force: true });
        throw error;
      } finally {
        closeSync(handle);
      }
      renameSync(draft, file);
    });
  }

  append(name: string, text: string): void {
    this.change(name, (file) => appendFileSync(file, text));
  }

  private change(name: string, action: (file: string) => void): void {
    const file = path.join(this.path, name);
    try {
      action(file);
    } catch (error) {
      throw new InputError(`${file}: cannot write: ${describeFileError(error)}.`);
    }
  }
}
