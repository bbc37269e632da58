// What is learnt from the solution on one mesh of an adaptive run.
import { createHash } from 'node:crypto';
import { type Assessment, assess } from '../../adapt/assessment.js';
import { indicate } from '../../adapt/indicator.js';
import type { Site } from '../../adapt/influence.js';
import type { LevelMesh } from '../../adapt/level-mesh.js';
import { LinearField } from '../../adapt/linear-field.js';
import type { LevelRecord } from '../../adapt/progress.js';
import { doubtOfSurface } from '../../adapt/surface-doubt.js';
import { mapValues, valueAt } from '../../adapt/values.js';
import { yardsticks } from '../../adapt/yardsticks.js';
import { comparableText } from '../../problem/expression.js';
import type { Problem } from '../../problem/problem.js';
import type { Measured } from '../../results/adaptation.js';
import type { Summary } from '../../results/summary.js';
import { MONITOR_KINDS } from '../../solver/monitors/kinds.js';
import type { Result } from '../epochs/epoch.js';
import type { Domain } from '../preparation/domain.js';

/**
 * An iteration is as many residuals from its end as it takes steps to gain a factor e: about this share of its steps.
 * Fields that are carried over hide their slowest errors, so it counts as this many at least.
 */
const STEPS_TO_GAIN_E = { share: 0.2, least: 120 };

export interface Review {
  record: LevelRecord;
  /** The levels that were solved with the case as it is now, this one last. */
  comparable: LevelRecord[];
  /** If there are two of those. */
  assessment?: Assessment;
  /** The part of its error that no refinement lessens, because the first mesh leaves the surface in doubt. */
  surfaceDoubt: number;
  /** For the next mesh. */
  sizes(): Float64Array;
  unknowns: LinearField[];
}

function fingerprintOf(problem: Problem): string {
  const unused = { source: 0, initial: 0, exact: 0, time: 0, layer: 0, pressureTolerance: 0 };
  return createHash('sha256')
    .update(comparableText({ ...problem, ...unused }))
    .digest('hex')
    .slice(0, 16);
}

/** A monitor on walls measures a body. The flow through an open patch depends on everything. */
function sitesOf({ monitors, conditions }: Problem, { monitorSections, conditionOfSide }: Domain): Site[] {
  return monitors.map(({ point }, n) => {
    const { sides } = monitorSections[n];
    const isWall = (side: number): boolean => conditions[conditionOfSide.get(side) ?? -1]?.passage === 'none';
    return sides.length > 0 && sides.every(isWall) ? { sides, body: true } : { sides, point };
  });
}

export function review(
  { problem, domain, level }: { problem: Problem; domain: Domain; level: LevelMesh },
  { summary, fields, steps }: { summary: Summary; fields: NonNullable<Result['fields']>; steps: number },
  earlier: LevelRecord[],
): Review {
  const unknowns = fields.unknowns.map((field) => new LinearField(field, level));
  const sites = sitesOf(problem, domain);
  const { totals, sizes } = indicate(problem, level, { unknowns, output: fields.output }, sites);
  const keys = [...MONITOR_KINDS.map(({ key }) => key), 'fluxes' as const];
  const reported = Object.fromEntries(keys.map((key) => [key, summary[key]])) as unknown as Measured;
  const inCycle = (part: string, otherwise?: number): LevelRecord['values'] =>
    mapValues(
      reported,
      (value, path) => valueAt(summary.cycle, [...path, part]) ?? otherwise ?? value,
    ) as LevelRecord['values'];
  const record: LevelRecord = {
    tetrahedra: summary.mesh.tetrahedra,
    spacing: level.spacing,
    steps,
    fingerprint: fingerprintOf(problem),
    values: inCycle('mean'),
    ...(summary.cycle && { bands: inCycle('band', 0) }),
    indicators: totals,
  };
  const comparable = [...earlier.filter(({ fingerprint }) => fingerprint === record.fingerprint), record];
  const surfaceDoubt = doubtOfSurface(level, sites);
  const slowness = Math.max(STEPS_TO_GAIN_E.least, STEPS_TO_GAIN_E.share * steps);
  const unconverged = summary.cycle ? 0 : slowness * Math.max(...Object.values(summary.residuals));
  const assessment =
    comparable.length < 2
      ? undefined
      : assess({
          levels: comparable,
          monitors: problem.monitors,
          reported,
          yardstickOf: yardsticks(problem, level, { unknowns, summary, sites }),
          unseen: unconverged + surfaceDoubt,
        });
  return { record, comparable, assessment, surfaceDoubt, sizes: () => sizes(assessment?.trends), unknowns };
}
