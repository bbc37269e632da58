import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { ENTRIES, compileBundle } from '../../dist/bundle.js';
import { CHANNEL, ENDLESS, readSummary, start, watch, writeCase } from '../support/cluster.js';
import { COMMAND, scratch } from '../support/command.js';
import { badCallers, freePort } from '../support/network.js';

const TOKEN = 'a-token-for-this-test';
const BRIEF = { ...CHANNEL, time: { ...CHANNEL.time, end: 0.1 } };

/** Stands in for ssh: runs the command here, with an empty environment, unless the host is called `down`. */
function hostFlags(folder, hosts) {
  const [ssh, file] = ['ssh.sh', 'hosts'].map((name) => path.join(folder, name));
  const script = `echo "$@" >> "$0.log"; shift $(($# - 2))
    if [ "$1" = down ]; then echo 'ssh: No route to host' >&2; exit 255; fi
    exec env -i PATH="$PATH" sh -c "$2"`;
  writeFileSync(ssh, script);
  writeFileSync(file, hosts);
  return ['--hosts', file, '--ssh', `sh '${ssh}'`, '--listen', '127.0.0.1:0'];
}

test.serial('ranks may start first; the run shrugs off bad callers, shows its state, and uses a spare', async (t) => {
  const [out, port] = [scratch(t), await freePort()];
  const [url, env] = [`ws://127.0.0.1:${port}`, { TETRAFLOW_TOKEN: TOKEN }];
  const rank = (variables) => start(t, ['rank', '--coordinator', url], { env: { ...env, ...variables } });
  const ranks = [rank({ JOB_COMPLETION_INDEX: '0' }), rank({ SLURM_PROCID: '1', TETRAFLOW_TOKEN: `${TOKEN}\n` })];
  await Promise.all(ranks.map((early) => early.until('rank.waiting')));
  const flags = ['--ranks', 2, '--listen', `127.0.0.1:${port}`, '--out', out, '--timeout', 2];
  const job = start(t, ['coordinator', writeCase(out, ENDLESS), ...flags], { env });
  await job.until('checkpoint');
  t.deepEqual(
    [job.pidOf(0), job.pidOf(1)],
    ranks.map(({ child }) => child.pid),
  );

  const [spare, wrong, callers] = [rank(), rank({ TETRAFLOW_TOKEN: 'wrong' }), badCallers(url, TOKEN)];
  await Promise.all(Object.values(callers));
  for (const expected of Object.keys(callers))
    await job.until('connection.refused', ({ reason }) => reason === expected);
  t.is(await wrong.ended, 2);
  t.regex(wrong.stderr, /refused the token/);
  await job.until('spare.joined');

  const get = (route, init) => fetch(`http://127.0.0.1:${port}${route}`, init);
  t.like(await (await get('/healthz')).json(), {
    status: 'ok',
    phase: 'solving',
    ranks: 2,
    ranksJoined: 2,
    recoveries: 0,
  });
  const metrics = await (await get('/metrics')).text();
  for (const name of [
    'step',
    'residual{field="velocity"}',
    'rank_compute_seconds_total{rank="1"}',
    'connections_refused_total',
  ])
    t.true(Number(metrics.split(`\ntetraflow_${name} `)[1].split('\n')[0]) > 0, name);
  t.is((await get('/other')).status, 404);
  t.is((await get('/pulse/1', { method: 'POST' })).status, 401);

  ranks[0].child.kill('SIGKILL');
  await job.next('run.recovered');
  t.is(job.pidOf(0), spare.child.pid);
  await job.next('step');
  job.child.kill('SIGTERM');
  t.deepEqual(await Promise.all([job, ranks[1], spare].map(({ ended }) => ended)), [143, 143, 143]);
  for (const { stdout, stderr } of [job, spare, ...ranks]) t.false((stdout + stderr).includes(TOKEN));

  const documented = readFileSync(new URL('../../docs/events.md', import.meta.url), 'utf8').split('\n');
  for (const { event, level, time, runId, ...fields } of job.events) {
    const row = documented.find((line) => line.startsWith(`| \`${event}\``));
    t.true(level > 0 && time > 0 && runId === job.events[0].runId);
    t.deepEqual(
      Object.keys(fields).filter((field) => !row.includes(`\`${field}\``)),
      [],
      event,
    );
  }
});

test.serial('neither side waits for ever, and a coordinator needs a token beyond loopback', async (t) => {
  const folder = scratch(t);
  const [file, out] = [writeCase(folder), path.join(folder, 'out')];
  const coordinator = (listen) =>
    start(t, ['coordinator', file, '--ranks', 2, '--out', out, '--listen', listen, '--wait', 0.1]);
  const lonely = ['rank', '--coordinator', `127.0.0.1:${await freePort()}`, '--wait', 0.1];
  const rank = start(t, lonely);
  const jobs = [coordinator('127.0.0.1:0'), coordinator('0.0.0.0:0'), rank, start(t, [...lonely, '--restartable'])];
  t.deepEqual(await Promise.all(jobs.map(({ ended }) => ended)), [4, 2, 4, 0]);
  t.is(jobs[0].stderr, 'error: Gave up after waiting 0.1 s for rank 0, 1 to join.\n');
  t.regex(jobs[1].stderr, /needs a token. Set TETRAFLOW_TOKEN/);
  t.regex(rank.stderr, /No coordinator answered within 0.1 s/);
  t.false(existsSync(out));
});

test.serial('a host file starts a rank a slot, moves one whose host is down, and shows no token', async (t) => {
  const out = scratch(t);
  const args = ['run', writeCase(out, BRIEF), '--out', out, ...hostFlags(out, 'up slots=1\ndown\n')];
  const job = start(t, args, { env: { TETRAFLOW_TOKEN: TOKEN } });
  t.is(await job.ended, 0);
  t.like(job.all('rank.lost'), [{ rank: 1, host: 'down', reason: 'it ended with code 255: ssh: No route to host' }]);
  t.like(readSummary(out), { status: 'finished', ranks: 2 });
  t.notRegex(readFileSync(path.join(out, 'ssh.sh.log'), 'utf8'), new RegExp(TOKEN));
});

test.serial("when no host can be reached, ssh's own words are the cause", async (t) => {
  const out = scratch(t);
  const job = start(t, ['run', writeCase(out, BRIEF), '--out', out, ...hostFlags(out, 'down')]);
  t.is(await job.ended, 4);
  t.regex(job.stderr, /^error: Rank 0 on down was lost: .*No route to host\. Gave up after 5 retries/);
});

test.serial('with --min-ranks, a process that will not start is given up', async (t) => {
  const out = scratch(t);
  // Only the first caller gets in.
  const remote = `mkdir '${out}/taken' && '${process.execPath}' '${COMMAND}'`;
  const flags = ['--min-ranks', 1, '--retries', 1, '--remote-command', remote, ...hostFlags(out, 'up slots=2')];
  const job = start(t, ['run', writeCase(out, BRIEF), '--out', out, ...flags]);
  t.is(await job.ended, 0, job.stderr);
  t.like(readSummary(out), { status: 'finished', ranks: 1 });
});

const onLinux = process.platform === 'linux' ? test.serial : test.serial.skip;

onLinux('under ulimit -v, the run says what a rank needs', async (t) => {
  const out = scratch(t);
  const command = [process.execPath, COMMAND, 'run', writeCase(out, BRIEF), '--out', out];
  const job = watch(['sh', '-c', 'ulimit -v 4194304 && exec "$@"', 'sh', ...command]);
  t.is(await job.ended, 2);
  t.regex(job.stderr, /^error: A rank needs about 12 GiB of address space.* ulimit -v allows 4\.0 GiB.*\n$/);
});

const withOpenssl = spawnSync('openssl', ['version']).status === 0 ? test.serial : test.serial.skip;

withOpenssl('TLS needs a certificate that the rank trusts (skipped without openssl)', async (t) => {
  const out = scratch(t);
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => path.join(out, name));
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  spawnSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key]);
  const flags = [writeCase(out, BRIEF), '--out', out, '--overwrite', '--tls-cert', cert, '--tls-key', key];
  const job = start(t, ['coordinator', ...flags, '--ranks', 2, '--listen', '127.0.0.1:0']);
  const { url } = await job.until('coordinator.listening');
  t.regex(url, /^wss:/);
  const doubter = start(t, ['rank', '--coordinator', url]);
  t.is(await doubter.ended, 2);
  t.regex(doubter.stderr, /certificate .* is not trusted/);
  const ranks = [0, 1].map(() => start(t, ['rank', '--coordinator', url, '--tls-ca', cert]));
  t.deepEqual(await Promise.all([job, ...ranks].map(({ ended }) => ended)), [0, 0, 0]);
  t.is(await start(t, ['run', ...flags, '--ranks', 1]).ended, 0);
});

test('the bundles start from the bytecode that the build has saved', (t) => {
  for (const entry of ENTRIES) t.false(compileBundle(entry).cachedDataRejected);
});
