// The HDF5 library can loop or abort on a damaged file, and never gives memory back. So it runs in a thread that is
// watched, and that ends when the file has been read.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { InputError, messageOf, printable } from '../../../errors.js';
import { type Bytes, headOf } from '../bytes.js';
import type { Node } from './tree.js';
import type { Reply, Request } from './worker.js';

/** Of processor time, so that a slow disk or a busy machine does not count. A step takes milliseconds. */
const LONGEST_STEP_MICROSECONDS = 5e6;
const WATCH_MILLISECONDS = 250;

async function ask(file: string, size: number): Promise<Reply> {
  const progress = new Int32Array(new SharedArrayBuffer(4));
  const workerData: Request = { file, size, progress };
  const worker = new Worker(new URL('./worker.js', import.meta.url), {
    workerData,
    stdout: true,
    stderr: true,
    execArgv: [],
  });
  let watch: NodeJS.Timeout | undefined;
  try {
    return await new Promise<Reply>((resolve) => {
      let last = { steps: 0, at: process.cpuUsage() };
      watch = setInterval(() => {
        const steps = Atomics.load(progress, 0);
        if (steps === 0 || steps !== last.steps) last = { steps, at: process.cpuUsage() };
        const { user, system } = process.cpuUsage(last.at);
        if (user + system > LONGEST_STEP_MICROSECONDS) resolve({ damage: 'reading it makes no progress' });
      }, WATCH_MILLISECONDS);
      worker.on('message', resolve);
      worker.on('error', (error) => resolve({ damage: messageOf(error) }));
      worker.on('exit', () => resolve({ damage: 'the library gave up on it' }));
    });
  } finally {
    clearInterval(watch);
    await worker.terminate();
  }
}

export async function loadHdf5(bytes: Bytes): Promise<Node> {
  // The library opens files by name.
  const folder = bytes.onDisk ? undefined : mkdtempSync(path.join(tmpdir(), 'tetraflow-'));
  try {
    const file = path.resolve(folder ? path.join(folder, 'mesh.h5') : bytes.name);
    if (folder) writeFileSync(file, headOf(bytes, bytes.size));
    const reply = await ask(file, bytes.size);
    if ('root' in reply) return reply.root;
    throw new InputError(
      `${bytes.name}: the HDF5 file is truncated or damaged (${printable(reply.damage.slice(0, 200))}).`,
    );
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}
