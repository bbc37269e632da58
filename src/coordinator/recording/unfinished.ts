import type { RunRecord, Summary } from '../../results/summary.js';
import { summariseMonitors } from '../../solver/monitors/kinds.js';
import type { StepReport } from '../../solver/reports.js';
import { VERSION } from '../../version.js';

export interface Ending extends Omit<RunRecord, 'outcome' | 'costs'> {
  ranks: number;
  /** Where the history ends. */
  position: Pick<StepReport, 'step' | 'time' | 'residuals'>;
}

/** The summary of a run whose ranks never summed up. It has every key, and is empty where only they could tell. */
export function summariseUnfinished(ending: Ending, status: 'failed' | 'interrupted', message: string): Summary {
  const { definition, topology, position, phases, ranks, partitioner, recoveries } = ending;
  const { points, tetrahedra, cellCount, notes } = topology;
  return {
    formatVersion: 1,
    version: VERSION,
    case: definition.name,
    mode: definition.problem.time.mode,
    status,
    message,
    steps: position.step,
    time: position.time,
    wallSeconds: Object.values(phases).reduce((a, b) => a + b),
    ranks,
    partitioner,
    recoveries,
    mesh: { vertices: points.length / 3, tetrahedra: tetrahedra.length / 4, cells: cellCount },
    residuals: position.residuals,
    pressureIterations: { mean: 0, max: 0 },
    ...summariseMonitors(definition.problem, []),
    fluxes: {},
    ranges: {},
    warnings: [...notes],
    timings: { coordinator: { phases, peakMemoryBytes: 1024 * process.resourceUsage().maxRSS }, ranks: [] },
  };
}
