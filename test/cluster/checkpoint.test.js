import { createHash } from 'node:crypto';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import fc from 'fast-check';
import { run } from '../../dist/index.js';
import { DamagedCheckpoint, readCheckpoint } from '../../dist/results/checkpoint.js';
import { CHANNEL, fingerprint, hashFile, readField, readHistory, readSummary } from '../support/cluster.js';
import { scratch } from '../support/command.js';
import { near } from '../support/solve.js';

const FIXTURE = fileURLToPath(new URL('../fixtures/checkpoint-v1', import.meta.url));
const CASE = { ...CHANNEL, solver: { pressureTolerance: 1e-10 } };
const whole = mkdtempSync(path.join(tmpdir(), 'tetraflow-'));

test.before(() => run(CASE, { out: whole, ranks: 1 }));
test.after.always(() => rmSync(whole, { recursive: true }));

function copyOf(t, source = whole) {
  const out = scratch(t);
  cpSync(source, out, { recursive: true });
  return out;
}

async function resume(out, { set, ranks = 1, content = CASE } = {}) {
  const events = [];
  const summary = await run(content, { out, ranks, set, resume: true, onEvent: (event) => events.push(event) });
  return { ...summary, all: (name) => events.filter(({ event }) => event === name) };
}

function damage(file) {
  const bytes = readFileSync(file);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(file, bytes);
}

const checkpointsIn = (out) => readdirSync(path.join(out, 'checkpoints'));
const stepsIn = (out) => readHistory(out).map(({ step }) => Number(step));
const upTo = (last) => Array.from({ length: last }, (_, n) => n + 1);

test.serial('the last two are kept, and output 0 is the initial state', (t) => {
  t.deepEqual(checkpointsIn(whole), ['0000032.ckpt', '0000040.ckpt']);
  t.regex(readFileSync(path.join(whole, 'solution.pvd'), 'utf8'), /<Collection>\n<DataSet timestep="0" .*0000000\.vtu/);
});

test.serial('a damaged newest checkpoint falls back to the one before, and a torn row is dropped', async (t) => {
  const out = copyOf(t);
  damage(path.join(out, 'checkpoints/0000040.ckpt'));
  appendFileSync(path.join(out, 'history.csv'), '4');
  const { all } = await resume(out);
  t.regex(all('warning')[0].message, /0000040\.ckpt is damaged: its checksum does not match/);
  t.like(all('run.resumed'), [{ step: 32 }]);
  t.deepEqual(fingerprint(out), fingerprint(whole));
});

test.serial('any flipped bit or lost tail is noticed, and a later format is not mistaken for damage', async (t) => {
  const [good, file] = [readFileSync(path.join(whole, 'checkpoints/0000040.ckpt')), path.join(scratch(t), 'a.ckpt')];
  const place = fc.oneof(fc.nat(20), fc.nat(good.length - 1));
  const noticed = async (at, bit, cut) => {
    writeFileSync(file, cut ? good.subarray(0, at) : good.with(at, good[at] ^ (1 << bit)));
    await t.throwsAsync(readCheckpoint(file), { instanceOf: DamagedCheckpoint });
  };
  await fc.assert(fc.asyncProperty(place, fc.nat(7), fc.boolean(), noticed), { seed: 20, numRuns: 60 });
  const later = good.subarray(0, -32).with(8, 2);
  writeFileSync(file, Buffer.concat([later, createHash('sha256').update(later).digest()]));
  await t.throwsAsync(readCheckpoint(file), { name: 'InputError', message: /format 2.*Upgrade/ });
});

test.serial('a run continues on another number of ranks', async (t) => {
  const out = copyOf(t);
  rmSync(path.join(out, 'checkpoints/0000040.ckpt'));
  const { probes, ranks } = await resume(out, { ranks: 3 });
  t.is(ranks, 3);
  t.deepEqual(stepsIn(out), upTo(40));
  near(t, probes.middle.velocity[0], readSummary(whole).probes.middle.velocity[0], 1e-3);
});

test.serial('a raised end continues a finished run, and a changed monitor loses no column', async (t) => {
  const out = copyOf(t);
  const { time } = await resume(out, { set: ['time.end=2.1', 'monitors.probes={late: [1, 0.5, 0.5]}'] });
  t.is(time, 2.1);
  t.deepEqual(stepsIn(out), upTo(42));
  const [before, after] = readHistory(out).slice(39);
  t.like(before, { ...readHistory(whole)[39], 'late.u': '' });
  t.true(after['middle.u'] === '' && after['late.u'] > 0);
  t.deepEqual(
    readdirSync(path.join(out, 'fields')).map((name) => parseInt(name)),
    [0, 10, 20, 30, 40, 42],
  );
});

test.serial(
  'a steady run continues to the same bits when maxIterations is raised, and then stays as it is',
  async (t) => {
    const boundaries = { ...CASE.boundaries, xmin: { type: 'inlet', velocity: [1, 0, 0] } };
    const content = { ...CASE, boundaries, time: { mode: 'steady' }, output: {} };
    const [straight, out] = [scratch(t), scratch(t)];
    t.is((await resume(straight, { content })).status, 'converged');
    t.is((await resume(out, { content, set: ['time.maxIterations=3'] })).status, 'not-converged');
    await resume(out, { content });
    t.deepEqual(fingerprint(out), fingerprint(straight));
    t.deepEqual((await resume(out, { content })).all('step'), []);
    t.deepEqual(readSummary(out).residuals, readSummary(straight).residuals);
  },
);

test.serial('a resume that does not fit is refused by name, and changes nothing', async (t) => {
  const out = copyOf(t);
  const misfits = [
    [['mesh.box.cells=[6,3,2]'], /another mesh, with 324 tetrahedra where this one has 216/],
    [['mesh.box.max=[2.001,1,1]'], /another mesh, with as many tetrahedra/],
    [['boundaries.zmin={type: periodic, with: zmax}'], /another mesh/],
    [['time.mode=explicit'], /has time\.mode implicit, but the case has explicit/],
    [['species.dye.diffusivity=1', 'boundaries.xmin.dye=1'], /has the scalars none, but the case has dye/],
  ];
  for (const [set, message] of misfits) await t.throwsAsync(resume(out, { set }), { name: 'InputError', message });
  await t.throwsAsync(run(CASE, { out }), { message: /already holds results/ });
  t.deepEqual(fingerprint(out), fingerprint(whole));
  for (const name of checkpointsIn(out)) damage(path.join(out, 'checkpoints', name));
  await t.throwsAsync(resume(out), { message: /every checkpoint .* is damaged/ });
  rmSync(path.join(out, 'checkpoints'), { recursive: true });
  await t.throwsAsync(resume(out), { message: /a complete run, but no checkpoint/ });
  t.deepEqual(stepsIn(out), upTo(40));
});

const withFullDevice = existsSync('/dev/full') ? test.serial : test.serial.skip;

withFullDevice('a full disk is named, and harms no earlier checkpoint (skipped without /dev/full)', async (t) => {
  const out = copyOf(t);
  const hashes = (folder) => checkpointsIn(folder).map((name) => hashFile(path.join(folder, 'checkpoints', name)));
  symlinkSync('/dev/full', path.join(out, 'checkpoints/0000048.ckpt.part'));
  await t.throwsAsync(resume(out, { set: ['time.end=3'] }), {
    message: /0000048\.ckpt: cannot write: the disk is full/,
  });
  t.deepEqual(hashes(out), hashes(whole));
  t.like(readSummary(out), { status: 'failed', steps: 48 });
});

test.serial('a diverged state is not saved', async (t) => {
  const out = scratch(t);
  const set = ['time={mode: explicit, end: 1000, step: 2}', 'output={}', 'checkpoint={}'];
  t.is((await run(CASE, { out, set })).status, 'diverged');
  t.false(existsSync(path.join(out, 'checkpoints')));
});

test.serial('initial.from starts a new clock from the fields of an earlier result on the same mesh', async (t) => {
  const out = scratch(t);
  const from = (folder, ...set) => run({ ...CASE, initial: { from: folder } }, { out, set, overwrite: true });
  t.like(await from(whole, 'time.end=0.05', 'checkpoint={minutes: 1.0e-9}'), { status: 'finished', steps: 1 });
  const firstOutput = readFileSync(path.join(out, 'fields/0000000.vtu'));
  const lastOutput = readFileSync(path.join(whole, 'fields/0000040.vtu'));
  // The cells' velocities come last, but for their ranks.
  const velocities = (file) => file.subarray(-324 * (24 + 4));
  t.true(velocities(firstOutput).equals(velocities(lastOutput)));
  await t.throwsAsync(from(whole, 'mesh.box.cells=[3,3,3]'), { message: /initial\.from: .* is from another mesh/ });
  await t.throwsAsync(from(scratch(t)), { message: /initial\.from: .* holds no good checkpoint/ });
  await t.throwsAsync(from(out), { message: /would replace .* which it starts from/ });
});

test.serial('a checkpoint of format 1 opens, and its run continues', async (t) => {
  const { header, state } = await readCheckpoint(path.join(FIXTURE, 'checkpoints/0000002.ckpt'));
  t.like(header, { step: 2, time: 0.5, mode: 'implicit', mesh: { tetrahedra: 48 } });
  t.is(readField(state, 'pressure').length, 18);
  // The fluid coasts at 3 m/s, which only the checkpoint knows: the case as it is resumed starts at rest.
  const out = copyOf(t, FIXTURE);
  const { probes, steps } = await resume(out, {
    content: path.join(out, 'case.yaml'),
    set: ['time.end=1', 'initial={}'],
  });
  t.is(steps, 4);
  t.deepEqual(stepsIn(out), upTo(4));
  near(t, probes.centre.velocity[0], 3, 1e-6);
});
