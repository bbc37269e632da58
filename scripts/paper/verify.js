// Runs the paper's four tests, and prints our errors beside its own as Markdown tables.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Command } from 'commander';
import { meshFile } from '../../bench/cases.js';
import { CACHE, printTable, runExample } from '../support.js';
import { PAPER_CYLINDER, PAPER_ERRORS } from './tables.js';

const options = new Command('npm run verify:paper --')
  .option('--tests <list>', 'which of the four', '1,2,3,4')
  .option('--meshes <n>', 'how many meshes, from the coarsest; test 3 has five', Number, 3)
  .option('--schemes <list>', 'in place of the usual ones')
  .option('--ranks <n>', 'rank processes', Number)
  .parse()
  .opts();

const cube = { sizes: [4, 8, 16], cells: (n) => [n, n, n] };
const slab = {
  sizes: [6, 7, 10, 12, 15],
  cells: (n) => [3 * n, 3 * n, n],
  example: 'paper-3-sphere',
  schemes: ['lader'],
};
const STUDIES = [
  {
    test: '1',
    title: 'Test 1',
    key: 'laminar',
    example: 'paper-1-laminar',
    ...cube,
    schemes: ['first-order', 'cvc-orthogonal', 'cvc-galerkin', 'lader-eno', 'lader'],
  },
  {
    test: '2',
    title: 'Test 2',
    key: 'turbulent',
    example: 'paper-2-turbulent',
    ...cube,
    schemes: ['lader', 'cvc-orthogonal'],
  },
  { test: '3', title: 'Test 3, μ = 1e-3', key: 'sphereThin', ...slab },
  { test: '3', title: 'Test 3, μ = 1e-2', key: 'sphereThick', ...slab, set: ['constants.mu=1e-2'] },
];

/** @type {(study: (typeof STUDIES)[number]) => Promise<void>} */
async function converge({ title, key, example, sizes: allSizes, cells, schemes, set = [] }) {
  const sizes = allSizes.slice(0, options.meshes);
  const rows = [];
  for (const scheme of options.schemes?.split(',') ?? schemes) {
    const runs = [];
    for (const size of sizes) {
      const settings = [...set, `scheme=${scheme}`, `mesh.box.cells=[${cells(size)}]`];
      runs.push(await runExample(example, `${key}-${scheme}-${size}`, { set: settings, ranks: options.ranks }));
    }
    const published = PAPER_ERRORS[key][scheme === 'lader-eno' ? 'lader' : scheme];
    for (const field of Object.keys(runs[0].errors))
      rows.push({ scheme, field, ours: runs.map(({ errors }) => errors[field]), paper: published?.[field] ?? [] });
  }
  const lastOrder = (errors) =>
    sizes.length > 1
      ? (Math.log(errors.at(-2) / errors.at(-1)) / Math.log(sizes.at(-1) / sizes.at(-2))).toFixed(2)
      : '';
  const beside = (ours, paper) => ours.toExponential(2) + (paper ? ` (${paper.toExponential(2)})` : '');
  printTable(
    title,
    ['Scheme', 'Field', ...sizes.map((_, n) => `M${n + 1} (paper)`), 'Last order'],
    rows.map(({ scheme, field, ours, paper }) => [
      `\`${scheme}\``,
      field,
      ...ours.map((error, n) => beside(error, paper[n])),
      lastOrder(ours),
    ]),
  );
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(path.join(CACHE, `paper-${key}.json`), JSON.stringify({ title, sizes, rows }));
}

/** @type {() => Promise<void>} */
async function cylinder() {
  const set = [`mesh=${meshFile(0.022)}`];
  const { forces, probes } = await runExample('cylinder', 'cylinder-0.022', { set, ranks: options.ranks });
  const [drag, lift] = forces.body.coefficients;
  const ours = { drag, lift, pressureDrop: probes.front.pressure - probes.back.pressure };
  printTable(
    'Test 4',
    ['Quantity', 'tetraflow', 'Paper', 'Benchmark interval'],
    Object.entries(PAPER_CYLINDER).map(([name, { paper, interval }]) => [
      name,
      ours[name].toPrecision(4),
      paper,
      interval.join(' to '),
    ]),
  );
}

const tests = options.tests.split(',');
for (const study of STUDIES) if (tests.includes(study.test)) await converge(study);
if (tests.includes('4')) await cylinder();
