import type { MonitorSpec, Problem } from '../../problem/problem.js';
import { forces } from './forces.js';
import { integrals } from './integrals.js';
import type { MonitorKind } from './monitor.js';
import { patches } from './patches.js';
import { probes } from './probes.js';

export const MONITOR_KINDS = [forces, probes, integrals, patches];

/** The monitors' part of a summary. */
export type MonitorResults = {
  [Kind in (typeof MONITOR_KINDS)[number] as Kind['key']]: Record<string, ReturnType<Kind['summarise']>>;
};

export function kindOf(spec: MonitorSpec): MonitorKind {
  return MONITOR_KINDS.find(({ key }) => key === spec.kind)!;
}

/** Has a key for every kind, and under it the monitors that have sums. */
export function summariseMonitors({ monitors, scalars }: Problem, sums: number[][]): MonitorResults {
  const names = scalars.map(({ name }) => name);
  const ofKind = (kind: MonitorKind): [string, unknown][] =>
    monitors.flatMap((spec, n) =>
      spec.kind === kind.key && sums[n] ? [[spec.name, kind.summarise(sums[n], spec, names)]] : [],
    );
  return Object.fromEntries(
    MONITOR_KINDS.map((kind) => [kind.key, Object.fromEntries(ofKind(kind))]),
  ) as MonitorResults;
}
