// The part of the page on an adaptive run: each value against the size of the mesh, with its error.
import { componentsOf, valueAt } from '../adapt/values.js';
import { type Content, markup, table } from './html.js';
import { type Chart, formatNumber } from './model.js';
import type { Known } from './overview.js';

/** Of a vector's scale: a component that is this small on every mesh gets no plot. */
const NEGLIGIBLE = 1e-9;

interface Row {
  label: string;
  /** On each mesh. */
  values: number[];
  extrapolated: number;
  error: number;
  scale: number;
  asymptotic: boolean;
}

/** Each component of each value that the tolerance applies to. A force is shown as its coefficients, if it has any. */
function rowsOf(summary: Known): Row[] {
  const { judged = [], levels = [] } = summary.adapt ?? {};
  return judged.flatMap(({ path, scale, asymptotic }) => {
    const partsOf = (whole: unknown, at: string[]): number[] => componentsOf(valueAt(whole, at));
    const coefficients = path.with(-1, path.at(-1) === 'moment' ? 'momentCoefficients' : 'coefficients');
    const shown = path[0] === 'forces' && valueAt(summary, coefficients) ? coefficients : path;
    const [extrapolated, error] = ['extrapolated', 'error'].map((key) => partsOf(summary.estimates, [...shown, key]));
    const unit = Math.hypot(...partsOf(summary.estimates, [...path, 'error'])) / Math.hypot(...error) || 1;
    return error
      .map((own, k) => ({
        label: [...(path.length > 2 ? shown.slice(1) : shown), ...(error.length > 1 ? ['xyz'[k]] : [])].join(' '),
        values: levels.map((level) => partsOf(level, shown)[k]),
        extrapolated: extrapolated[k],
        error: own,
        scale: scale / unit,
        asymptotic,
      }))
      .filter((row) => row.values.some((value) => Math.abs(value) > NEGLIGIBLE * row.scale));
  });
}

export function refinementCharts(summary: Known): Chart[] {
  const spacings = (summary.adapt?.levels ?? []).map(({ spacing }) => +spacing.toPrecision(4));
  return rowsOf(summary).map(({ label, values, extrapolated, error }) => ({
    title: label,
    xLabel: 'mean size of an element (m)',
    x: [0, ...spacings.toReversed()],
    series: [
      { label: 'on each mesh', values: [null, ...values.toReversed()] },
      { label: 'extrapolated', values: [extrapolated, ...values.map(() => null)] },
    ],
    band: [values.at(-1)! - error, values.at(-1)! + error],
  }));
}

export function refinementTables(summary: Known): Content {
  const { adapt } = summary;
  if (!adapt) return false;
  const percent = (share: number): string => `${formatNumber(100 * share, 2)}%`;
  const met = adapt.status === 'met';
  return [
    markup`<p class="notice ${met ? 'good' : 'doubtful'}">The tolerance of ${percent(adapt.tolerance)} is ${met ? 'met' : 'not met'}.</p>`,
    table(
      ['value', 'last mesh', 'error (±)', 'relative', 'extrapolated', 'asymptotic'],
      rowsOf(summary).map(({ label, values, error, scale, extrapolated, asymptotic }) => [
        label,
        formatNumber(values.at(-1)),
        formatNumber(error, 2),
        percent(error / scale),
        formatNumber(extrapolated),
        asymptotic ? 'yes' : 'no',
      ]),
    ),
    table(
      ['tetrahedra', 'iterations'],
      adapt.levels.map(({ tetrahedra, steps }) => [tetrahedra.toLocaleString('en'), steps]),
    ),
  ];
}
