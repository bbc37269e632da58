// The parts of the page that come from summary.json. A run that failed may lack any of them.
import type { Summary } from '../results/summary.js';
import { type Content, markup, table } from './html.js';
import { withUnit } from './labels.js';
import { formatNumber } from './model.js';

type Known = Partial<Summary>;

const AMOUNTS = ['initial', 'inflow', 'outflow', 'produced', 'final'] as const;

const MODES = { steady: 'Steady', implicit: 'Unsteady, implicit', explicit: 'Unsteady, explicit' };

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
  const tone = { converged: 'good', finished: 'good', interrupted: 'doubtful', 'not-converged': 'doubtful' }[
    status as string
  ];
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
${message && markup`<p class="notice ${tone ?? 'bad'}">${message}</p>`}
${[...warnings, ...problems].map((warning) => markup`<p class="notice doubtful">${warning}</p>`)}
</header>`;
}

function forceTable(title: string, { forces = {} }: Known, axes: number): Content {
  const vector = (values: number[]): string[] => numbers(values).slice(0, axes);
  return table(
    [title, '', ...'xyz'.slice(0, axes)],
    Object.entries(forces).flatMap(([name, { total, pressure, viscous, coefficients }]) => [
      [name, 'total (N)', ...vector(total)],
      ['', 'pressure (N)', ...vector(pressure)],
      ['', 'viscous (N)', ...vector(viscous)],
      ...(coefficients ? [['', 'coefficient', ...vector(coefficients)]] : []),
    ]),
  );
}

function probeTable(title: string, { probes = {} }: Known, axes: number): Content {
  const quantities = Object.keys(Object.values(probes)[0] ?? {});
  return table(
    [title, ...quantities.flatMap((name) => (name === 'velocity' ? [...'uvw'.slice(0, axes)] : [name])).map(withUnit)],
    Object.entries(probes).map(([name, values]) => [
      name,
      ...quantities.flatMap((key) => numbers(values[key]).slice(0, axes)),
    ]),
  );
}

/** The final values, and the means over time if the run took them. */
export function monitorTables(kind: 'forces' | 'probes', summary: Known, plane = false): Content {
  const axes = plane ? 2 : 3;
  const { averages } = summary;
  const tabulate = kind === 'forces' ? forceTable : probeTable;
  return [
    tabulate('final values', summary, axes),
    averages && tabulate(`mean of the last ${formatNumber(averages.duration)} s`, averages, axes),
  ];
}

export function integralTable({ integrals = {} }: Known): Content {
  return table(
    ['over the volume', 'final value'],
    Object.entries(integrals).map(([name, value]) => [name, formatNumber(value)]),
  );
}

export function wallTable({ walls = {} }: Known): Content {
  return table(
    ['patch', 'mean shear (Pa)', 'lowest y⁺', 'mean y⁺', 'highest y⁺'],
    Object.entries(walls).map(([name, { meanShear, yPlus }]) => [
      name,
      ...[meanShear, yPlus.min, yPlus.mean, yPlus.max].map((value) => formatNumber(value, 3)),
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
