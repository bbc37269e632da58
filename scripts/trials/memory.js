// Sets the peak memory of runs that are undisturbed, resumed and recovered beside the limits in their manifests, and
// their files beside the estimates. node scripts/trials/memory.js [FLOW:MODE:CELLS:RANKS ...]
import assert from 'node:assert/strict';
import { rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { manifestsOf } from '../../dist/kubernetes/manifests.js';
import { planRun } from '../../dist/kubernetes/plan.js';
import { estimateDisk } from '../../dist/mesh/memory.js';
import { hashFile, readSummary, start, writeCase } from '../../test/support/cluster.js';
import { printTable } from '../support.js';
import { expectExit, folder, scratch, trial } from './support.js';

const species = Array.from({ length: 8 }, (_, n) => `s${n}`);
const FLOWS = {
  laminar: { scalars: 0 },
  'k-epsilon': { scalars: 2, keys: { turbulence: { model: 'k-epsilon' } }, inlet: { k: 0.004, epsilon: 0.001 } },
  sst: { scalars: 2, keys: { turbulence: { model: 'k-omega-sst' } }, inlet: { intensity: 0.05, viscosityRatio: 10 } },
  species: {
    scalars: species.length,
    keys: { species: Object.fromEntries(species.map((name) => [name, { diffusivity: 0.01 }])) },
    inlet: Object.fromEntries(species.map((name, n) => [name, `y + ${n}*z`])),
  },
};
const TRIALS = ['laminar:steady:44:2', 'k-epsilon:steady:32:2', 'sst:steady:32:2', 'species:steady:32:2'];
/** By the first checkpoint, a steady run has filled the history that it mixes. */
const [SAVED, LAST] = [11, 12];
const STEP = 1e-3;
const mebibytes = (bytes) => Math.round(bytes / 2 ** 20);

function duct(flow, mode, cells) {
  return {
    mesh: { box: { max: [2, 1, 1], cells: [2 * cells, cells, cells] } },
    fluid: { viscosity: 0.01 },
    time: mode === 'steady' ? { mode, maxIterations: LAST } : { mode, step: STEP, end: LAST * STEP },
    boundaries: {
      xmin: { type: 'inlet', velocity: [1, 0, 0], ...flow.inlet },
      xmax: { type: 'outlet' },
      default: { type: 'wall' },
    },
    checkpoint: { steps: SAVED },
    ...flow.keys,
  };
}

async function limitsOf(file, ranks) {
  const manifests = manifestsOf(await planRun(file, { ranks, image: 'tetraflow' }));
  const jobs = manifests.filter(({ kind }) => kind === 'Job');
  return jobs.map(({ spec }) => parseInt(spec.template.spec.containers[0].resources.limits.memory));
}

const [rows, faults] = [[], []];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : TRIALS) {
  const [kind, mode, cells, ranks] = name.split(':').map((word) => Number(word) || word);
  const file = writeCase(scratch, duct(FLOWS[kind], mode, cells));
  const out = folder('out');
  const sizeOf = ({ file }) => statSync(path.join(out, file)).size;
  let written;
  const solve = async (flag, disturb) => {
    const job = start(trial, ['run', file, '--ranks', ranks, '--out', out, flag]);
    await disturb?.(job);
    await expectExit(job, mode === 'steady' ? 3 : 0);
    const { timings, recoveries, wallSeconds } = readSummary(out);
    assert.equal(recoveries, disturb ? 1 : 0);
    const [checkpoint, output] = ['checkpoint', 'output'].map((event) => job.all(event).at(-1));
    const bits = hashFile(path.join(out, 'history.csv'));
    written ??= { checkpoint: sizeOf(checkpoint), output: sizeOf(output), bits };
    assert.equal(bits, written.bits);
    rmSync(path.join(out, checkpoint.file));
    const rank = Math.max(...timings.ranks.map(({ peakMemoryBytes }) => peakMemoryBytes));
    const peaks = [timings.coordinator.peakMemoryBytes, rank].map(mebibytes);
    console.error(`${name} ${flag}: ${peaks.join(' and ')} MiB, ${wallSeconds.toFixed(0)} s`);
    return peaks;
  };
  const killRank = (job) => job.until('checkpoint').then(() => process.kill(job.pidOf(ranks - 1), 'SIGKILL'));
  const runs = [await solve('--overwrite'), await solve('--resume'), await solve('--overwrite', killRank)];
  const limits = await limitsOf(file, ranks);

  const tetrahedra = 12 * cells ** 3;
  const estimate = estimateDisk({ tetrahedra, ranks, mode, scalars: FLOWS[kind].scalars });
  const peaks = limits.map((limit, n) => `${runs.map((run) => run[n]).join(', ')} of ${limit}`);
  const files = ['checkpoint', 'output'].map(
    (key) => `${Math.round(written[key] / tetrahedra)} of ${estimate[key] / tetrahedra}`,
  );
  rows.push([`${kind}, ${mode}`, tetrahedra, ranks, ...peaks, ...files]);
  if (runs.some(([coordinator]) => coordinator > 1.2 * runs[0][0])) faults.push(`${name}: the coordinator grew`);
  if (runs.some((run) => run.some((peak, n) => peak > limits[n]))) faults.push(`${name}: a limit was passed`);
  if (written.checkpoint > estimate.checkpoint || written.output > estimate.output) faults.push(`${name}: large files`);
}
printTable(
  'MiB when undisturbed, resumed and recovered, of the limit; bytes a tetrahedron, of the estimate',
  ['Flow', 'Tetrahedra', 'Ranks', 'Coordinator', 'Rank', 'Checkpoint', 'Output'],
  rows,
);
assert.deepEqual(faults, []);
