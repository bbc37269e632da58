import type { Location } from '../mesh/locator.js';
import type { Point } from '../mesh/mesh.js';
import type { Topology } from '../mesh/topology.js';
import type { Field } from '../solver/reports.js';
import { csvRow, scalarColumns } from './text.js';

/** Whatever a path could mistake for its own is percent-encoded. */
export function lineFileName(name: string): string {
  return `lines/${name.replace(/[\p{Cc}/\\:*?"<>|%]/gu, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`)}.csv`;
}

/** Linearly between the vertices, as probes do. */
function interpolate(
  { tetrahedra, vertexOfPoint }: Topology,
  { width, values }: Field,
  { tetrahedron, weights }: Location,
): number[] {
  return Array.from({ length: width }, (_, k) =>
    weights.reduce(
      (sum, weight, a) => sum + weight * values[width * vertexOfPoint[tetrahedra[4 * tetrahedron + a]] + k],
      0,
    ),
  );
}

export function sampleLine(
  topology: Topology,
  fields: Field[],
  scalars: string[],
  samples: { point: Point; location: Location }[],
): string {
  const find = (name: string): Field => fields.find((field) => field.name === name && field.location === 'vertex')!;
  const columns = [find('velocity'), find('pressure'), ...scalars.map((name) => find(name))];
  const rows = samples.map(({ point, location }) => [
    ...point,
    ...columns.flatMap((field) => interpolate(topology, field, location)),
  ]);
  for (const row of topology.plane ? rows : []) row[5] = 0;
  const fixed = ['x', 'y', 'z', 'u', 'v', 'w', 'pressure'];
  return [[...fixed, ...scalarColumns(scalars, fixed)], ...rows].map(csvRow).join('');
}
