import type { CheckResult } from '../coordinator/check.js';
import { formatPoint, printable } from '../errors.js';
import type { Extent } from '../mesh/survey.js';

const whole = (count: number): string => count.toLocaleString('en');
const rounded = (value: number, digits = 4): string => String(Number(value.toPrecision(digits)));
const bytes = (count: number): string =>
  count < 1e9 ? `${Math.round(count / 1e6)} MB` : `${(count / 1e9).toFixed(1)} GB`;

export function formatExtent({ min, max }: Extent): string {
  return `${formatPoint(min)} to ${formatPoint(max)}`;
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

function patchRows({ patches, case: given }: CheckResult): string[][] {
  const rows = Object.entries(patches).map(([name, { number, faces, area, extent }]) => [
    printable(name),
    String(number ?? ''),
    ...(given ? [given.conditions[name].join(', ')] : []),
    whole(faces),
    rounded(area),
    extent ? formatExtent(extent) : 'inside the volume',
  ]);
  return [['Patch', 'Number', ...(given ? ['Condition'] : []), 'Faces', 'Area (m²)', 'Extent (m)'], ...rows];
}

export function formatCheck(file: string, result: CheckResult): string {
  const { extent, quality, partition, memory, case: given } = result;
  const { ranks, partitioner, imbalance, cutFaces, mostNeighbours } = partition;
  const size = extent.max.map((end, axis) => rounded(end - extent.min[axis])).join(' × ');
  const cut = `${ranks} ranks by ${partitioner}: the largest is ${imbalance.toFixed(2)} times the mean, ${whole(cutFaces)} faces are cut, and a rank borders on up to ${mostNeighbours}`;
  return [
    ...table([
      ...(given ? [['Case', [given.mode, given.scheme, ...given.scalars.map(printable)].join(', ')]] : []),
      ['Mesh', printable(result.mesh)],
      [
        'Size',
        `${whole(result.tetrahedra)} tetrahedra, ${whole(result.vertices)} vertices, ${whole(result.cells)} cells`,
      ],
      ['Extent', `${size} m, from ${formatExtent(extent)}`],
      ['Volume', `${rounded(result.volume, 6)} m³`],
      ['Quality', `mean ${rounded(quality.mean, 2)}, where 1 is regular and 0 is flat; the worst:`],
      ...quality.worst.map((cell) => ['', `  ${cell.quality.toPrecision(2)} at ${formatPoint(cell.centre)}`]),
      ['Partition', ranks > 1 ? cut : '1 rank'],
      [
        'Memory',
        `about ${bytes(memory.total)}: ${bytes(memory.coordinator)} for the coordinator, ${bytes(memory.perRank)} a rank`,
      ],
    ]),
    '',
    ...table(patchRows(result)),
    '',
    ...result.warnings.map((warning) => `warning: ${warning}`),
    `${printable(file)} is valid.\n`,
  ].join('\n');
}
