// Kills and freezes ranks, and kills coordinators, at seeded random moments, and compares every byte with an
// undisturbed run. Linux only; a mix of transports and a full disk need root.
// node scripts/trials/failures.js [SEED] [RUNS]
import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import {
  CHANNEL,
  allEnd,
  hashFile,
  readHistory,
  readSummary,
  start,
  watch,
  writeCase,
} from '../../test/support/cluster.js';
import { COMMAND } from '../../test/support/command.js';
import { printTable } from '../support.js';
import { expectExit, folder, reference, scratch, secondsSince, system, trial } from './support.js';

const [RANKS, STEPS, EVERY, TIMEOUT] = [3, 24, 4, 2];
const [seed = 1, runs = 24] = process.argv.slice(2).map(Number);
const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 10 * runs + 100 });
const below = (limit) => Math.floor((draws.pop() / 10000) * limit);
const isRoot = process.getuid() === 0;

const flow = {
  ...CHANNEL,
  mesh: { box: { ...CHANNEL.mesh.box, cells: [10, 5, 5] } },
  time: { ...CHANNEL.time, end: STEPS * CHANNEL.time.step },
  checkpoint: { steps: EVERY },
};
const dye = ['--set', 'species.dye.diffusivity=1e-3', '--set', 'boundaries.xmin.dye=y'];
const args = [writeCase(scratch, flow), ...dye, '--ranks', RANKS];
const checkSameBits = await reference(args);

/** A /dev/shm with room for the rings of one pair of ranks, so that the other two pairs fall back to WebSockets. */
const SMALL_SHM = ['unshare', '--mount', 'sh', '-c', 'mount -t tmpfs -o size=1500k tmpfs /dev/shm && exec "$@"', 'sh'];
const TRANSPORTS = {
  'shared-memory': {},
  websocket: { flags: ['--transport', 'websocket'] },
  ...(isRoot && { mixed: { prefix: SMALL_SHM } }),
};

function launch(out, transport, ...more) {
  const { prefix = [], flags = [] } = TRANSPORTS[transport];
  const command = [process.execPath, COMMAND, 'run', ...args, '--out', out, '--timeout', TIMEOUT, ...flags, ...more];
  const job = watch([...prefix, ...command.map(String)]);
  trial.teardown(() => job.child.kill('SIGKILL'));
  return Object.assign(job, { out });
}

/** Those that have not joined yet too. */
function ranksOf({ child: { pid } }) {
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
  return children.filter((child) => {
    try {
      return readFileSync(`/proc/${child}/cmdline`, 'utf8').includes('rank/main.js');
    } catch {
      return false;
    }
  });
}

async function poll(holds) {
  while (!holds()) await sleep(2);
}

/** Each waits for a random moment in one part of a run. */
const MOMENTS = {
  async 'start-up'(job) {
    await poll(() => ranksOf(job).length > 0);
    await sleep(below(150));
  },
  async 'set-up'(job) {
    await poll(() => job.all('rank.joined').length === RANKS);
    await sleep(below(150));
  },
  async 'checkpoint writing'(job) {
    // The ranks pause for it as soon as this step is reported.
    const step = EVERY * (1 + below(STEPS / EVERY - 3));
    await job.until('step', (event) => event.step === step);
    await sleep(below(4));
  },
  async stepping(job) {
    const step = 1 + below(STEPS - 2 * EVERY);
    await job.until('step', (event) => event.step === step);
    await sleep(below(10));
  },
};
const moments = Object.keys(MOMENTS);

/** Returns the seconds until the run was going again. */
async function strikeRank(transport, moment, signal) {
  const job = launch(folder('struck'), transport);
  await MOMENTS[moment](job);
  const ranks = ranksOf(job);
  // A process that freezes before it has joined is given a minute, as any slow starter is.
  const joined = job.all('rank.joined').map(({ pid }) => pid);
  const victims = signal === 'SIGSTOP' ? joined : ranks;
  process.kill(victims[below(victims.length)], signal);
  const struck = Date.now();
  await expectExit(job);
  checkSameBits(job.out);
  const summary = readSummary(job.out);
  assert(summary.recoveries >= 1, 'The blow must land.');
  assert.equal(summary.transport, transport);
  assert(await allEnd([...ranks, ...job.all('rank.joined').map(({ pid }) => pid)], 0));
  rmSync(job.out, { recursive: true });
  return (job.all('run.recovered')[0].time - struck) / 1000;
}

const transports = Object.keys(TRANSPORTS);
const before = readdirSync('/dev/shm');
const delays = {};
for (let n = 0; n < runs; n++) {
  const [transport, moment] = [transports[n % transports.length], moments[Math.floor(n / transports.length) % 4]];
  const signal = moment !== 'start-up' && below(3) === 0 ? 'SIGSTOP' : 'SIGKILL';
  console.error(`${n + 1}: ${signal} in ${moment}, over ${transport}`);
  (delays[`${transport} ${signal}`] ??= []).push(await strikeRank(transport, moment, signal));
}
assert.deepEqual(readdirSync('/dev/shm'), before);
printTable(
  `${runs} runs with the same bits`,
  ['Transport', 'Signal', 'Runs', 'Going again after (median, s)'],
  Object.entries(delays).map(([kind, all]) => [
    ...kind.split(' '),
    all.length,
    all.sort((a, b) => a - b)[all.length >> 1].toFixed(1),
  ]),
);

for (const [n, moment] of moments.entries()) {
  const transport = transports[n % transports.length];
  const job = launch(folder(`coordinator ${moment}`), transport);
  await MOMENTS[moment](job);
  const children = ranksOf(job);
  job.child.kill('SIGKILL');
  const struck = Date.now();
  assert(await allEnd(children, 15));
  const gone = secondsSince(struck);
  const resumed = launch(job.out, transport, '--resume');
  await expectExit(resumed);
  checkSameBits(job.out);
  const from = resumed.all('run.resumed')[0]?.step ?? 0;
  console.log(`coordinator killed in ${moment}: no rank after ${gone} s; resumed from step ${from}; same bits`);
}

/** A real file system fills at one point or another of the run, and then grows. */
async function fillDisk(kibibytes) {
  const out = folder(`disk ${kibibytes}`);
  system(`mount -t tmpfs -o size=${kibibytes}k tmpfs`, out);
  trial.teardown(() => system('umount -l', out));
  const hashes = new Map();
  const note = ({ file }) =>
    file && existsSync(path.join(out, file)) && hashes.set(file, hashFile(path.join(out, file)));
  const job = start(trial, ['run', ...args, '--out', out], { onEvent: note });
  await expectExit(job, 2);
  assert.match(job.stderr, /^error: .*: cannot write: the disk is full\.\n$/);
  const kept = [...job.all('output'), ...job.all('checkpoint').slice(-2)].map(({ file }) => file);
  for (const file of kept) assert.equal(hashFile(path.join(out, file)), hashes.get(file));
  assert(readHistory(out).every((row, n) => Number(row.step) === n + 1));
  system('mount -o remount,size=64m', out);
  await expectExit(launch(out, 'shared-memory', '--resume'));
  checkSameBits(out);
  console.log(
    `full disk: ${job.stderr.trim().replace(out, '…')} ${kept.length} earlier files intact; resumed to the same bits`,
  );
}

if (isRoot) for (const kibibytes of [350, 600, 850]) await fillDisk(kibibytes);
else console.log('full disk: skipped, since mounting a small file system needs root');
