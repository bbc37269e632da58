import { totalmem } from 'node:os';
import { InputError } from '../errors.js';

export interface RunSize {
  tetrahedra: number;
  ranks: number;
  /** Species, and k and epsilon. */
  scalars: number;
  mode: 'steady' | 'implicit' | 'explicit';
  /** Whether it is a large-eddy simulation. */
  resolvesEddies?: boolean;
  /** Whether the coordinator refines the mesh. */
  adaptive?: boolean;
}

/** In bytes. */
export interface MemoryEstimate {
  coordinator: number;
  perRank: number;
  total: number;
}

export const PROCESS_BYTES = 80e6;
/** Bytes a tetrahedron. Scalars are stored in pairs, and a steady run keeps the last few iterates of every field. */
const BY_MODE = {
  steady: { rank: { flow: 1740, pair: 520 }, transport: 600, checkpoint: { flow: 590, pair: 420 } },
  implicit: { rank: { flow: 1400, pair: 260 }, transport: 450, checkpoint: { flow: 270, pair: 90 } },
  explicit: { rank: { flow: 900, pair: 260 }, transport: 450, checkpoint: { flow: 180, pair: 90 } },
};
/** The eddy viscosity and the filter. */
const LARGE_EDDIES = 300;
const COORDINATOR = { flow: 260, pair: 40 };
const REFINING_COORDINATOR = { flow: 1000, pair: 120 };
const OUTPUT = { flow: 70, pair: 24 };
/** WebAssembly can address 4 GiB, which holds nearly all of a large rank's memory. */
const LARGEST_RANK_BYTES = 2 ** 32;
const RESIDENT_OVER_ADDRESSED = 1.02;

type CaseSize = Omit<RunSize, 'ranks'>;

function bytesOf({ tetrahedra, scalars }: CaseSize, { flow, pair }: { flow: number; pair: number }): number {
  return tetrahedra * (flow + pair * Math.ceil(scalars / 2));
}

function solverBytes(size: CaseSize): number {
  const { rank, transport } = BY_MODE[size.mode];
  return (
    bytesOf(size, rank) +
    size.tetrahedra * ((size.scalars > 0 ? transport : 0) + (size.resolvesEddies ? LARGE_EDDIES : 0))
  );
}

/** The peak resident memory that a run is expected to need. */
export function estimateMemory(size: RunSize): MemoryEstimate {
  const { ranks } = size;
  const coordinator = PROCESS_BYTES + bytesOf(size, size.adaptive ? REFINING_COORDINATOR : COORDINATOR);
  const perRank = PROCESS_BYTES + Math.ceil(solverBytes(size) / ranks);
  return { coordinator, perRank, total: coordinator + ranks * perRank };
}

/** For a run with all its ranks on this machine. */
export function warningsOnMemory({ total }: MemoryEstimate): string[] {
  return total > totalmem() ? ['A run needs more memory than this machine has; spread its ranks over several.'] : [];
}

/** The bytes of one output and of one checkpoint. */
export function estimateDisk(size: CaseSize): { output: number; checkpoint: number } {
  return { output: bytesOf(size, OUTPUT), checkpoint: bytesOf(size, BY_MODE[size.mode].checkpoint) };
}

export function fewestRanks(size: CaseSize): number {
  return Math.max(1, Math.ceil(solverBytes(size) / RESIDENT_OVER_ADDRESSED / LARGEST_RANK_BYTES));
}

/** Refuses a rank count that cannot hold the case. `flag` is the option that set it. */
export function checkRanksSuffice(size: RunSize, flag = '--ranks'): void {
  const fewest = fewestRanks(size);
  if (size.ranks >= fewest) return;
  const gibibytes = Math.ceil((10 * solverBytes(size)) / RESIDENT_OVER_ADDRESSED / size.ranks / 2 ** 30) / 10;
  throw new InputError(
    `With ${flag} ${size.ranks}, a rank would need ${gibibytes} GiB for its share of ${size.tetrahedra} tetrahedra, and it can address 4 GiB. This case needs at least ${fewest} ranks.`,
  );
}
