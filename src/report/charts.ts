import { withUnit } from './labels.js';
import { type Chart, digitsFor, rangeOf } from './model.js';
import type { Table } from './table.js';

/** uPlot has no ticks for larger numbers. */
const LARGEST = 1e30;

export function series(label: string, column: number[]): Chart['series'][number] {
  const digits = digitsFor(rangeOf(new Float64Array(column)) ?? [0, 1], 6);
  return { label, values: column.map((value) => (Math.abs(value) < LARGEST ? +value.toPrecision(digits) : null)) };
}

/** The monitors in a history, by their columns `<name>.<quantity>`. Each starts with the two given quantities. */
function monitors({ names, columns }: Table, first: string, second: string): [string, Map<string, number[]>][] {
  return names.flatMap((column, start) => {
    const prefix = column.slice(0, -first.length);
    if (!column.endsWith(`.${first}`) || names[start + 1] !== prefix + second) return [];
    const quantities = new Map<string, number[]>();
    for (let k = start; names[k]?.startsWith(prefix); k++) {
      const quantity = names[k].slice(prefix.length);
      if (quantity.includes('.')) break;
      quantities.set(quantity, columns[k]);
    }
    return [[prefix.slice(0, -1), quantities]];
  });
}

export function historyCharts(
  history: Table,
  steady: boolean,
  plane = false,
): Record<'convergence' | 'forces' | 'probes' | 'patches' | 'integrals', Chart[]> {
  const column = (name: string): number[] => history.columns[history.names.indexOf(name)] ?? [];
  const x = column(steady ? 'step' : 'time').map((value) => +value.toPrecision(10));
  if (x.length === 0) return { convergence: [], forces: [], probes: [], patches: [], integrals: [] };
  const axis = { x, xLabel: steady ? 'iteration' : 'time (s)' };
  const single = (title: string, label: string, values: number[]): Chart => ({
    title,
    ...axis,
    series: [series(label, values)],
  });

  const forces = monitors(history, 'fx', 'fy');
  /** A chart for each quantity, with a curve for each monitor. */
  const compared = (found: ReturnType<typeof monitors>): Chart[] =>
    [...(found[0]?.[1].keys() ?? [])]
      .filter((quantity) => quantity !== 'integral' && (!plane || quantity !== 'w'))
      .map((quantity) => ({
        title: withUnit(quantity),
        ...axis,
        series: found.map(([name, quantities]) => series(name, quantities.get(quantity) ?? [])),
        settles: true,
      }));
  /** The components of the first of these vectors that the monitor has. */
  const components = (name: string, axes: string, choices: [key: string, title: string][]): Chart[] => {
    const [key, title] = choices.find(([candidate]) => history.names.includes(`${name}.${candidate}x`)) ?? [];
    return [...(key ? axes : '')].map((along) => ({
      ...single(`${name}: ${along} ${title}`, key + along, column(`${name}.${key}${along}`)),
      settles: true,
    }));
  };
  const residuals = history.names.flatMap((name, k) => {
    const [, field] = /^residual\.(?![cf][xyz]$|[uvw]$)([^.]+)$/.exec(name) ?? [];
    return field && history.names.indexOf(name) === k ? [series(field, history.columns[k])] : [];
  });
  return {
    convergence: [
      { title: steady ? 'Residuals' : 'Relative change in a step', ...axis, series: residuals, logarithmic: true },
      { ...single('Pressure iterations', 'iterations', column('pressureIterations')), counts: true },
      ...(steady ? [] : [single('Step size (s)', 'step', column('stepSize'))]),
    ],
    // prettier-ignore
    forces: forces.flatMap(([name]) => [
      ...components(name, plane ? 'xy' : 'xyz', [['c', 'force coefficient'], ['f', 'force (N)']]),
      ...components(name, plane ? 'z' : 'xyz', [['cm', 'moment coefficient'], ['m', 'moment (N m)']]),
    ]),
    integrals: history.names.flatMap((heading, k) => {
      const [, name] = /^(.*)\.integral$/s.exec(heading) ?? [];
      return name === undefined ? [] : { ...single(`${name}: integral`, name, history.columns[k]), settles: true };
    }),
    probes: compared(monitors(history, 'pressure', 'u')),
    patches: compared(monitors(history, 'flowRate', 'pressure')),
  };
}

/** Where a line crosses a solid it has no samples. A row of NaN there breaks the curve. */
function withGaps(distances: number[], columns: number[][]): [number[], number[][]] {
  const spacing = Math.min(...distances.slice(1).map((distance, n) => distance - distances[n]));
  const spread = (column: number[], filler: (n: number) => number): number[] =>
    column.flatMap((value, n) => (distances[n] - distances[n - 1] > 1.5 * spacing ? [filler(n), value] : [value]));
  return [spread(distances, (n) => distances[n] - spacing), columns.map((column) => spread(column, () => NaN))];
}

export function lineCharts(name: string, table: Table, plane = false): Chart[] {
  const [x = [], y = [], z = []] = table.columns;
  if (x.length === 0) return [];
  const along = x.map((_, n) => Math.hypot(x[n] - x[0], y[n] - y[0], z[n] - z[0]));
  const [distances, columns] = table.thinned ? [along, table.columns] : withGaps(along, table.columns);
  // A line that runs up one axis is plotted against that coordinate.
  const axis = [x, y, z].findIndex((values) => values.at(-1)! - values[0] >= (1 - 1e-9) * along.at(-1)!);
  const start = axis < 0 ? 0 : table.columns[axis][0];
  const chart = (quantity: string, indices: number[]): Chart => ({
    title: `${name}: ${withUnit(quantity)}`,
    xLabel: axis < 0 ? 'distance (m)' : `${'xyz'[axis]} (m)`,
    x: distances.map((distance) => +(start + distance).toPrecision(12)),
    series: indices.map((k) => series(table.names[k], columns[k] ?? [])),
  });
  return [
    chart('velocity', plane ? [3, 4] : [3, 4, 5]),
    ...table.names.slice(6).map((field, k) => chart(field, [6 + k])),
  ];
}
