import type { Location } from '../mesh/locator.js';
import type { Point } from '../mesh/mesh.js';
import type { Topology } from '../mesh/topology.js';
import type { Field } from '../solver/reports.js';
import { csvRow, scalarColumns } from './text.js';

/** Whatever a path could mistake for its own is percent-encoded. */
export function lineFileName(name: string): string {
  return `lines/${name.replace(/[\p{Cc}/\\:*?"<>|%]/gu, (character) => `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`)}.csv`;
}

/** Interpolates as probes do: linearly in the tetrahedron, from its faces for a cell field. */
function interpolate(
  { tetrahedra, vertexOfPoint, cellOfSide }: Topology,
  { location, width, values }: Field,
  { tetrahedron, weights }: Location,
): number[] {
  return Array.from({ length: width }, (_, k) =>
    weights.reduce((sum, weight, a) => {
      const side = 4 * tetrahedron + a;
      return (
        sum +
        (location === 'cell'
          ? (1 - 3 * weight) * values[width * cellOfSide[side] + k]
          : weight * values[width * vertexOfPoint[tetrahedra[side]] + k])
      );
    }, 0),
  );
}

export function sampleLine(
  topology: Topology,
  fields: Field[],
  scalars: string[],
  samples: { point: Point; location: Location }[],
): string {
  const find = (name: string, location: Field['location']): Field =>
    fields.find((field) => field.name === name && field.location === location)!;
  const columns = [
    find('velocity', 'cell'),
    find('pressure', 'vertex'),
    ...scalars.map((name) => find(name, 'vertex')),
  ];
  const rows = samples.map(({ point, location }) => [
    ...point,
    ...columns.flatMap((field) => interpolate(topology, field, location)),
  ]);
  const fixed = ['x', 'y', 'z', 'u', 'v', 'w', 'pressure'];
  return [[...fixed, ...scalarColumns(scalars, fixed)], ...rows].map(csvRow).join('');
}
