// What an adaptive run says of itself in the summary.
import { widen } from '../../adapt/assessment.js';
import type { LevelRecord } from '../../adapt/progress.js';
import { ADAPTED_MESH, type Adaptation, type Measured } from '../../results/adaptation.js';
import type { Summary } from '../../results/summary.js';
import type { Review } from './review.js';

const MOST_NAMED = 5;
/** A run that is cut short may not have reached the meshes on which its errors behave. */
const UNFINISHED = 1.2;

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(2))}%`;
}

export function describeEnding(
  status: Adaptation['status'],
  { tolerance, maxTetrahedra }: { tolerance: number; maxTetrahedra: number },
  earlier: LevelRecord[],
  last?: Review,
): Pick<Summary, 'estimates' | 'adapt' | 'warnings'> {
  const assessment = last?.assessment && (status === 'met' ? last.assessment : widen(last.assessment, UNFINISHED));
  const { estimates, judged = [], error } = assessment ?? {};
  const causes = {
    'max-tetrahedra': `adapt.maxTetrahedra (${maxTetrahedra.toLocaleString('en')}) allows no finer mesh`,
    surface: `the first mesh leaves the shape of its curved boundaries in doubt by ${percent(last?.surfaceDoubt ?? 0)}. Start from one with more points on them`,
    stopped: 'the run ended before it',
  };
  const standing =
    error === undefined ? 'There is no estimate.' : `The error, widened for that, is estimated at ${percent(error)}.`;
  const irregular = judged.filter((value) => !value.asymptotic).map(({ path }) => path.join('.'));
  const names = irregular.slice(0, MOST_NAMED).join(', ') + (irregular.length > MOST_NAMED ? ' and others' : '');
  const warnings = [
    ...(status === 'met' ? [] : [`The tolerance of ${percent(tolerance)} is not met: ${causes[status]}. ${standing}`]),
    ...(names ? [`The meshes do not show asymptotic convergence of ${names}, so the stated error is widened.`] : []),
  ];
  const levels = (last?.comparable ?? earlier).map(({ tetrahedra, spacing, steps, values }) => ({
    tetrahedra,
    spacing,
    steps,
    ...(values as Measured),
  }));
  return {
    ...(estimates && { estimates }),
    adapt: { status, tolerance, error, judged, mesh: ADAPTED_MESH, levels },
    warnings,
  };
}
