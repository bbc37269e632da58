import { withUnit } from './labels.js';
import { type Chart, digitsFor, rangeOf } from './model.js';
import type { Table } from './table.js';

/** uPlot has no ticks for larger numbers. */
const LARGEST = 1e30;

function series(label: string, column: number[]): Chart['series'][number] {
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
): Record<'convergence' | 'forces' | 'probes' | 'integrals', Chart[]> {
  const column = (name: string): number[] => history.columns[history.names.indexOf(name)] ?? [];
  const x = column(steady ? 'step' : 'time').map((value) => +value.toPrecision(10));
  if (x.length === 0) return { convergence: [], forces: [], probes: [], integrals: [] };
  const axis = { x, xLabel: steady ? 'iteration' : 'time (s)' };
  const single = (title: string, label: string, values: number[]): Chart => ({
    title,
    ...axis,
    series: [series(label, values)],
  });

  const forces = monitors(history, 'fx', 'fy');
  const probes = monitors(history, 'pressure', 'u');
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
    forces: forces.flatMap(([name, quantities]) =>
      [...(plane ? 'xy' : 'xyz')].map((along) => {
        const [key, title] = quantities.has('cx') ? ['c', 'force coefficient'] : ['f', 'force (N)'];
        return {
          ...single(`${name}: ${along} ${title}`, key + along, quantities.get(key + along) ?? []),
          settles: true,
        };
      }),
    ),
    integrals: history.names.flatMap((heading, k) => {
      const [, name] = /^(.*)\.integral$/s.exec(heading) ?? [];
      return name === undefined ? [] : { ...single(`${name}: integral`, name, history.columns[k]), settles: true };
    }),
    probes: [...(probes[0]?.[1].keys() ?? [])]
      .filter((quantity) => !plane || quantity !== 'w')
      .map((quantity) => ({
        title: withUnit(quantity),
        ...axis,
        series: probes.map(([name, quantities]) => series(name, quantities.get(quantity) ?? [])),
        settles: true,
      })),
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
