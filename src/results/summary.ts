import type { Case } from '../case/load.js';
import type { Topology } from '../mesh/topology.js';
import type { RankCost } from '../network/protocol.js';
import { type MonitorResults, summariseMonitors } from '../solver/monitors/kinds.js';
import { patchValues } from '../solver/monitors/patches.js';
import type { Balance, Outcome, Status, WallSummary } from '../solver/reports.js';
import { VERSION } from '../version.js';
import type { Adaptation, Estimated, Measured } from './adaptation.js';
import { type Banded, bandsOf } from './cycle.js';

/** The content of summary.json. */
export interface Summary extends MonitorResults {
  formatVersion: 1;
  version: string;
  case: string;
  mode: 'steady' | 'implicit' | 'explicit';
  status: Status | 'failed';
  /** Why the run did not end well, and what to try. */
  message?: string;
  steps: number;
  time: number;
  wallSeconds: number;
  ranks: number;
  partitioner: string;
  /** How the ranks talked to each other. A run whose ranks never summed up has none. */
  transport?: 'shared-memory' | 'websocket' | 'mixed';
  recoveries: number;
  mesh: { vertices: number; tetrahedra: number; cells: number };
  residuals: Record<string, number>;
  pressureIterations: { mean: number; max: number };
  /** Per patch, outward. A scalar's is convective plus diffusive, times density. */
  fluxes: Record<string, { volume: number; [scalar: string]: number }>;
  ranges: Record<string, [number, number]>;
  errors?: Record<string, number>;
  walls?: Record<string, WallSummary>;
  /** How often a cell's value had to be raised to stay positive. */
  floored?: Record<string, number>;
  /** Per species, over an unsteady run. */
  balances?: Record<string, Balance>;
  /** Means over the last `duration` seconds. */
  averages?: MonitorResults & { duration: number };
  /** Of a steady run that ended in a limit cycle. */
  cycle?: Banded<MonitorResults>;
  /** With `adapt`: what each value would be on an endlessly fine mesh, and how far from that it may be. */
  estimates?: Estimated<Measured>;
  adapt?: Adaptation;
  warnings: string[];
  timings: { coordinator: { phases: Record<string, number>; peakMemoryBytes: number }; ranks: RankCost[] };
}

export interface RunRecord {
  definition: Case;
  topology: Topology;
  outcome: Outcome;
  costs: RankCost[];
  partitioner: string;
  recoveries: number;
  /** The coordinator's seconds, by phase. */
  phases: Record<string, number>;
}

function byName<T>(names: string[], valueOf: (index: number) => T): Record<string, T> {
  return Object.fromEntries(names.map((name, index) => [name, valueOf(index)]));
}

export function summarise({
  definition,
  topology,
  outcome,
  costs,
  partitioner,
  recoveries,
  phases,
}: RunRecord): Summary {
  const { problem } = definition;
  const { last, fluxes, floored, balances, averages } = outcome;
  const scalars = problem.scalars.map(({ name }) => name);
  const monitors = summariseMonitors(problem, last.monitors);
  const names = topology.patches.map(({ name }) => name);
  return {
    formatVersion: 1,
    version: VERSION,
    case: definition.name,
    mode: problem.time.mode,
    status: outcome.status,
    ...(outcome.message && { message: outcome.message }),
    steps: last.step,
    time: last.time,
    wallSeconds: Object.values(phases).reduce((a, b) => a + b),
    ranks: costs.length,
    partitioner,
    recoveries,
    mesh: {
      vertices: topology.points.length / 3,
      tetrahedra: topology.tetrahedra.length / 4,
      cells: topology.cellCount,
    },
    residuals: last.residuals,
    pressureIterations: outcome.pressureIterations,
    ...monitors,
    patches: { ...byName(names, (n) => patchValues(outcome.patches[n], scalars)), ...monitors.patches },
    fluxes: byName(names, (n) => ({ volume: fluxes[n][0], ...byName(scalars, (k) => fluxes[n][1 + k]) })),
    ranges: byName(scalars, (k) => outcome.ranges[k]),
    ...(outcome.errors && { errors: outcome.errors }),
    walls: Object.fromEntries(outcome.walls.flatMap((wall, n) => (wall ? [[topology.patches[n].name, wall]] : []))),
    ...(floored && { floored }),
    ...(balances && { balances }),
    ...(averages && { averages: { duration: averages.duration, ...summariseMonitors(problem, averages.monitors) } }),
    ...(outcome.cycle && { cycle: bandsOf(outcome.cycle.map((sums) => summariseMonitors(problem, sums))) }),
    warnings: [...topology.notes, ...outcome.warnings],
    timings: { coordinator: { phases, peakMemoryBytes: 1024 * process.resourceUsage().maxRSS }, ranks: costs },
  };
}
