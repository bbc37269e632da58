import type { CheckResult } from '../coordinator/check.js';
import { formatPoint, printable } from '../errors.js';
import type { Extent } from '../mesh/survey.js';

const whole = (count: number): string => count.toLocaleString('en');
const rounded = (value: number, digits = 4): string => String(Number(value.toPrecision(digits)));
const bytes = (count: number): string =>
  count < 1e9 ? `${Math.round(count / 1e6)} MB` : `${(count / 1e9).toFixed(1)} GB`;

export function formatExtent({ min, max }: Extent, dimensions = 3): string {
  return `${formatPoint(min.slice(0, dimensions))} to ${formatPoint(max.slice(0, dimensions))}`;
}

/** Columns as wide as their widest entry. */
export function table(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  return rows.map((row) =>
    row
      .map((text, column) => text.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
}

function patchRows({ patches, dimensions, case: given }: CheckResult): string[][] {
  const typed = Object.values(patches).some(({ kind }) => kind);
  const rows = Object.entries(patches).map(([name, { number, kind, faces, innerFaces, area, extent }]) => [
    printable(name),
    String(number ?? ''),
    ...(typed ? [kind ?? ''] : []),
    ...(given ? [given.conditions[name].join(', ')] : []),
    whole(faces || (innerFaces ?? 0)),
    rounded(area),
    extent ? formatExtent(extent, dimensions) : 'inside the volume',
  ]);
  return [
    [
      'Patch',
      'Number',
      ...(typed ? ['In the file'] : []),
      ...(given ? ['Condition'] : []),
      'Faces',
      'Area (m²)',
      'Extent (m)',
    ],
    ...rows,
  ];
}

function volumeLines({ volumes }: CheckResult): string[] {
  const rows = Object.entries(volumes).map(([name, { number, tetrahedra, volume }]) => [
    printable(name),
    String(number ?? ''),
    whole(tetrahedra),
    rounded(volume),
  ]);
  return rows.length > 0 ? [...table([['Volume group', 'Number', 'Tetrahedra', 'Volume (m³)'], ...rows]), ''] : [];
}

function tableLines({ case: given }: CheckResult): string[] {
  const span = (...ends: number[]): string => ends.map((end) => rounded(end, 6)).join(' to ');
  const rows = Object.entries(given?.tables ?? {}).map(([name, { rows, from, to, lowest, highest, period }]) => [
    name,
    whole(rows),
    span(from, to),
    span(lowest, highest),
    String(period ?? ''),
  ]);
  return rows.length > 0 ? [...table([['Table', 'Rows', 'Argument', 'Values', 'Period'], ...rows]), ''] : [];
}

function zoneLines({ case: given }: CheckResult): string[] {
  const rows = Object.entries(given?.zones ?? {}).map(([name, volume]) => [printable(name), rounded(volume)]);
  return rows.length > 0 ? [...table([['Zone', 'Volume (m³)'], ...rows]), ''] : [];
}

export function formatCheck(file: string, result: CheckResult): string {
  const { extent, quality, partition, memory, dimensions, case: given } = result;
  const { ranks, partitioner, imbalance, cutFaces, mostNeighbours } = partition;
  const size = extent.max
    .slice(0, dimensions)
    .map((end, axis) => rounded(end - extent.min[axis]))
    .join(' × ');
  const cut = `${ranks} ranks by ${partitioner}: the largest is ${imbalance.toFixed(2)} times the mean, ${whole(cutFaces)} faces are cut, and a rank borders on up to ${mostNeighbours}`;
  return [
    ...table([
      ...(given ? [['Case', [given.mode, given.scheme, ...given.scalars.map(printable)].join(', ')]] : []),
      ['Mesh', printable(result.mesh)],
      [
        'Size',
        `${whole(result.tetrahedra)} tetrahedra, ${whole(result.vertices)} vertices, ${whole(result.cells)} cells`,
      ],
      [
        'Extent',
        `${size} m, from ${formatExtent(extent, dimensions)}${dimensions === 2 ? '; 2D, solved as 1 m of depth' : ''}`,
      ],
      ['Volume', `${rounded(result.volume, 6)} m³`],
      ['Quality', `mean ${rounded(quality.mean, 2)}, where 1 is regular and 0 is flat; the worst:`],
      ...quality.worst.map((cell) => [
        '',
        `  ${cell.quality.toPrecision(2)} at ${formatPoint(cell.centre.slice(0, dimensions))}`,
      ]),
      ['Partition', ranks > 1 ? cut : '1 rank'],
      [
        'Memory',
        `about ${bytes(memory.total)}: ${bytes(memory.coordinator)} for the coordinator, ${bytes(memory.perRank)} a rank`,
      ],
    ]),
    '',
    ...table(patchRows(result)),
    '',
    ...volumeLines(result),
    ...tableLines(result),
    ...zoneLines(result),
    ...result.warnings.map((warning) => `warning: ${warning}`),
    `${printable(file)} is valid.\n`,
  ].join('\n');
}
