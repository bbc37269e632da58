// Times tetraflow beside OpenFOAM on the same meshes. The codes take turns, so that a change of load hits both.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { InvalidArgumentError, program } from 'commander';
import { wholeNumber } from '../dist/cli/flags.js';
import { CASES } from './cases.js';
import { prepareOpenFoam } from './openfoam.js';
import { prepareTetraflow } from './tetraflow.js';

/** @type {(name: string) => string} */
function caseName(name) {
  if (!Object.hasOwn(CASES, name)) throw new InvalidArgumentError(`The cases are ${Object.keys(CASES).join(', ')}.`);
  return name;
}

/** @type {(values: number[]) => number} */
function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** @typedef {{ median: number, seconds: number[], steps: number, drag: number }} Timing */
/** @typedef {{ case: string, ranks: number, tetraflow: Timing, openfoam: Timing, ratio: number }} Comparison */

/** @type {(name: string, ranks: number, repeats: number) => Comparison} */
function compare(name, ranks, repeats) {
  const folder = mkdtempSync(path.join(tmpdir(), 'tetraflow-bench-'));
  try {
    const solvers = [prepareTetraflow, prepareOpenFoam].map((prepare, n) =>
      prepare(CASES[name], ranks, path.join(folder, String(n))),
    );
    const rounds = Array.from({ length: repeats }, () => {
      const [ours, theirs] = solvers.map((solve) => solve());
      console.error(
        `${name} on ${ranks}: tetraflow ${ours.seconds.toFixed(2)} s, OpenFOAM ${theirs.seconds.toFixed(2)} s`,
      );
      return [ours, theirs];
    });
    const [tetraflow, openfoam] = solvers.map((_, n) => {
      const seconds = rounds.map((round) => round[n].seconds);
      return { ...rounds[0][n], seconds, median: median(seconds) };
    });
    return { case: name, ranks, tetraflow, openfoam, ratio: openfoam.median / tetraflow.median };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** @type {(comparisons: Comparison[]) => string} */
function markdownTable(comparisons) {
  const time = ({ median, seconds }) =>
    `${median.toFixed(2)} (${Math.min(...seconds).toFixed(2)} to ${Math.max(...seconds).toFixed(2)})`;
  const rows = [
    ['Case', 'Ranks', 'tetraflow (s)', 'OpenFOAM (s)', 'Ratio', 'Steps', 'Drag coefficient'],
    ...comparisons.map(({ case: name, ranks, tetraflow, openfoam, ratio }) => [
      name,
      String(ranks),
      time(tetraflow),
      time(openfoam),
      ratio.toFixed(2),
      `${tetraflow.steps} / ${openfoam.steps}`,
      `${tetraflow.drag.toFixed(4)} / ${openfoam.drag.toFixed(4)}`,
    ]),
  ];
  const widths = rows[0].map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const rule = widths.map((width) => '-'.repeat(width));
  return rows
    .toSpliced(1, 0, rule)
    .map((row) => `| ${row.map((cell, k) => cell.padEnd(widths[k])).join(' | ')} |`)
    .join('\n');
}

const listOf = (parse) => (text) => text.split(',').map(parse);
const { cases, ranks, repeats, json } = program
  .name('node bench/run.js')
  .option('--cases <list>', Object.keys(CASES).join(', '), listOf(caseName), ['steady', 'steady-fine', 'unsteady'])
  .option('--ranks <list>', 'rank counts', listOf(wholeNumber), [1, 2])
  .option('--repeats <n>', 'runs of each code', wholeNumber, 3)
  .option('--json', 'print every time as JSON')
  .parse()
  .opts();

try {
  const comparisons = cases.flatMap((name) => ranks.map((count) => compare(name, count, repeats)));
  const machine = `${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`;
  const legend = `Medians of ${repeats}, with ranges. Pairs are tetraflow / OpenFOAM. The steady drag should be 6.185.`;
  console.log(
    json ? JSON.stringify({ machine, comparisons }, null, 2) : `${markdownTable(comparisons)}\n\n${legend}\n${machine}`,
  );
} catch (error) {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
