// Prints the table of docs/adapt.md: node scripts/adapt/run.js [case ...] [--cold]. It needs gmsh.
// --cold also solves each last mesh from rest, and compares the processor time, which it reads from /proc.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { run } from '../../dist/index.js';
import { printTable } from '../support.js';
import { TRIALS } from './cases.js';
import { caseOf, estimateOf, runTrial } from './trial.js';

const { positionals, values } = parseArgs({ allowPositionals: true, options: { cold: { type: 'boolean' } } });

/** @type {(share: number) => string} */
const percent = (share) => `${Number((100 * share).toPrecision(2))}%`.replace('-', '−');

/** Of this process and its children that have ended, in clock ticks. */
function processorTime() {
  if (!values.cold) return NaN;
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ');
  return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0);
}

/** @type {(name: string, h: number, out: string) => Promise<number>} */
async function timeColdRun(name, h, out) {
  const start = processorTime();
  const content = { ...caseOf(name, h), mesh: path.join(out, 'adapted.msh'), adapt: undefined };
  await run(content, { out: `${out}-cold`, ranks: 1, overwrite: true });
  return processorTime() - start;
}

const [rows, ratios] = [[], []];
for (const name of positionals.length > 0 ? positionals : Object.keys(TRIALS)) {
  const { title, sizes, answers } = TRIALS[name];
  for (const h of sizes) {
    const start = processorTime();
    const summary = await runTrial(name, h);
    const ticks = processorTime() - start;
    const { levels, tolerance, status } = summary.adapt;
    const { label, path: place, exact } = answers[0];
    const { value, extrapolated, error } = estimateOf(summary, place);
    ratios.push(error / Math.abs(value - exact));
    rows.push([
      h === sizes[0] ? `${title}: ${label}` : '',
      percent(tolerance) + (status === 'met' ? '' : ', not met'),
      ...[levels[0], levels.at(-1)].map(({ tetrahedra }) => tetrahedra.toLocaleString('en')),
      percent(value / exact - 1),
      percent(error / Math.abs(exact)),
      percent(extrapolated / exact - 1),
      ...(values.cold ? [(ticks / (await timeColdRun(name, h, summary.out))).toFixed(2)] : []),
    ]);
    console.error(rows.at(-1).join(' | '));
  }
}
const header = ['Case', 'Tolerance', 'First mesh', 'Last mesh', 'True error', 'Stated error', 'Extrapolated'];
printTable('Adaptive refinement', [...header, ...(values.cold ? ['Time over a cold run'] : [])], rows);
const inside = ratios.filter((ratio) => ratio >= 1).length;
const median = ratios.sort((a, b) => a - b)[ratios.length >> 1];
console.log(
  `\nThe true error is inside the stated one in ${inside} of ${ratios.length}, which is ${median.toFixed(1)} times as large in the median.`,
);
if (!(inside >= 0.9 * ratios.length && median < 3)) process.exitCode = 1;
