// Times whole commands of this checkout and of another, built one, in turn. CPU time is of all processes. Linux only.
// node bench/compare.js OTHER [REPEATS]
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { printTable } from '../scripts/support.js';
import { execute } from './shell.js';

const CLOCK_TICKS_PER_SECOND = 100;
const NOT_CONVERGED = 3;
const RUNS = [
  { name: 'One iteration, 2 ranks', flags: ['--ranks', '2', '--set', 'time.maxIterations=1'], code: NOT_CONVERGED },
  { name: 'Whole, 2 ranks', flags: ['--ranks', '2'] },
  { name: 'Whole, 8 ranks', flags: ['--ranks', '8'] },
];

const [other, repeats = 5] = process.argv.slice(2);
if (!other) throw new Error('Name the other checkout.');

/** Of the processes that have ended, and of theirs. */
function cpuSeconds() {
  const [user, system] = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ').slice(13, 15);
  return (Number(user) + Number(system)) / CLOCK_TICKS_PER_SECOND;
}

function time(checkout, { name, flags, code }) {
  const out = mkdtempSync(path.join(tmpdir(), 'tetraflow-compare-'));
  const command = [process.execPath, 'bin/tetraflow.js', 'run', 'examples/cylinder/case.yaml', '--out', out, ...flags];
  const before = cpuSeconds();
  try {
    const [wall, cpu] = [execute(command, { cwd: checkout, code }).seconds, cpuSeconds() - before];
    console.error(`${name}, in ${checkout}: ${wall.toFixed(2)} s, and ${cpu.toFixed(2)} s of CPU`);
    return { wall, cpu };
  } finally {
    rmSync(out, { recursive: true });
  }
}

function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1].toFixed(2);
}

printTable(
  `The cylinder example; medians of ${repeats}`,
  ['Run', 'This (s)', 'Other (s)', 'This, CPU (s)', 'Other, CPU (s)'],
  RUNS.map((run) => {
    const pairs = Array.from({ length: repeats }, () => ['.', other].map((checkout) => time(checkout, run)));
    const medians = (kind) => [0, 1].map((side) => median(pairs.map((pair) => pair[side][kind])));
    return [run.name, ...medians('wall'), ...medians('cpu')];
  }),
);
