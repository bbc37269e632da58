// The few calls of the C library that Node does not offer.
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';

const [PROT_READ_WRITE, MAP_SHARED] = [3, 1];
const MADV_HUGEPAGE = 14;
const [M_TRIM_THRESHOLD, M_TOP_PAD, M_MMAP_THRESHOLD] = [-1, -2, -3];
/** In bytes: glibc's own padding, and the most to which it would raise its threshold by itself. */
const [USUAL_PADDING, LARGEST_FROM_HEAP] = [2 ** 17, 2 ** 25];
const PR_SET_PDEATHSIG = 1;
const SIGKILL = 9;

/** Loaded at the first use, since it adds to a process's start-up. */
export function koffi(): typeof Koffi {
  return createRequire(import.meta.url)('koffi') as typeof Koffi;
}

function call(prototype: string, ...values: unknown[]): unknown {
  return koffi().load(null).func(prototype)(...values);
}

export interface Mapping {
  memory: ArrayBuffer;
  /** After this, touching the memory ends the process. */
  unmap(): void;
}

/** Maps an open file, which may then be closed, for reading and writing. */
export function mapFile(descriptor: number, bytes: number): Mapping {
  const mmap = 'void *mmap(void *, size_t, int, int, int, long)';
  const address = call(mmap, null, bytes, PROT_READ_WRITE, MAP_SHARED, descriptor, 0);
  if (BigInt.asIntN(64, koffi().address(address)) === -1n) throw new Error(`mmap failed with errno ${koffi().errno()}`);
  return { memory: koffi().view(address, bytes), unmap: () => void call('int munmap(void *, size_t)', address, bytes) };
}

/** From any thread. A container's first process survives its own SIGKILL, but not this. */
export function exitAtOnce(code: number): void {
  try {
    call('void _exit(int)', code);
  } catch {
    process.kill(process.pid, 'SIGKILL');
  }
}

/** Has Linux end this process with its parent, even if it is frozen or deep in a native call. */
export function dieWithParent(): void {
  if (process.platform === 'linux') call('int prctl(int, long, long, long, long)', PR_SET_PDEATHSIG, SIGKILL, 0, 0, 0);
}

function ifAvailable<T>(prototype: string): T | undefined {
  try {
    return koffi().load(null).func(prototype) as T;
  } catch {
    return undefined;
  }
}

/** Asks Linux for huge pages, where it allows them, for so many bytes from the start of a view. */
export function preferHugePages(start: Uint8Array, bytes: number): void {
  if (process.platform !== 'linux') return;
  ifAvailable<(...values: unknown[]) => number>('int madvise(void *, size_t, int)')?.(start, bytes, MADV_HUGEPAGE);
}

/**
 * Has glibc take its next so many bytes of memory in huge pages, and keep them for use again. The first touch of
 * ordinary pages can take longer than all that is then done with an array, most of all in a virtual machine.
 */
export function allocateFromHugePages(bytes: number): void {
  if (process.platform !== 'linux') return;
  const tune = ifAvailable<(parameter: number, value: number) => number>('int mallopt(int, int)');
  if (!tune?.(M_MMAP_THRESHOLD, LARGEST_FROM_HEAP)) return;
  tune(M_TRIM_THRESHOLD, bytes + LARGEST_FROM_HEAP);
  const endOfHeap = (): bigint => BigInt(call('uintptr_t sbrk(intptr_t)', 0) as number | bigint);
  const start = endOfHeap();
  // A request that the heap has no room for makes it grow by the padding.
  tune(M_TOP_PAD, bytes);
  call('void free(void *)', call('void *malloc(size_t)', LARGEST_FROM_HEAP / 2));
  tune(M_TOP_PAD, USUAL_PADDING);
  call('int madvise(uintptr_t, size_t, int)', start, endOfHeap() - start, MADV_HUGEPAGE);
}

/** The function that lets other processes have this one's core. */
export function coreYielder(): (() => void) | undefined {
  return ifAvailable('int sched_yield()');
}

/** The function that reads from a socket. It returns the number of bytes, or −1 if none has come. */
export function receiver(): ((socket: number, into: Uint8Array, room: number, flags: 0) => number) | undefined {
  return ifAvailable('long recv(int, void *, size_t, int)');
}
