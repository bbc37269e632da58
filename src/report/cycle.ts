import type { Summary } from '../results/summary.js';
import { type Content, table } from './html.js';
import { formatNumber } from './model.js';

/** A row for each number below this part of the cycle: its name, its mean and its band. */
function rowsOf(names: string[], part: unknown, axes: number): string[][] {
  if (typeof part !== 'object' || part === null) return [];
  const { mean, band } = part as { mean?: unknown; band?: unknown };
  const row = (label: string[], centre: unknown, width: unknown): string[] => [
    label.join(' '),
    formatNumber(centre as number),
    formatNumber(width as number, 2),
  ];
  if (typeof mean === 'number') return [row(names, mean, band)];
  if (Array.isArray(mean) && Array.isArray(band))
    return (axes === 3 ? [0, 1, 2] : names.at(-1)!.startsWith('moment') ? [2] : [0, 1]).map((axis) =>
      row([...names, 'xyz'[axis]], mean[axis], band[axis]),
    );
  return Object.entries(part).flatMap(([name, inner]) => rowsOf([...names, name], inner, axes));
}

/** The monitors of a steady run that ended in a limit cycle. */
export function cycleTables({ cycle }: Pick<Summary, 'cycle'>, plane = false): Content {
  return Object.entries(cycle ?? {}).map(([kind, monitors]) =>
    table([kind, 'mean', 'band (±)'], rowsOf([], monitors, plane ? 2 : 3)),
  );
}
