// Keeps two runs out of one result folder. A lock file would outlive a coordinator that was killed, and block the one
// that replaces it; the name of an abstract socket is given up with its process. Only Linux has those.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { realpathSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { InputError } from '../errors.js';

/** A large process that was just killed takes a moment to go. */
const ATTEMPTS = 20;
const PAUSE_MILLISECONDS = 100;

/** The same before and after the folder is made. */
function realPath(folder: string): string {
  try {
    return realpathSync(folder);
  } catch {
    const { dir, base } = path.parse(folder);
    return base ? path.join(realPath(dir), base) : folder;
  }
}

function socketName(folder: string): string {
  // Containers may share a network, and mean different folders by one path.
  const { dev, ino } = statSync('/');
  const identity = `${dev} ${ino} ${realPath(path.resolve(folder))}`;
  return `\0tetraflow-${createHash('sha256').update(identity).digest('hex')}`;
}

/** Rejects if a run on this machine holds the folder. Resolves to the function that gives it up. */
export async function claimFolder(folder: string): Promise<() => void> {
  if (process.platform !== 'linux') return () => {};
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const server = createServer((caller) => caller.destroy()).unref();
    try {
      await once(server.listen({ path: socketName(folder), exclusive: true }), 'listening');
      return () => void server.close();
    } catch (error) {
      // Where such sockets are forbidden, the run goes unguarded.
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') return () => {};
    }
    await setTimeout(PAUSE_MILLISECONDS);
  }
  throw new InputError(`Another run is writing to ${folder}. Wait for it to end, or use another --out.`);
}
