import type { Known } from '../../report/overview.js';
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

/** What the report shows of a run that is under way. */
export function summariseProgress(
  { definition: { name, problem }, topology, ranks }: Pick<Ending, 'definition' | 'topology' | 'ranks'>,
  { step, time, residuals, monitors }: StepReport,
  wallSeconds: number,
): Known {
  const progress =
    problem.time.mode === 'steady'
      ? `the largest residual was ${Math.max(...Object.values(residuals)).toExponential(1)}; the run ends at ${problem.time.tolerance.toExponential()}`
      : `the run had done ${Math.floor((100 * time) / problem.time.end)}% of its ${Number(problem.time.end.toPrecision(6))} s`;
  return {
    version: VERSION,
    case: name,
    mode: problem.time.mode,
    status: 'running',
    message: `At ${new Date().toISOString().slice(0, 19).replace('T', ' ')} UTC ${progress}.`,
    steps: step,
    time,
    wallSeconds,
    ranks,
    plane: topology.plane ?? false,
    mesh: {
      vertices: topology.points.length / 3,
      tetrahedra: topology.tetrahedra.length / 4,
      cells: topology.cellCount,
    },
    ...summariseMonitors(problem, monitors),
    warnings: topology.notes,
  };
}
