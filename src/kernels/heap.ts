import { existsSync, readFileSync } from 'node:fs';
import { InputError } from '../errors.js';
import { preferHugePages } from '../libc.js';

const PAGE = 65536;
const MAX_PAGES = 65536;
/** In pages. A heap beyond this size takes huge pages, whose first touch is many times cheaper a byte. One needs all its room. */
const HUGE = { from: 128, room: 32 };
const LIMITS = '/proc/self/limits';

/** Bytes of a heap. */
export interface Stretch {
  start: number;
  end: number;
}

/** In bytes, where Linux has one for this process. */
function addressSpaceLimit(): number | undefined {
  const limits = existsSync(LIMITS) ? readFileSync(LIMITS, 'utf8') : '';
  return Number(/^Max address space +(\d+)/m.exec(limits)?.[1]) || undefined;
}

/** Shared only because growing a shared memory leaves the existing views valid. */
function reserveMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  } catch {
    const limit = addressSpaceLimit();
    const cause = limit ? `ulimit -v allows ${(limit / 2 ** 30).toFixed(1)} GiB` : 'the system refused';
    throw new InputError(
      `A rank needs about 12 GiB of address space, however little memory it uses, and ${cause}. Raise the limit on virtual memory, with ulimit -v unlimited or in the batch system.`,
    );
  }
}

/** A WebAssembly memory, and which of it is in use. */
export class Heap {
  readonly memory = reserveMemory();
  /** Nothing beyond this has ever been used. The first page belongs to the kernels' static scratch. */
  top = PAGE;
  /** In order, and no two adjacent. */
  private readonly free: Stretch[] = [];

  /** The first place with room. */
  take(bytes: number): Stretch {
    const { free } = this;
    const at = free.findIndex(({ start, end }) => end - start >= bytes || end === this.top);
    const start = at < 0 ? this.top : free[at].start;
    const end = start + bytes;
    if (end > this.top) this.extendTo(end);
    if (at >= 0 && end < free[at].end) free[at].start = end;
    else if (at >= 0) free.splice(at, 1);
    return { start, end };
  }

  giveBack({ start, end }: Stretch): void {
    const { free } = this;
    let at = free.findLastIndex((stretch) => stretch.start < start) + 1;
    if (free[at]?.start === end) end = free.splice(at, 1)[0].end;
    if (free[at - 1]?.end === start) start = free.splice(--at, 1)[0].start;
    free.splice(at, 0, { start, end });
  }

  private extendTo(end: number): void {
    const { memory } = this;
    const [held, needed] = [memory.buffer.byteLength / PAGE, Math.ceil(end / PAGE)];
    if (needed >= MAX_PAGES) throw new InputError('A rank would need more than its 4 GiB of memory. Use more ranks.');
    const wanted = needed > HUGE.from ? Math.min(MAX_PAGES, needed + HUGE.room) : needed;
    try {
      if (wanted > held) memory.grow(wanted - held);
    } catch {
      throw new InputError(
        `The system refused a rank ${Math.ceil(end / 2 ** 20)} MiB of memory. Use more ranks or more machines, or raise ulimit -d.`,
      );
    }
    if (held <= HUGE.from && wanted > HUGE.from) preferHugePages(new Uint8Array(memory.buffer, 0, 1), MAX_PAGES * PAGE);
    this.top = end;
  }
}
