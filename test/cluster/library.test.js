import { existsSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { InputError, check, run } from '../../dist/index.js';
import { CHANNEL, ENDLESS, isAlive, readSummary } from '../support/cluster.js';
import { scratch } from '../support/command.js';

test.serial('run() tells its events, and an AbortSignal ends it with a checkpoint', async (t) => {
  const [out, stopper, events] = [scratch(t), new AbortController(), []];
  const onEvent = (event) => events.push(event) && event.step === 3 && stopper.abort();
  const summary = await run(ENDLESS, { out, ranks: 2, signal: stopper.signal, onEvent });
  t.like(summary, { status: 'interrupted', ranks: 2 });
  t.like(readSummary(out), { status: 'interrupted', steps: summary.steps });
  const all = (name) => events.filter(({ event }) => event === name);
  t.deepEqual(
    all('step').map(({ step }) => step),
    Array.from({ length: summary.steps }, (_, n) => n + 1),
  );
  t.deepEqual([events[0].event, events.at(-1).event], ['run.started', 'run.finished']);
  t.true(
    all('rank.timing').some(({ rank, computeSeconds, waitSeconds }) => rank === 1 && computeSeconds * waitSeconds > 0),
  );
  t.is(all('checkpoint').at(-1).step, summary.steps);
  for (const file of [all('checkpoint').at(-1).file, 'report.html']) t.true(existsSync(path.join(out, file)));
  t.deepEqual(
    all('rank.joined').map(({ pid }) => isAlive(pid)),
    [false, false],
  );
});

test.serial('an abort before the ranks begin rejects with its reason, and writes nothing', async (t) => {
  const [out, stopper, reason] = [path.join(scratch(t), 'out'), new AbortController(), new Error('no longer needed')];
  const onEvent = ({ event }) => event === 'mesh.read' && stopper.abort(reason);
  await t.throwsAsync(run(CHANNEL, { out, signal: stopper.signal, onEvent }), { is: reason });
  await t.throwsAsync(run(CHANNEL, { out, signal: stopper.signal }), { is: reason });
  t.false(existsSync(out));
});

test.serial('a listener that throws ends the run in good order', async (t) => {
  const [out, error] = [scratch(t), new Error('a slip in the listener')];
  const onEvent = ({ event }) => {
    if (event === 'step') throw error;
  };
  await t.throwsAsync(run(ENDLESS, { out, onEvent }), { is: error });
  t.is(readSummary(out).status, 'interrupted');
});

(process.platform === 'linux' ? test.serial : test.skip)(
  'a folder takes one run at a time (needs Linux)',
  async (t) => {
    const [parent, link, stopper] = [scratch(t), path.join(scratch(t), 'link'), new AbortController()];
    symlinkSync(parent, link);
    const out = path.join(parent, 'out');
    let first;
    await new Promise((resolve) => {
      first = run(ENDLESS, { out, signal: stopper.signal, onEvent: ({ event }) => event === 'step' && resolve() });
    });
    const second = run(CHANNEL, { out: path.join(link, 'out'), overwrite: true });
    await t.throwsAsync(second, { instanceOf: InputError, message: /^Another run is writing to/ });
    stopper.abort();
    t.is((await first).status, 'interrupted');
    const summary = await run(CHANNEL, { out, overwrite: true, set: ['time.end=0.1'] });
    t.like(readSummary(out), { status: 'finished', wallSeconds: summary.wallSeconds });
    t.true(summary.timings.coordinator.phases.report > 0);
  },
);

test.serial('check() describes a case, and warns of a species that cannot settle', async (t) => {
  const heated = {
    mesh: { box: { cells: [2, 2, 2] } },
    fluid: { viscosity: 1 },
    species: { T: { diffusivity: 1 } },
    boundaries: { xmin: { type: 'wall', T: { flux: 1 } }, default: { type: 'wall' } },
  };
  const result = await check(heated);
  t.like(result, { tetrahedra: 48, case: { mode: 'steady', scalars: ['T'] } });
  t.regex(result.warnings.join(), /species.T: no boundary gives it a value/);
  for (const change of ['boundaries.default.T=0', 'sources.T=-T', 'time.end=1', 'boundaries.xmax={type: outlet}'])
    t.deepEqual((await check(heated, { set: [change] })).warnings, []);
  await t.throwsAsync(check(heated, { ranks: 0 }), { instanceOf: InputError, message: /^ranks must be/ });
});

test.serial('more ranks than the mesh can use: it runs on fewer, and says so', async (t) => {
  const warnings = [];
  const summary = await run(CHANNEL, {
    out: scratch(t),
    ranks: 100_000,
    set: ['mesh.box.cells=[3,1,1]', 'time.end=0.1'],
    onEvent: ({ message }) => warnings.push(message),
  });
  t.like(summary, { status: 'finished', ranks: 2, recoveries: 0 });
  t.true(warnings.includes('18 tetrahedra cannot occupy 100000 ranks; using 2.'));
});

test.serial('bad options are refused by name', async (t) => {
  const mistakes = [
    [{ ranks: 1.5 }, /^ranks must be/],
    [{ timeout: 0 }, /^timeout must be/],
    [{ retries: '2' }, /^retries must be/],
    [{ set: 'time.end=1' }, /^set must be a list/],
    [{ resume: true, overwrite: true }, /choose one/],
    [{ tlsCert: 'cert.pem' }, /--tls-key/],
    [{ hosts: 'no-such-file' }, /^no-such-file: cannot read the host file/],
  ];
  for (const [options, message] of mistakes)
    await t.throwsAsync(run(CHANNEL, { out: scratch(t), ...options }), { instanceOf: InputError, message });
});
