import { setFlagsFromString } from 'node:v8';
import { allocateFromHugePages } from '../libc.js';

/** All that the coordinator of half a million tetrahedra holds. More comes in ordinary pages. */
const HUGE_BYTES = 2 ** 28;

/**
 * Suits this process to long loops that run once, over large arrays. It is for the command alone, since a program
 * that calls the library has its own needs. Any flag makes Node compile its own modules anew, so load those first.
 */
export function tuneForMeshes(): void {
  allocateFromHugePages(HUGE_BYTES);
  // V8 would run a hot loop slowly until another thread has compiled it, and then compile the whole function too.
  setFlagsFromString('--no-concurrent-osr');
  setFlagsFromString('--no-turbo-loop-peeling');
  // With nothing left to do, Node would still take its heap apart piece by piece.
  process.once('beforeExit', () => process.exit());
}
