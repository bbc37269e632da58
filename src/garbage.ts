import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Less than this is not worth the few milliseconds of a collection. */
const WORTHWHILE_BYTES = 2 ** 24;
const WORTHWHILE_YOUNG_BYTES = 2 ** 21;

type Collector = (options?: { type: 'minor' }) => void;

let collect: Collector | undefined;
const dropped = { any: 0, young: 0 };

function collector(): Collector {
  if (collect) return collect;
  setFlagsFromString('--expose-gc');
  // Otherwise their memory would go back only some time after the call.
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  return (collect = runInNewContext('gc') as Collector);
}

/** V8 is slow to free large arrays, and does not know how large a solver's memory is, so both would pile up. */
export function collectGarbage(): void {
  collector()();
  dropped.any = 0;
}

/** Counts arrays that are no longer used, and collects once they add up. */
export function noteGarbage(bytes: number): void {
  dropped.any += bytes;
  if (dropped.any >= WORTHWHILE_BYTES) collectGarbage();
}

/** The same for messages that pass through. Freed at once, their memory serves the next, and no full collection is due. */
export function noteYoungGarbage(bytes: number): void {
  dropped.young += bytes;
  if (dropped.young < WORTHWHILE_YOUNG_BYTES) return;
  collector()({ type: 'minor' });
  dropped.young = 0;
}
