// Times tetraflow beside OpenFOAM: on the same meshes, or with --accuracy to a stated accuracy.
import { availableParallelism, cpus } from 'node:os';
import { InvalidArgumentError, program } from 'commander';
import { wholeNumber } from '../dist/cli/flags.js';
import { printTable } from '../scripts/support.js';
import { STUDIES, printStudy, study } from './accuracy.js';
import { CASES } from './cases.js';
import { timeBoth } from './side-by-side.js';

/** @typedef {ReturnType<typeof timeBoth> & { case: string, ranks: number, ratio: number }} Comparison */

const LEGEND = `Pairs are tetraflow / OpenFOAM. The steady cylinder's drag should be 6.185.
A turbulent run is timed until its drag stays within 0.5% of the final value. The last column is tetraflow's run to its
own tolerance. On the pipes OpenFOAM starts from boundary layers, unless the case is named uniform.`;

/** @type {(name: string, ranks: number, repeats: number) => Comparison} */
function compare(name, ranks, repeats) {
  const { tetraflow, openfoam } = timeBoth(name, CASES[name], { ranks, repeats, until: CASES[name].stream && 'drag' });
  return { case: name, ranks, tetraflow, openfoam, ratio: openfoam.median / tetraflow.median };
}

/** @type {(comparisons: Comparison[], repeats: number) => void} */
function printComparisons(comparisons, repeats) {
  const time = ({ median, seconds }) =>
    `${median.toFixed(2)} (${Math.min(...seconds).toFixed(2)} to ${Math.max(...seconds).toFixed(2)})`;
  const whole = ({ seconds, steps, finished }) =>
    `${seconds.toFixed(2)} s, ${steps} steps${finished ? '' : ', not converged'}`;
  printTable(
    `On the same mesh; medians of ${repeats}, with ranges`,
    ['Case', 'Ranks', 'Cells', 'tetraflow (s)', 'OpenFOAM (s)', 'Ratio', 'Steps', 'Drag coefficient', 'To convergence'],
    comparisons.map(({ case: name, ranks, tetraflow, openfoam, ratio }) => [
      name,
      ranks,
      `${tetraflow.cells} / ${openfoam.cells}`,
      time(tetraflow),
      time(openfoam),
      ratio.toFixed(2),
      `${tetraflow.steps} / ${openfoam.steps}`,
      `${tetraflow.value.toPrecision(4)} / ${openfoam.value.toPrecision(4)}`,
      CASES[name].stream || !tetraflow.whole.finished ? whole(tetraflow.whole) : '',
    ]),
  );
  console.log(`\n${LEGEND}`);
}

const listOf = (parse) => (text) => text.split(',').map(parse);
const keyOf = (choices) => (name) => {
  if (!Object.hasOwn(choices, name)) throw new InvalidArgumentError(`Choose among ${Object.keys(choices).join(', ')}.`);
  return name;
};
const fullSized = Object.keys(CASES).filter((name) => !name.endsWith('-small'));
const {
  cases,
  accuracy,
  ranks,
  repeats = accuracy ? 1 : 3,
  json,
} = program
  .name('node bench/run.js')
  .option('--cases <list>', Object.keys(CASES).join(', '), listOf(keyOf(CASES)), fullSized)
  .option('--accuracy [list]', `ladders of meshes instead: ${Object.keys(STUDIES).join(', ')}`, listOf(keyOf(STUDIES)))
  .option('--ranks <list>', 'rank counts (default: 1,2 for laminar cases, and otherwise 2)', listOf(wholeNumber))
  .option('--repeats <n>', 'timed runs of each code (default: 3, and 1 with --accuracy)', wholeNumber)
  .option('--json', 'print every time as JSON')
  .parse()
  .opts();

try {
  const machine = `${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}`;
  const results = {};
  if (accuracy) {
    const names = accuracy === true ? Object.keys(STUDIES) : accuracy;
    results.studies = names.flatMap((name) => (ranks ?? [2]).map((count) => study(name, { ranks: count, repeats })));
    if (!json) results.studies.forEach(printStudy);
  } else {
    results.comparisons = cases.flatMap((name) =>
      (ranks ?? (CASES[name].stream ? [2] : [1, 2])).map((count) => compare(name, count, repeats)),
    );
    if (!json) printComparisons(results.comparisons, repeats);
  }
  console.log(json ? JSON.stringify({ machine, ...results }, null, 2) : `\n${machine}`);
} catch (error) {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
