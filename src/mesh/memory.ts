import { totalmem } from 'node:os';
import { InputError } from '../errors.js';

export interface RunSize {
  tetrahedra: number;
  ranks: number;
  /** Species, and k and epsilon. */
  scalars: number;
  mode: 'steady' | 'implicit' | 'explicit';
}

/** In bytes. */
export interface MemoryEstimate {
  coordinator: number;
  perRank: number;
  total: number;
}

export const PROCESS_BYTES = 80e6;
const PER_TETRAHEDRON = {
  coordinator: 260,
  outputOfScalar: 20,
  flow: { steady: 1170, implicit: 1080, explicit: 900 },
  transport: 450,
  pairOfScalars: 260,
};

const ON_DISK = {
  output: { flow: 70, scalar: 12 },
  checkpoint: {
    steady: { flow: 320, scalar: 100 },
    implicit: { flow: 320, scalar: 100 },
    explicit: { flow: 320, scalar: 100 },
  },
};
/** What WebAssembly can address. */
const LARGEST_RANK_BYTES = 2 ** 32;

function solverBytes({ tetrahedra, scalars, mode }: Omit<RunSize, 'ranks'>): number {
  const { flow, transport, pairOfScalars } = PER_TETRAHEDRON;
  return tetrahedra * (flow[mode] + (scalars > 0 ? transport + pairOfScalars * Math.ceil(scalars / 2) : 0));
}

/** The peak resident memory that a run is expected to need. */
export function estimateMemory(size: RunSize): MemoryEstimate {
  const { tetrahedra, ranks, scalars } = size;
  const coordinator =
    PROCESS_BYTES + (PER_TETRAHEDRON.coordinator + PER_TETRAHEDRON.outputOfScalar * scalars) * tetrahedra;
  const perRank = PROCESS_BYTES + Math.ceil(solverBytes(size) / ranks);
  return { coordinator, perRank, total: coordinator + ranks * perRank };
}

/** For a run with all its ranks on this machine. */
export function warningsOnMemory({ total }: MemoryEstimate): string[] {
  return total > totalmem() ? ['A run needs more memory than this machine has; spread its ranks over several.'] : [];
}

/** The bytes of one output and of one checkpoint. */
export function estimateDisk({ tetrahedra, scalars, mode }: RunSize): { output: number; checkpoint: number } {
  const { output, checkpoint } = ON_DISK;
  return {
    output: tetrahedra * (output.flow + output.scalar * scalars),
    checkpoint: tetrahedra * (checkpoint[mode].flow + checkpoint[mode].scalar * scalars),
  };
}

export function fewestRanks(size: Omit<RunSize, 'ranks'>): number {
  return Math.max(1, Math.ceil(solverBytes(size) / LARGEST_RANK_BYTES));
}

/** Refuses a rank count that cannot hold the case. `flag` is the option that set it. */
export function checkRanksSuffice(size: RunSize, flag = '--ranks'): void {
  const fewest = fewestRanks(size);
  if (size.ranks >= fewest) return;
  const gibibytes = Math.ceil((10 * solverBytes(size)) / size.ranks / 2 ** 30) / 10;
  throw new InputError(
    `With ${flag} ${size.ranks}, a rank would need ${gibibytes} GiB for its share of ${size.tetrahedra} tetrahedra, and it can address 4 GiB. This case needs at least ${fewest} ranks.`,
  );
}
