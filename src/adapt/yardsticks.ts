// What a value's error is measured against, where the value itself will not do.
import type { Problem } from '../problem/problem.js';
import type { Summary } from '../results/summary.js';
import { type Site, areaOf, lengthOfBody, lengthOfDomain } from './influence.js';
import type { LevelMesh } from './level-mesh.js';
import type { LinearField } from './linear-field.js';
import { scaleOf, spreadOf } from './roughness.js';
import { type Path, listValues, sizeOf, valueAt } from './values.js';

export interface Yardstick {
  /** The size of such values in this flow, for one that is near zero. */
  typical: number;
  /** Whether the value may stand on a level that means nothing, as a pressure or a temperature does. */
  levelled?: boolean;
}

/** `sites` are those of the problem's monitors. */
export function yardsticks(
  problem: Problem,
  level: LevelMesh,
  { unknowns, summary, sites }: { unknowns: LinearField[]; summary: Summary; sites: Site[] },
): (path: Path) => Yardstick {
  const { density, viscosity, monitors } = problem;
  const named = (name: string): LinearField | undefined => unknowns.find(({ field }) => field.name === name);
  const speed = scaleOf(named('velocity')!, level);
  const stress = (viscosity * speed) / lengthOfDomain(level);
  const pressure = Math.max(density * spreadOf(named('pressure')!, level), 0.01 * density * speed ** 2, stress);
  const spreads = new Map(problem.scalars.map(({ name }) => [name, spreadOf(named(`scalar.${name}`)!, level)]));
  const leastFlow = 0.1 * speed * level.depth * lengthOfDomain(level) ** (level.dimension - 1);
  const largestFlux = (key: string): number =>
    Math.max(
      key === 'volume' ? leastFlow : 0,
      ...listValues(summary.fluxes).flatMap(({ path, value }) => (path[1] === key ? sizeOf(value) : [])),
    );

  return ([kind, name, key]) => {
    if (kind === 'fluxes') return { typical: largestFlux(key) };
    if (kind === 'forces') {
      const { sides } = sites[monitors.findIndex((spec) => spec.kind === kind && spec.name === name)];
      if (!sides?.length) return { typical: 0 };
      const [total, moment] = ['total', 'moment'].map((part) => sizeOf(valueAt(summary, [kind, name, part])));
      const length = lengthOfBody(level, sides);
      const force = Math.max(total, moment / length, stress * areaOf(level.topology, sides));
      return { typical: key === 'moment' ? force * length : force };
    }
    if (spreads.has(key)) return { typical: spreads.get(key)!, levelled: true };
    if (key === 'pressure' || key === 'totalPressure') return { typical: pressure, levelled: true };
    if (key === 'velocity') return { typical: speed };
    return { typical: key === 'flowRate' ? largestFlux('volume') : 0 };
  };
}
