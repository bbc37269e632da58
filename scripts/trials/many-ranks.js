// Solves the example on 1 rank and on 32, with tolerances tight enough to show any dependence on the partition.
import assert from 'node:assert/strict';
import path from 'node:path';
import { readCheckpoint } from '../../dist/results/checkpoint.js';
import { readField, readSummary, start } from '../../test/support/cluster.js';
import { largestDifference } from '../../test/support/solve.js';
import { EXAMPLE, expectExit, folder, trial } from './support.js';

async function solve(ranks, settings) {
  const out = folder(`${ranks}`);
  const job = start(trial, ['run', EXAMPLE, '--ranks', ranks, '--out', out, '--overwrite', ...settings]);
  await expectExit(job);
  const { forces, steps, recoveries, wallSeconds, ...summary } = readSummary(out);
  assert.deepEqual([summary.ranks, recoveries], [ranks, 0]);
  console.log(`${ranks} ranks: ${steps} iterations in ${wallSeconds.toFixed(1)} s; drag ${forces.body.total[0]} N`);
  const { state } = await readCheckpoint(path.join(out, job.all('checkpoint').at(-1).file));
  return {
    drag: [forces.body.total[0]],
    velocity: readField(state, 'velocity'),
    pressure: readField(state, 'pressure'),
  };
}

const TIGHT = ['--set', 'time.tolerance=1e-10', '--set', 'time.maxIterations=5000'];

for (const [settings, allowed] of [
  [[], 1e-3],
  [TIGHT, 1e-7],
]) {
  const [one, many] = [await solve(1, settings), await solve(32, settings)];
  for (const [name, values] of Object.entries(one)) {
    const size = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
    const difference = largestDifference(values, many[name]) / size;
    console.log(`  largest difference in ${name}, over its largest value: ${difference.toExponential(1)}`);
    assert(difference < allowed);
  }
}
