import { spawnSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  readFileSync,
  readdirSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import { parse } from 'csv-parse/sync';
import { run } from '../dist/index.js';
import { lineCharts } from '../dist/report/charts.js';
import { LiveReport } from '../dist/report/live.js';
import { writeReport } from '../dist/report/report.js';
import { ResultFolder } from '../dist/results/folder.js';
import { scratch, tetraflow } from './support/command.js';
import { readReport } from './support/report.js';

const ODD_NAMES = ['</script><img src=x id=planted>', '=1+1, "é"\n<!--', "'@a.b/../%41"];
const hasChromium = !spawnSync('chromium', ['--version']).error;

function copyOfFixture(t) {
  const folder = scratch(t);
  cpSync('test/fixtures/result-v1', folder, { recursive: true });
  return folder;
}

function reportOn(folder) {
  writeReport(new ResultFolder(folder));
  return readReport(folder);
}

async function runWithOddNames(t) {
  const out = scratch(t);
  const each = (monitor) => Object.fromEntries(ODD_NAMES.map((name) => [name, monitor]));
  const input = {
    mesh: { box: { cells: [2, 2, 2] } },
    fluid: { viscosity: 0.1 },
    time: { end: 0.2, step: 0.1 },
    boundaries: { ymax: { type: 'wall', velocity: [1, 0, 0] }, default: { type: 'wall' } },
    monitors: {
      forces: each({ patches: ['ymax'] }),
      probes: each([0.5, 0.5, 0.5]),
      lines: each({ from: [0, 0, 0], to: [1, 1, 1], points: 3 }),
    },
  };
  const summary = await run(input, { out });
  const [name] = ODD_NAMES;
  const changes = { case: name, message: name, warnings: [name], fluxes: { [name]: { volume: 0, [name]: 0 } } };
  writeFileSync(path.join(out, 'summary.json'), JSON.stringify({ ...summary, ...changes }));
  return out;
}

test('the command opens a version 1 result folder', async (t) => {
  const folder = copyOfFixture(t);
  t.like(await tetraflow(['report', folder]), { code: 0, stderr: '' });
  const { html, charts, views } = readReport(folder);
  t.regex(html, /<h1>cavity <span class="status good">finished/);
  t.regex(html, /coefficient<\/td><td>−1.5478</);
  t.regex(html, /pressureSolve/);
  t.notRegex(html, /<(script|link|img)[^>]* (src|href)=/);
  t.like(charts.convergence[0], { x: [0.1, 0.2, 0.3], series: [{ label: 'velocity' }, { label: 'pressure' }] });
  t.deepEqual(charts.forces[0].series[0].values, [-1.4507241, -1.5296972, -1.5478452]);
  t.like(charts.probes[1], { title: 'u (m/s)', series: [{ label: 'centre' }] });
  t.like(charts.lines[0], { title: 'up: velocity (m/s)', xLabel: 'y (m)', x: [0, 0.25, 0.5, 0.75, 1] });
  t.like(views.slices[0].fields, [{ title: 'velocity (m/s)' }, { title: 'pressure (Pa)' }]);
  t.not(...views.slices[0].fields[1].layers[0].range, 'the last state is drawn, not the first, which has no pressure');
});

test('wall figures, time averages and species balances get their tables', (t) => {
  const folder = copyOfFixture(t);
  const summary = {
    formatVersion: 1,
    walls: { floor: { meanShear: 0.25, yPlus: { min: 20, mean: 40, max: 90 } } },
    averages: { duration: 2, forces: {}, probes: { centre: { pressure: 7, velocity: [1, 2, 3] } } },
    balances: { dye: { initial: 1, final: 6, inflow: 4, outflow: 2, produced: 3 } },
    floored: { k: 1200, epsilon: 0 },
  };
  writeFileSync(path.join(folder, 'summary.json'), JSON.stringify(summary));
  const text = reportOn(folder).html.replace(/(<\/?(t\w+)>)+/g, ' ');
  t.regex(text, /highest y⁺ floor 0.25 20 40 90/);
  t.regex(text, /mean of the last 2 s .* centre 7 1 2 3/);
  t.regex(text, /initial inflow outflow produced final dye 1 4 2 3 6/);
  t.regex(text, /cell values raised k 1,200 epsilon 0/);
});

test('a folder without a usable summary is refused with the cause', async (t) => {
  const folder = scratch(t);
  const { code, stderr } = await tetraflow(['report', folder]);
  t.is(code, 2);
  t.regex(stderr, /^error: .*summary.json: cannot read: no such file/);
  for (const [text, message] of [
    ['{', /cannot read/],
    ['null', /not the summary/],
    ['{"formatVersion":2}', /newer/],
  ]) {
    writeFileSync(path.join(folder, 'summary.json'), text);
    t.throws(() => reportOn(folder), { name: 'InputError', message });
  }
});

test('a failed run is reported with whatever is left of it', (t) => {
  const folder = copyOfFixture(t);
  const summary = { formatVersion: 1, status: 'failed', message: 'Rank 1 was lost.' };
  writeFileSync(path.join(folder, 'summary.json'), JSON.stringify(summary));
  writeFileSync(path.join(folder, 'history.csv'), 'step,time,residual.velocity\n1,1,0.5\n2,2,NaN\n3,3,1e300\n4,4,0.');
  truncateSync(path.join(folder, 'fields/0000003.vtu'), 2000);
  rmSync(path.join(folder, 'lines'), { recursive: true });
  const { html, charts } = reportOn(folder);
  t.regex(html, /notice bad">Rank 1 was lost/);
  t.regex(html, /solution.pvd are left out: it is cut short/);
  t.deepEqual(html.match(/(?<=<h2>)\w+/g), ['Convergence']);
  t.deepEqual(charts.convergence[0].series[0].values, [0.5, null, null]);
});

test('a long history gives a small page that keeps its ends and its peaks', (t) => {
  const folder = copyOfFixture(t);
  const spikes = { 777: 9, 150_001: -7 };
  const rows = Array.from({ length: 200_001 }, (_, n) => `${n},${n},${spikes[n] ?? Math.sin(n).toFixed(4)},0,0\n`);
  writeFileSync(path.join(folder, 'history.csv'), `step,time,lid.fx,lid.fy,lid.fz\n${rows.join('')}`);
  const { html, charts } = reportOn(folder);
  const [{ x, series }] = charts.forces;
  t.true(html.length < 300_000);
  t.deepEqual([x[0], x.at(-1)], [0, 200_000]);
  t.true(x.every((time, n) => n === 0 || time >= x[n - 1]));
  for (const [time, value] of Object.entries(spikes)) t.true(Math.abs(x[series[0].values.indexOf(value)] - time) < 400);
});

test('a curve is broken where its line crosses a solid', (t) => {
  const x = [0, 1, 5, 6];
  const columns = [x, ...Array(6).fill([2, 2, 2, 2])];
  const [, pressure] = lineCharts('across', { names: [...'xyzuvw', 'pressure'], columns, thinned: false });
  t.deepEqual(pressure.series[0].values, [2, 2, null, 2, 2]);
});

test('names stay plain text in the page, in CSV and in file names', async (t) => {
  const out = await runWithOddNames(t);
  const { html, charts } = reportOn(out);
  t.notRegex(html, /<img|<!--/);
  t.like(
    charts.probes[0].series,
    ODD_NAMES.map((label) => ({ label })),
  );
  for (const name of ODD_NAMES) {
    t.true(charts.forces.some(({ title }) => title === `${name}: x force (N)`));
    t.true(charts.lines.some(({ title }) => title === `${name}: pressure (Pa)`));
  }
  t.is(readdirSync(path.join(out, 'lines')).length, ODD_NAMES.length);
  const [header] = parse(readFileSync(path.join(out, 'history.csv')));
  t.true(header.includes(`'${ODD_NAMES[1]}.fx`));
  t.false(header.some((cell) => /^[=+\-@]/.test(cell)));
});

test('species named like a coordinate or a component get columns of their own', async (t) => {
  const out = scratch(t);
  const input = {
    mesh: { box: { cells: [2, 2, 2] } },
    fluid: { viscosity: 0.1 },
    species: { u: { diffusivity: 0 }, y: { diffusivity: 0 } },
    time: { end: 0.2, step: 0.1 },
    initial: { u: 3, y: 5 },
    boundaries: { default: { type: 'wall' } },
    monitors: { probes: { p: [0.5, 0.5, 0.5] }, lines: { up: { from: [0, 0, 0], to: [0, 1, 0], points: 2 } } },
  };
  await run(input, { out });
  const lastRow = (file) =>
    parse(readFileSync(path.join(out, file)), {
      columns: true,
      cast: (text, { header }) => (header ? text : Math.round(text)),
    }).at(-1);
  t.like(lastRow('lines/up.csv'), { y: 1, u: 0, 'species:u': 3, 'species:y': 5 });
  t.like(lastRow('history.csv'), { 'p.u': 0, 'p.species:u': 3, 'p.y': 5 });
  const { charts } = readReport(out);
  t.deepEqual(
    charts.convergence[0].series.map(({ label }) => label),
    ['velocity', 'pressure', 'species:u', 'y'],
  );
  t.like(charts.probes[4], { title: 'species:u', series: [{ label: 'p', values: [3, 3] }] });
});

(hasChromium ? test : test.skip)('a browser draws every figure, with names as text (needs chromium)', async (t) => {
  const out = await runWithOddNames(t);
  const { charts, views } = reportOn(out);
  const flags = ['--headless', '--no-sandbox', '--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND', '--dump-dom'];
  const page = pathToFileURL(path.join(out, 'report.html')).href;
  const { stdout, stderr } = spawnSync(
    'chromium',
    [...flags, '--enable-logging=stderr', `--user-data-dir=${scratch(t)}`, page],
    { encoding: 'utf8', timeout: 120_000 },
  );
  const shown = stdout.replace(/<(script|style).*?<\/\1>/gs, '');
  t.notRegex(stderr, /CONSOLE/);
  t.is(shown.match(/class="uplot\b/g).length, Object.values(charts).flat().length);
  t.is(
    shown.match(/<canvas [^>]*role="img"[^>]* width="\d+"/g).length,
    views.slices[0].fields.length + views.walls[0].fields.length,
  );
  t.notRegex(shown, /<img/);
  t.regex(shown, /class="u-label">&lt;\/script&gt;&lt;img/);
});

test('the report charts integrals, and tabulates a limit cycle', (t) => {
  const folder = copyOfFixture(t);
  const file = path.join(folder, 'summary.json');
  const cycle = {
    forces: { '<i>': { total: { mean: [1.5, 2, 3], band: [0.25, 0, 0] } } },
    integrals: { mean: { mean: 7, band: 0.5 } },
  };
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file)), integrals: { energy: 4.25 }, cycle }));
  writeFileSync(path.join(folder, 'history.csv'), 'step,time,energy.integral\n1,0.1,4\n2,0.2,4.25\n');
  const { html, charts } = reportOn(folder);
  t.like(charts.integrals, [{ title: 'energy: integral', series: [{ values: [4, 4.25] }] }]);
  t.regex(html, /<th>energy<\/th><td>4.25<\/td>/);
  t.regex(html, /<th>&[^;]+;i&[^;]+; total x<\/th><td>1.5<\/td><td>0.25<\/td>/);
  t.regex(html, /<th>mean<\/th><td>7<\/td><td>0.5<\/td>/);
});

test('moments and patch monitors reach the events, the history and the report', async (t) => {
  const out = scratch(t);
  const steps = [];
  const input = {
    mesh: { box: { cells: [2, 2, 2] } },
    fluid: { viscosity: 0.1 },
    time: { maxIterations: 2 },
    output: { fields: ['q'] },
    boundaries: {
      xmin: { type: 'inlet', flowRate: 3 },
      xmax: { type: 'outlet', pressure: 7 },
      default: { type: 'wall' },
    },
    monitors: {
      forces: { floor: { patches: ['ymin'], about: [0, 1, 0] } },
      probes: { feed: [0.5, 0.5, 0.5] },
      patches: { feed: { patches: ['xmin'] } },
    },
  };
  const summary = await run(input, { out, onEvent: (event) => event.event === 'step' && steps.push(event) });
  const { forces, probes, patches, warnings } = summary;
  t.deepEqual(warnings, []);
  t.deepEqual(steps[1].monitors, { forces, probes, patches: { feed: patches.xmin } });
  const row = parse(readFileSync(path.join(out, 'history.csv')), { columns: true }).at(-1);
  t.like(row, { 'floor.mz': `${forces.floor.moment[2]}`, 'patches:feed.pressure': `${patches.feed.pressure}` });
  const { html, charts } = readReport(out);
  t.regex(html, /<th>xmax<\/th><td>[\d.]+<\/td><td>7</);
  t.is(charts.forces[5].title, 'floor: z moment (N m)');
  t.like(charts.patches[0], { title: 'flowRate (m³/s)', series: [{ values: [-3, -3] }] });
});

test('the page of a run that is under way follows its history, every few seconds', (t) => {
  const folder = copyOfFixture(t);
  const live = new LiveReport(new ResultFolder(folder));
  const progress = () => ({ status: 'running', mode: 'implicit', message: 'Under way.' });
  live.update(1, progress);
  t.false(existsSync(path.join(folder, 'report.html')));
  live.update(1e6, progress);
  t.like(readReport(folder), {
    charts: { convergence: [{ x: [0.1, 0.2, 0.3] }], lines: [] },
    views: { slices: undefined },
  });
  const history = path.join(folder, 'history.csv');
  appendFileSync(
    history,
    readFileSync(history, 'utf8')
      .split('\n')[3]
      .replace(/^3,[^,]*/, '4,0.4') + '\n',
  );
  live.update(1e6 + 1, progress);
  t.is(readReport(folder).charts.convergence[0].x.length, 3);
  live.update(1e6 + 5, progress, 'fields/0000003.vtu');
  const { html, charts, views } = readReport(folder);
  t.deepEqual([charts.convergence[0].x.length, views.slices.length], [4, 3]);
  t.regex(html, /status busy">running.*id="reload"/s);
});
