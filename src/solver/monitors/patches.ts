import { FLOW_RATE, MeasuredSurface, PRESSURE, SCALARS, SPEED, TOTAL_PRESSURE, WEIGHTS } from './measured-surface.js';
import { type Column, type Monitor, monitorKind } from './monitor.js';

/** Less than this share of the speed through a surface is the error of a flow along it, and no weight for a mean. */
const LEAST_CROSSING = 1e-3;

export interface PatchValues {
  /** m³/s, out of the domain. */
  flowRate: number;
  /** Pa, by area. */
  pressure: number;
  /** Pa. It and the scalars are means by flow, or by area where nothing passes. */
  totalPressure: number;
  [scalar: string]: number;
}

function carriedMean(sums: number[], at: number): number {
  const byFlow = Number(sums[WEIGHTS + 1] > LEAST_CROSSING * sums[SPEED]);
  return sums[at + byFlow] / sums[WEIGHTS + byFlow];
}

/** A species called totalPressure takes that key. */
function readers(scalars: string[]): Column[] {
  return [
    ['flowRate', (sums) => sums[FLOW_RATE]],
    ['pressure', (sums) => sums[PRESSURE] / sums[WEIGHTS]],
    ['totalPressure', (sums) => carriedMean(sums, TOTAL_PRESSURE)],
    ...scalars.map((name, n): Column => [name, (sums) => carriedMean(sums, SCALARS + 2 * n)]),
  ];
}

export function patchValues(sums: number[], scalars: string[]): PatchValues {
  return Object.fromEntries(readers(scalars).map(([name, read]) => [name, read(sums)])) as PatchValues;
}

export const patches = monitorKind({
  key: 'patches',
  description: 'Surfaces, by name, whose flow rate, mean pressures and mean scalars are kept at every step.',
  keys: ({ z, patchName }) =>
    z.strictObject({ patches: z.array(patchName).min(1).describe('Patches, or groups of faces inside the volume.') }),
  read: ({ patches }, { scalars }) => ({ width: SCALARS + 2 * scalars.length, patches, inner: true }),
  create(flow, sites): Monitor {
    const surfaces = MeasuredSurface.of(flow, sites);
    return { ownSums: ({ staticPressure }) => surfaces.flatMap((surface) => surface.ownSums(staticPressure)) };
  },
  columns: (_spec, headings) =>
    readers(headings.map((name) => (name === 'totalPressure' ? `species:${name}` : name))).map(([name, read]) => [
      `.${name}`,
      read,
    ]),
  summarise: (sums, _spec, scalars) => patchValues(sums, scalars),
});
