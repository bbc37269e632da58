// Kills ranks and coordinators at seeded random moments, and compares every byte with an undisturbed run. Linux only.
// node scripts/trials/failures.js [SEED]
import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { CHANNEL, allEnd, hashFile, readHistory, readSummary, start, writeCase } from '../../test/support/cluster.js';
import { expectExit, folder, reference, scratch, secondsSince, system, trial } from './support.js';

const [RANKS, STEPS, EVERY] = [3, 40, 4];
const seed = Number(process.argv[2] ?? 1);
const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 200 });
const random = () => draws.pop() / 10000;
const below = (limit) => Math.floor(random() * limit);

const mesh = { box: { ...CHANNEL.mesh.box, cells: [16, 8, 8] } };
const dye = ['--set', 'species.dye.diffusivity=1e-3', '--set', 'boundaries.xmin.dye=y'];
const args = [writeCase(scratch, { ...CHANNEL, mesh, checkpoint: { steps: EVERY } }), ...dye, '--ranks', RANKS];
const checkSameBits = await reference(args);
const launch = (out, ...more) => Object.assign(start(trial, ['run', ...args, '--out', out, ...more]), { out });

function childrenOf({ child: { pid } }) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
}

async function poll(holds) {
  while (!holds()) await sleep(0);
}

/** Each waits for a random moment in one part of a run. */
const MOMENTS = {
  async 'start-up'(job) {
    await poll(() => childrenOf(job).length > 0);
    await sleep(below(150));
  },
  async 'set-up'(job) {
    await poll(() => job.all('rank.joined').length === RANKS);
    await sleep(below(150));
  },
  async 'checkpoint writing'(job) {
    const step = EVERY * (1 + below(STEPS / EVERY - 3));
    await job.until('step', (event) => event.step === step - 1);
    const drafts = path.join(job.out, 'checkpoints');
    // Spins, since a draft lasts only milliseconds.
    while (!existsSync(drafts) || !readdirSync(drafts).some((name) => name.endsWith('.part')))
      assert(!existsSync(path.join(job.out, 'summary.json')), 'No draft was seen.');
  },
  async stepping(job) {
    const step = 1 + below(STEPS - 4);
    await job.until('step', (event) => event.step === step);
    await sleep(below(20));
  },
};
const moments = Object.keys(MOMENTS);

async function strikeRank(name, moment, signal) {
  const job = launch(folder(name));
  await MOMENTS[moment](job);
  const children = childrenOf(job);
  process.kill(children[below(children.length)], signal);
  const [struck, step] = [Date.now(), job.all('step').at(-1)?.step ?? 0];
  await expectExit(job);
  checkSameBits(job.out);
  assert.equal(readSummary(job.out).recoveries, 1);
  assert(await allEnd([...children, ...job.all('rank.joined').map(({ pid }) => pid)], 0));
  const [{ rank }, back] = [job.all('rank.lost')[0], job.all('run.recovered')[0]];
  const delay = ((back.time - struck) / 1000).toFixed(1);
  console.log(
    `${name}: ${signal} to rank ${rank} in ${moment}, after step ${step}; at step ${back.step} ${delay} s later; same bits`,
  );
}

for (let n = 0; n < 20; n++) await strikeRank(`kill ${n + 1}`, moments[n % moments.length], 'SIGKILL');
await strikeRank('freeze', 'stepping', 'SIGSTOP');

for (const moment of moments) {
  const job = launch(folder(`coordinator ${moment}`));
  await MOMENTS[moment](job);
  const children = childrenOf(job);
  job.child.kill('SIGKILL');
  const struck = Date.now();
  assert(await allEnd(children, 15));
  const gone = secondsSince(struck);
  const resumed = launch(job.out, '--resume');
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
  await expectExit(launch(out, '--resume'));
  checkSameBits(out);
  console.log(
    `full disk: ${job.stderr.trim().replace(out, '…')} ${kept.length} earlier files intact; resumed to the same bits`,
  );
}

if (process.getuid() === 0) for (const kibibytes of [1500, 2500, 3800]) await fillDisk(kibibytes);
else console.log('full disk: skipped, since mounting a small file system needs root');
