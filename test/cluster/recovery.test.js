import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import test from 'ava';
import {
  CHANNEL,
  ENDLESS,
  allEnd,
  fingerprint,
  isAlive,
  readHistory,
  readSummary,
  start,
  writeCase,
} from '../support/cluster.js';
import { scratch } from '../support/command.js';
import { relay } from '../support/network.js';
import { near } from '../support/solve.js';

const MEDDLER = {
  TETRAFLOW_UNBUNDLED: '1',
  NODE_OPTIONS: `--import=${new URL('../support/meddler.js', import.meta.url)}`,
};
const folder = mkdtempSync(path.join(tmpdir(), 'tetraflow-'));
const [channel, endless] = [writeCase(folder, CHANNEL), writeCase(folder, ENDLESS, 'endless.json')];
let undisturbed;

test.before(async (t) => {
  t.is(await start(null, ['run', channel, '--ranks', 2, '--out', folder]).ended, 0);
  undisturbed = fingerprint(folder);
});
test.after.always(() => rmSync(folder, { recursive: true }));

const pidsOf = (job) => job.all('rank.joined').map(({ pid }) => pid);

/** Holds a run at these steps. `at` waits for one of them, does something there, and lets the run go on. */
function gates(t, ...steps) {
  const GATES = scratch(t);
  for (const step of steps) writeFileSync(path.join(GATES, String(step)), '');
  return {
    env: { ...MEDDLER, GATES },
    async at(job, step, action) {
      await job.until('step', (event) => event.step === step);
      action();
      rmSync(path.join(GATES, String(step)));
    },
  };
}

function run(t, file, flags = [], env = {}) {
  const out = scratch(t);
  return Object.assign(start(t, ['run', file, '--ranks', 2, '--out', out, ...flags], { env }), { out });
}

test.serial('ranks that are killed in set-up, frozen, and told to end leave no trace in the results', async (t) => {
  const { env, at } = gates(t, 11, 19);
  const job = run(t, channel, ['--timeout', 1], env);
  process.kill((await job.until('rank.joined')).pid, 'SIGKILL');
  await at(job, 11, () => process.kill(job.pidOf(1), 'SIGSTOP'));
  await at(job, 19, () => process.kill(job.pidOf(0), 'SIGTERM'));
  t.is(await job.ended, 0);
  const reasons = job.all('rank.lost').map(({ reason }) => reason);
  t.regex(reasons.join(), /(SIGKILL|closed|ECONNRESET|EPIPE).*nothing was heard from it for 1 s.*it was told to end/);
  t.true(readSummary(job.out).recoveries >= 3);
  t.deepEqual(fingerprint(job.out), undisturbed);
  t.deepEqual(pidsOf(job).filter(isAlive), []);
});

test.serial('WebSockets give the bits that shared memory gives, also after a loss', async (t) => {
  const { env, at } = gates(t, 11);
  const job = run(t, channel, ['--transport', 'websocket'], env);
  await at(job, 11, () => process.kill(job.pidOf(1), 'SIGKILL'));
  t.is(await job.ended, 0);
  t.like(readSummary(job.out), { transport: 'websocket', recoveries: 1 });
  t.is(readSummary(folder).transport, process.platform === 'linux' ? 'shared-memory' : 'websocket');
  t.deepEqual(fingerprint(job.out), undisturbed);
});

function coordinate(t, ...flags) {
  const out = scratch(t);
  return Object.assign(start(t, ['coordinator', channel, '--listen', '127.0.0.1:0', '--out', out, ...flags]), { out });
}

test.serial('one command runs several ranks, and replaces one that is killed or told to end', async (t) => {
  const job = coordinate(t, '--ranks', 2);
  const { url } = await job.until('coordinator.listening');
  const { env, at } = gates(t, 11, 19);
  const group = start(t, ['rank', '--coordinator', url, '--count', 2], { env });
  await at(job, 11, () => process.kill(job.pidOf(1), 'SIGKILL'));
  await at(job, 19, () => process.kill(job.pidOf(0), 'SIGTERM'));
  t.deepEqual(await Promise.all([job.ended, group.ended]), [0, 0]);
  t.is(readSummary(job.out).recoveries, 2);
  t.deepEqual(fingerprint(job.out), undisturbed);
  t.deepEqual(pidsOf(job).filter(isAlive), []);
});

test.serial('with --min-ranks, a rank that never comes back costs a shrink, and not the run', async (t) => {
  const job = coordinate(t, '--ranks', 3, '--min-ranks', 2, '--wait', 3);
  const { url } = await job.until('coordinator.listening');
  const { env, at } = gates(t, 11);
  const ranks = [0, 1, 2].map((index) => start(t, ['rank', '--coordinator', url, '--index', index], { env }));
  await at(job, 11, () => ranks[0].child.kill('SIGKILL'));
  t.deepEqual(await Promise.all([job, ...ranks].map(({ ended }) => ended)), [0, 'SIGKILL', 0, 0]);
  t.like(job.all('run.resized').at(-1), { ranks: 2, previous: 3 });
  t.like(job.all('run.recovered').at(-1), { step: 8 });
  const { ranks: count, steps, probes } = readSummary(job.out);
  t.deepEqual([count, steps, readHistory(job.out).length], [2, 40, 40]);
  near(t, probes.middle.velocity[0], undisturbed.summary.probes.middle.velocity[0], 1e-3);
});

test.serial('a rank whose link is cut joins again by itself', async (t) => {
  const job = coordinate(t, '--ranks', 2, '--timeout', 1);
  const { url } = await job.until('coordinator.listening');
  const wire = await relay(t, new URL(url).port);
  const { env, at } = gates(t, 11);
  const ranks = [url, wire.url].map((address) => start(t, ['rank', '--coordinator', address], { env }));
  await at(job, 11, wire.cut);
  t.deepEqual(await Promise.all([job, ...ranks].map(({ ended }) => ended)), [0, 0, 0]);
  t.like(job.all('rank.lost')[0], { pid: ranks[1].child.pid });
  t.not(ranks[1].all('coordinator.lost').length, 0);
  t.deepEqual(fingerprint(job.out), undisturbed);
});

test.serial('a killed coordinator leaves no rank, and a resume gives the same bits', async (t) => {
  const { env, at } = gates(t, 11);
  const job = run(t, channel, [], env);
  await at(job, 11, () => job.child.kill('SIGKILL'));
  t.is(await job.ended, 'SIGKILL');
  t.true(await allEnd(pidsOf(job)));
  const resumed = start(t, ['run', channel, '--ranks', 2, '--out', job.out, '--resume']);
  t.is(await resumed.ended, 0);
  t.is(resumed.all('step')[0].step, resumed.all('run.resumed')[0].step + 1);
  t.deepEqual(fingerprint(job.out), undisturbed);
});

test.serial('SIGINT to the whole group and then SIGTERM each write a checkpoint, and lose nothing', async (t) => {
  const args = ['run', channel, '--ranks', 2, '--out', scratch(t), '--resume'];
  for (const [signal, code, step] of [
    ['SIGINT', 130, 3],
    ['SIGTERM', 143, 25],
  ]) {
    const { env, at } = gates(t, step);
    const job = start(t, args, { detached: true, env });
    await at(job, step, () => process.kill(signal === 'SIGINT' ? -job.child.pid : job.child.pid, signal));
    t.is(await job.ended, code);
    t.like(readSummary(args[5]), { status: 'interrupted', recoveries: 0, steps: job.all('checkpoint').at(-1).step });
    t.is(job.all('checkpoint').at(-1).step, job.all('step').at(-1).step);
    t.deepEqual(pidsOf(job).filter(isAlive), []);
  }
  t.is(await start(t, args).ended, 0);
  t.deepEqual(fingerprint(args[5]), undisturbed);
});

test.serial('a rank and a coordinator that compute for longer than the timeout are not taken for dead', async (t) => {
  const job = run(t, endless, ['--timeout', 1.5], { ...MEDDLER, BUSY_SECONDS: '2.7' });
  await job.until('checkpoint');
  for (const pid of [job.pidOf(1), job.child.pid]) {
    process.kill(pid, 'SIGUSR2');
    const { time } = job.events.at(-1);
    await job.next('checkpoint', (event) => event.time > time + 2700);
  }
  job.child.kill('SIGTERM');
  t.is(await job.ended, 143);
  t.deepEqual([...job.all('rank.lost'), ...job.all('link.lost')], []);
});

test.serial('past its retries a run ends with code 4, the cause, and a summary that says so', async (t) => {
  const job = run(t, endless, ['--retries', 1, '--set', 'checkpoint=false']);
  await job.until('step');
  process.kill(job.pidOf(1), 'SIGKILL');
  t.like(await job.next('run.recovered'), { step: 0 });
  await job.next('step');
  process.kill(job.pidOf(1), 'SIGKILL');
  t.is(await job.ended, 4);
  t.regex(job.stderr, /^error: Rank \d on .+ Gave up after 1 retry without a new checkpoint\.\n$/);
  t.like(readSummary(job.out), {
    status: 'failed',
    message: job.stderr.slice(7, -1),
    steps: readHistory(job.out).length,
  });
  t.like(job.events.at(-1), { event: 'run.finished', status: 'failed' });
  t.deepEqual(pidsOf(job).filter(isAlive), []);
});

test.serial('an error on one rank ends every process, with that one message', async (t) => {
  const job = run(t, channel, [], { ...MEDDLER, FAILING_RANK: '1' });
  t.is(await job.ended, 4);
  t.regex(job.stderr, /^error: Rank 1 on \S+ failed: out of luck\n$/);
  t.is(readSummary(job.out).status, 'failed');
  t.regex(readFileSync(path.join(job.out, 'report.html'), 'utf8'), /out of luck/);
  t.deepEqual(pidsOf(job).filter(isAlive), []);
});

test.serial('outside ranks end when their coordinator is killed, even in the midst of computing', async (t) => {
  const job = start(t, [
    'coordinator',
    endless,
    '--ranks',
    2,
    '--listen',
    '127.0.0.1:0',
    '--out',
    scratch(t),
    '--timeout',
    1,
  ]);
  const { url } = await job.until('coordinator.listening');
  const env = { ...MEDDLER, BUSY_SECONDS: '600' };
  const [idle, busy] = [0, 1].map(() => start(t, ['rank', '--coordinator', url], { env }));
  await job.until('step');
  busy.child.kill('SIGUSR2');
  job.child.kill('SIGKILL');
  t.is(await idle.ended, 4);
  t.regex(idle.stderr, /^error: The coordinator was lost .* did not return within 1 s/);
  t.is(await busy.ended, 4);
});
