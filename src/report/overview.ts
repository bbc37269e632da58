// The parts of the page that come from summary.json. A run that failed, or is under way, may lack any of them.
import type { Summary } from '../results/summary.js';
import type { MonitorResults } from '../solver/monitors/kinds.js';
import { type Content, markup, table } from './html.js';
import { withUnit } from './labels.js';
import { formatNumber } from './model.js';

export type Known = Partial<Omit<Summary, 'status'>> & { status?: Summary['status'] | 'running'; plane?: boolean };

const AMOUNTS = ['initial', 'inflow', 'outflow', 'produced', 'final'] as const;

const MODES = { steady: 'Steady', implicit: 'Unsteady, implicit', explicit: 'Unsteady, explicit' };

const RELOAD = markup` <label><input type="checkbox" id="reload" checked> reload this page</label>`;

function count(value?: number): string {
  return String(value ?? '–').replace(/\B(?=(\d{3})+$)/g, ',');
}

function numbers(values: number | number[] = []): string[] {
  return [values].flat().map((value) => formatNumber(value));
}

function duration(seconds = NaN): string {
  const [size, unit] = seconds >= 7200 ? [3600, 'h'] : seconds >= 120 ? [60, 'min'] : [1, 's'];
  return `${formatNumber(seconds / size, 3)} ${unit}`;
}

export function heading(summary: Known, problems: string[], plane = false): Content {
  const { status = 'failed', mode, message, warnings = [], recoveries } = summary;
  const tone = {
    running: 'busy',
    converged: 'good',
    finished: 'good',
    interrupted: 'doubtful',
    'not-converged': 'doubtful',
  }[status as string];
  const figures = [
    [mode === 'steady' ? 'iterations' : 'steps', count(summary.steps)],
    mode !== 'steady' && ['simulated time', `${formatNumber(summary.time)} s`],
    ['tetrahedra', count(summary.mesh?.tetrahedra)],
    ['vertices', count(summary.mesh?.vertices)],
    [summary.ranks === 1 ? 'rank' : 'ranks', count(summary.ranks)],
    !!recoveries && ['recoveries', count(recoveries)],
    ['wall time', duration(summary.wallSeconds)],
  ]
    .filter((figure) => figure !== false)
    .filter(([, value]) => !value.startsWith('–'));
  return markup`<header>
<h1>${summary.case} <span class="status ${tone ?? 'bad'}">${status.replace('-', ' ')}</span></h1>
<p>${mode && `${MODES[mode]} · `}${plane && '2D, for one metre of depth · '}tetraflow ${summary.version}</p>
<dl>${figures.map(([name, value]) => markup`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
${message && markup`<p class="notice ${tone ?? 'bad'}">${message}${status === 'running' && RELOAD}</p>`}
${[...warnings, ...problems].map((warning) => markup`<p class="notice doubtful">${warning}</p>`)}
</header>`;
}

function forceTable(title: string, { forces = {} }: Known, axes: number): Content {
  // In 2D a force has no z, and a moment nothing else.
  const width = Object.values(forces).some(({ moment }) => moment) ? 3 : axes;
  const vector = (values: number[]): string[] =>
    numbers(values)
      .map((text, k) => (k < axes ? text : ''))
      .slice(0, width);
  const turning = (values: number[]): string[] => numbers(values).map((text, k) => (axes === 3 || k === 2 ? text : ''));
  return table(
    [title, '', ...'xyz'.slice(0, width)],
    Object.entries(forces).flatMap(([name, { total, pressure, viscous, coefficients, moment, momentCoefficients }]) => [
      [name, 'total (N)', ...vector(total)],
      ['', 'pressure (N)', ...vector(pressure)],
      ['', 'viscous (N)', ...vector(viscous)],
      ...(coefficients ? [['', 'coefficient', ...vector(coefficients)]] : []),
      ...(moment ? [['', 'moment (N m)', ...turning(moment)]] : []),
      ...(momentCoefficients ? [['', 'moment coefficient', ...turning(momentCoefficients)]] : []),
    ]),
  );
}

/** A row for each probe or patch. */
function valueTable(title: string, named: Record<string, Record<string, number | number[]>>, axes: number): Content {
  const quantities = Object.keys(Object.values(named)[0] ?? {});
  return table(
    [title, ...quantities.flatMap((name) => (name === 'velocity' ? [...'uvw'.slice(0, axes)] : [name])).map(withUnit)],
    Object.entries(named).map(([name, values]) => [
      name,
      ...quantities.flatMap((key) => numbers(values[key]).slice(0, axes)),
    ]),
  );
}

/** The final values, and the means over time if the run took them. */
export function monitorTables(kind: keyof MonitorResults, summary: Known, plane = false): Content {
  const axes = plane ? 2 : 3;
  const { averages, status } = summary;
  const tabulate = (title: string, known: Known): Content => {
    if (kind === 'forces') return forceTable(title, known, axes);
    if (kind !== 'integrals') return valueTable(title, known[kind] ?? {}, axes);
    const rows = Object.entries(known.integrals ?? {}).map(([name, value]) => [name, formatNumber(value)]);
    return table([title, 'over the volume'], rows);
  };
  return [
    tabulate(status === 'running' ? 'latest values' : 'final values', summary),
    averages && tabulate(`mean of the last ${formatNumber(averages.duration)} s`, averages),
  ];
}

export function wallTable({ walls = {} }: Known): Content {
  const averaged = Object.values(walls).some(({ tawss }) => tawss !== undefined);
  return table(
    ['patch', 'mean shear (Pa)', 'lowest y⁺', 'mean y⁺', 'highest y⁺', ...(averaged ? ['tawss (Pa)', 'osi'] : [])],
    Object.entries(walls).map(([name, { meanShear, yPlus, tawss, osi }]) => [
      name,
      ...[meanShear, yPlus.min, yPlus.mean, yPlus.max, ...(averaged ? [tawss, osi] : [])].map((value) =>
        formatNumber(value, 3),
      ),
    ]),
  );
}

export function balanceTables({ fluxes = {}, ranges = {}, balances = {}, errors = {}, floored }: Known): Content {
  const patches = Object.entries(fluxes);
  const carried = Object.keys(patches[0]?.[1] ?? {});
  const net = carried.map((key) => patches.reduce((sum, [, flux]) => sum + flux[key], 0));
  return [
    table(
      ['outflow by patch', ...carried.map((key) => (key === 'volume' ? 'volume (m³/s)' : key))],
      [
        ...patches.map(([name, flux]) => [name, ...numbers(carried.map((key) => flux[key]))]),
        ...(patches.length > 0 ? [[markup`<em>sum</em>`, ...net.map((sum) => formatNumber(sum, 2))]] : []),
      ],
    ),
    table(
      ['scalar', 'lowest', 'highest'],
      Object.entries(ranges).map(([name, range]) => [withUnit(name), ...numbers(range)]),
    ),
    floored &&
      table(
        ['to stay positive', 'cell values raised'],
        Object.entries(floored).map(([name, times]) => [name, count(times)]),
      ),
    table(
      ['amount over the run', ...AMOUNTS],
      Object.entries(balances).map(([name, amounts]) => [name, ...numbers(AMOUNTS.map((key) => amounts[key]))]),
    ),
    table(
      ['field', 'error against the exact solution'],
      Object.entries(errors).map(([name, error]) => [name, formatNumber(error, 4)]),
    ),
  ];
}

function phaseTable(title: string, phases: [string, number][]): Content {
  const total = phases.reduce((sum, [, seconds]) => sum + seconds, 0) || 1;
  return table(
    [title, 'seconds', 'share', ''],
    phases.map(([name, seconds]) => {
      const percent = ((100 * seconds) / total).toFixed(0);
      return [
        name,
        Number(seconds).toFixed(2),
        `${percent}%`,
        markup`<div class="bar"><i style="width:${percent}%"></i></div>`,
      ];
    }),
  );
}

export function timingTables({ timings }: Known): Content {
  const { coordinator, ranks = [] } = timings ?? {};
  const means = new Map<string, number>();
  for (const [name, seconds] of ranks.flatMap(({ phases }) => Object.entries(phases)))
    means.set(name, (means.get(name) ?? 0) + seconds / ranks.length);
  const megabytes = (bytes: number): string => formatNumber(bytes / 1e6, 3);
  return [
    phaseTable('whole run', Object.entries(coordinator?.phases ?? {})),
    phaseTable(
      'mean of the ranks',
      [...means].sort(([, a], [, b]) => b - a),
    ),
    table(
      ['rank', 'tetrahedra', 'computing (s)', 'waiting (s)', 'messages', 'sent (MB)', 'peak memory (MB)'],
      ranks.map((cost) => [
        cost.rank,
        count(cost.tetrahedra),
        formatNumber(cost.computeSeconds, 3),
        formatNumber(cost.waitSeconds, 3),
        count(cost.messages),
        megabytes(cost.bytesSent),
        megabytes(cost.peakMemoryBytes),
      ]),
    ),
  ];
}
