// Runs ten million tetrahedra on four ranks, and kills one. Needs 17 GB of memory.
// node scripts/trials/large-mesh.js [cells along a cube]
import assert from 'node:assert/strict';
import { readSummary, start } from '../../test/support/cluster.js';
import { ROOT, expectExit, folder, trial } from './support.js';

const cells = Number(process.argv[2] ?? 119);
const settings = [
  `mesh.box.cells=[${cells},${cells},${cells}]`,
  'time={mode: implicit, step: 0.001, end: 0.004}',
  'checkpoint.steps=2',
];
const out = folder('out');
const job = start(
  trial,
  [
    'run',
    `${ROOT}/examples/cavity/case.yaml`,
    '--ranks',
    4,
    '--out',
    out,
    ...settings.flatMap((setting) => ['--set', setting]),
  ],
  {
    onEvent: ({ event, step }) => console.error(event, step ?? ''),
  },
);
await job.until('step', ({ step }) => step === 3);
process.kill(job.pidOf(2), 'SIGKILL');
await expectExit(job);

const { mesh, status, recoveries, timings } = readSummary(out);
assert.deepEqual([status, recoveries, job.all('run.recovered')[0].step], ['finished', 1, 2]);
const [before, again] = job.all('step').filter(({ step }) => step === 3);
assert.deepEqual(again.residuals, before.residuals);
const peaks = [timings.coordinator, ...timings.ranks].map(({ peakMemoryBytes }) =>
  (peakMemoryBytes / 2 ** 30).toFixed(2),
);
console.log(`${mesh.tetrahedra} tetrahedra survived, and step 3 came out the same twice.`);
console.log(`Peak GiB of the coordinator and the ranks: ${peaks.join(', ')}`);
