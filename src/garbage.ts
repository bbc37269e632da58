import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Less than this is not worth the few milliseconds of a collection. */
const WORTHWHILE_BYTES = 2 ** 24;

let collect: (() => void) | undefined;
let dropped = 0;

/** V8 is slow to free large arrays, and does not know how large a solver's memory is, so both would pile up. */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    // Otherwise their memory would go back only some time after the call.
    setFlagsFromString('--no-concurrent-array-buffer-sweeping');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  dropped = 0;
}

/** Counts arrays that are no longer used, and collects once they add up. */
export function noteGarbage(bytes: number): void {
  dropped += bytes;
  if (dropped >= WORTHWHILE_BYTES) collectGarbage();
}
