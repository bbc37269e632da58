// Memory that two processes share. It is a file in /dev/shm that never has a name, so nothing is left when both have
// ended, however they end. The second process opens it through /proc, which Linux allows only to the same user.
import { createHash } from 'node:crypto';
import { closeSync, constants, fstatSync, openSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { type Mapping, koffi, mapFile } from '../libc.js';

const FOLDER = '/dev/shm';
const O_TMPFILE = 0o20000000 | constants.O_DIRECTORY;

/** Where another process finds a segment, for as long as its maker keeps it on offer. */
export interface SegmentOffer {
  pid: number;
  descriptor: number;
  inode: string;
  bytes: number;
}

/** Equal for processes that can share a segment: one kernel, user and container. Undefined if this one cannot. */
export function machineIdentity(): string | undefined {
  try {
    koffi();
    const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'utf8');
    const namespaces = ['pid', 'net', 'user'].map((kind) => statSync(`/proc/self/ns/${kind}`).ino);
    const identity = [boot, ...namespaces, statSync(FOLDER).dev, process.geteuid!()].join();
    return createHash('sha256').update(identity).digest('base64url').slice(0, 16);
  } catch {
    return undefined;
  }
}

/** Zeroed memory, or undefined if there is no room. */
export function createSegment(bytes: number): (Mapping & { offer: SegmentOffer; withdraw(): void }) | undefined {
  let descriptor: number | undefined;
  const withdraw = (): void => {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  };
  try {
    descriptor = openSync(FOLDER, O_TMPFILE | constants.O_RDWR | constants.O_EXCL, 0o600);
    // Pages that were merely promised would end the process with SIGBUS when the folder fills.
    writeFileSync(descriptor, new Uint8Array(bytes));
    const inode = String(fstatSync(descriptor, { bigint: true }).ino);
    return { ...mapFile(descriptor, bytes), offer: { pid: process.pid, descriptor, inode, bytes }, withdraw };
  } catch {
    withdraw();
    return undefined;
  }
}

/** Undefined if it cannot be had, or is not the nameless file that was described. */
export function openSegment({ pid, descriptor, inode, bytes }: SegmentOffer): Mapping | undefined {
  let own: number | undefined;
  try {
    own = openSync(`/proc/${Number(pid)}/fd/${Number(descriptor)}`, constants.O_RDWR | constants.O_NONBLOCK);
    const { dev, ino, size, nlink } = fstatSync(own, { bigint: true });
    const fits = String(ino) === inode && Number(size) === bytes && nlink === 0n;
    return fits && dev === statSync(FOLDER, { bigint: true }).dev ? mapFile(own, bytes) : undefined;
  } catch {
    return undefined;
  } finally {
    if (own !== undefined) closeSync(own);
  }
}
