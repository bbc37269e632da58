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

const PROCESS = 80e6;
const PER_TETRAHEDRON = {
  coordinator: 260,
  flow: { steady: 1170, implicit: 1080, explicit: 900 },
  transport: 450,
  pairOfScalars: 260,
};

/** The peak resident memory that a run is expected to need. */
export function estimateMemory({ tetrahedra, ranks, scalars, mode }: RunSize): MemoryEstimate {
  const { flow, transport, pairOfScalars } = PER_TETRAHEDRON;
  const solver = flow[mode] + (scalars > 0 ? transport + pairOfScalars * Math.ceil(scalars / 2) : 0);
  const coordinator = PROCESS + PER_TETRAHEDRON.coordinator * tetrahedra;
  const perRank = PROCESS + Math.ceil((solver * tetrahedra) / ranks);
  return { coordinator, perRank, total: coordinator + ranks * perRank };
}
