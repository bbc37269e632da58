import { cpSync, existsSync, mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import test from 'ava';
import { check, run } from '../../dist/index.js';
import { readMesh } from '../../dist/mesh/formats/read.js';
import { TORQUE, writeCouette } from '../support/adapt.js';
import { hashFile, readHistory, readSummary, start } from '../support/cluster.js';
import { scratch } from '../support/command.js';
import { chunks } from '../support/meshes.js';
import { readReport } from '../support/report.js';
import { near } from '../support/solve.js';

const home = mkdtempSync(path.join(tmpdir(), 'tetraflow-'));
const file = writeCouette(home, { checkpoint: { steps: 5 } });
const whole = path.join(home, 'whole');

test.before(() => run(file, { out: whole, ranks: 1 }));
test.after.always(() => rmSync(home, { recursive: true }));

function bitsOf(out) {
  const last = (folder) => `${folder}/${readdirSync(path.join(out, folder)).at(-1)}`;
  const files = ['history.csv', 'solution.pvd', 'adapted.msh', last('fields'), last('checkpoints')];
  return {
    ...Object.fromEntries(files.map((name) => [name, hashFile(path.join(out, name))])),
    summary: { ...readSummary(out), wallSeconds: 0, timings: 0, recoveries: 0 },
  };
}

function assertHonest(t, value, { error }, exact) {
  const off = Math.abs(value - exact);
  t.true(off <= error && error < 8 * off, `${value} ± ${error}, against ${exact}`);
}

test.serial('a ring of twelve segments gives the torque between circles, within an honest error', (t) => {
  const { status, forces, estimates, adapt, steps, mesh, warnings } = readSummary(whole);
  t.like({ status, adapt, warnings }, { status: 'converged', adapt: { status: 'met' } });
  const { extrapolated, error } = estimates.forces.shaft.moment;
  assertHonest(t, forces.shaft.moment[2], { error: error[2] }, TORQUE);
  t.true(error[2] <= 0.03 * -TORQUE);
  near(t, extrapolated[2], TORQUE, 0.007);
  // The force is zero, and is judged against the torque over the shaft's size.
  t.true(adapt.judged.find((value) => value.path[2] === 'total').scale > 0.1 * -TORQUE);
  t.is(adapt.levels.at(-1).tetrahedra, mesh.tetrahedra);
  t.deepEqual(
    readHistory(whole).map(({ step }) => Number(step)),
    Array.from({ length: steps }, (_, n) => n + 1),
  );
  t.is(readdirSync(path.join(whole, 'fields')).length, 1);
});

test.serial('the report plots the torque against the mesh size, with its band', (t) => {
  const { charts, html } = readReport(whole);
  const { x, series, band } = charts.refinement.find(({ title }) => title === 'shaft moment z');
  t.is(series[0].values[1], readSummary(whole).forces.shaft.moment[2]);
  t.true(x[0] === 0 && band[0] < TORQUE && TORQUE < band[1]);
  t.regex(html, /The tolerance of 3% is met/);
  t.regex(html, /<div id="mesh">/);
});

test.serial('the saved mesh is 2D, and a further run on it starts from the fields', async (t) => {
  const set = ['adapt=null', 'mesh=whole/adapted.msh'];
  t.like(await check(file, { set }), { dimensions: 2, volumes: { gap: { number: 3 } } });
  await t.throwsAsync(run(file, { out: whole, set, overwrite: true }), { message: /would replace .* its mesh/ });
  const further = await run(file, { out: scratch(t), ranks: 1, set: [...set, 'initial.from=whole'] });
  t.true(further.steps < 4);
  near(t, further.forces.shaft.moment[2], readSummary(whole).forces.shaft.moment[2], 1e-4);
});

test.serial(
  'a run that is killed while it refines, and again on the finer mesh, resumes to the same bits',
  async (t) => {
    const out = scratch(t);
    const second = readSummary(whole)
      .adapt.levels.slice(0, 2)
      .reduce((sum, { steps }) => sum + steps, 0);
    for (const [name, fits] of [
      ['mesh.solved', ({ refinements }) => refinements === 1],
      ['checkpoint', ({ step }) => step > second],
    ]) {
      const job = start(t, ['run', file, '--out', out, '--ranks', 1, '--resume']);
      await job.until(name, fits);
      job.child.kill('SIGKILL');
      await job.ended;
    }
    await run(file, { out, ranks: 1, resume: true });
    t.deepEqual(bitsOf(out), bitsOf(whole));
  },
);

test.serial('a rank that is lost between two meshes or on a new one changes no bit', async (t) => {
  const out = scratch(t);
  let pid;
  let strikes = 0;
  const onEvent = (event) => {
    if (event.event === 'rank.joined') ({ pid } = event);
    const { levels } = readSummary(whole).adapt;
    const due = [event.event === 'mesh.solved', event.event === 'step' && event.step > levels[0].steps][strikes];
    if (due && ++strikes) process.kill(pid, 'SIGKILL');
  };
  t.is((await run(file, { out, ranks: 1, onEvent })).recoveries, 2);
  t.deepEqual(bitsOf(out), bitsOf(whole));
});

test.serial('an interruption between two meshes keeps the results of the last', async (t) => {
  const out = scratch(t);
  const stopper = new AbortController();
  const onEvent = ({ event, refinements }) => event === 'mesh.solved' && refinements === 1 && stopper.abort();
  const stopped = await run(file, { out, ranks: 1, onEvent, signal: stopper.signal });
  t.like(stopped, { status: 'interrupted', adapt: { status: 'stopped' } });
  t.is(stopped.forces.shaft.moment[2], readSummary(whole).adapt.levels[1].forces.shaft.moment[2]);
  await t.throwsAsync(run(file, { out, resume: true, set: ['adapt=null'] }), { message: /from a run with adapt/ });
});

test.serial('a stored run opens, and goes on to a tighter tolerance', async (t) => {
  const out = scratch(t);
  cpSync('test/fixtures/adapt-v1', out, { recursive: true });
  const { adapt, forces, estimates } = await run(path.join(out, 'case.json'), {
    out,
    ranks: 1,
    resume: true,
    set: ['adapt={tolerance: 0.04}'],
  });
  t.is(adapt.status, 'met');
  t.is(adapt.levels[0].tetrahedra, 144);
  assertHonest(t, forces.shaft.moment[2], { error: estimates.forces.shaft.moment.error[2] }, TORQUE);
});

test.serial('on two ranks in 3D, maxTetrahedra ends the loop, which says so and still holds the answers', async (t) => {
  const out = scratch(t);
  const duct = {
    mesh: { box: { cells: [2, 3, 3] } },
    fluid: { viscosity: 1 },
    species: { T: { diffusivity: 1 } },
    sources: { momentum: [1, 0, 0], T: 1 },
    boundaries: { xmin: { type: 'periodic', with: 'xmax' }, default: { type: 'wall', T: 0 } },
    monitors: { integrals: { flow: 'u', heat: 'T' }, probes: { middle: [0.5, 0.5, 0.5] } },
    adapt: { tolerance: 0.001, maxTetrahedra: 1200 },
    checkpoint: false,
  };
  const { adapt, warnings, mesh, integrals, probes, estimates } = await run(duct, { out, ranks: 2 });
  t.is(adapt.status, 'max-tetrahedra');
  t.regex(warnings.join(), /tolerance of 0.1% is not met: adapt.maxTetrahedra/);
  t.true(mesh.tetrahedra <= 1200 && mesh.tetrahedra > 900);
  // The series for a square duct.
  for (const name of ['flow', 'heat']) assertHonest(t, integrals[name], estimates.integrals[name], 0.0351443);
  t.true(Math.abs(probes.middle.T - 0.0736714) < estimates.probes.middle.T.error);
  t.false(existsSync(path.join(out, 'checkpoints')));
  t.regex(readFileSync(path.join(out, 'report.html'), 'utf8'), /is not met/);
});

test.serial(
  'a layer between slip planes is refined in its plane, and gives the pressure of Poiseuille flow',
  async (t) => {
    const channel = {
      mesh: { box: { max: [2, 1, 1], cells: [3, 1, 2] } },
      fluid: { viscosity: 0.1 },
      boundaries: {
        xmin: { type: 'inlet', velocity: ['6*z*(1 - z)', 0, 0] },
        xmax: { type: 'outlet' },
        ymin: { type: 'slip' },
        ymax: { type: 'slip' },
        default: { type: 'wall' },
      },
      monitors: { patches: { entry: { patches: ['xmin'] } } },
      adapt: { tolerance: 0.05 },
      checkpoint: false,
    };
    const out = scratch(t);
    const { patches, estimates, adapt } = await run(channel, { out, ranks: 1 });
    t.is(adapt.status, 'met');
    assertHonest(t, patches.entry.pressure, estimates.patches.entry.pressure, 2.4);
    const { points } = await readMesh(path.join(out, 'adapted.msh'));
    t.true(points.every((value, at) => at % 3 !== 1 || value === 0 || value === 1));
  },
);

test.serial('a zone that the first mesh follows keeps its faces', async (t) => {
  const filter = {
    mesh: { box: { max: [3, 1, 1], cells: [3, 2, 2] } },
    fluid: { viscosity: 0.1 },
    zones: { filter: { where: 'x > 1 && x < 2', porous: { darcy: 100 } } },
    boundaries: { xmin: { type: 'inlet', velocity: [1, 0, 0] }, xmax: { type: 'outlet' }, default: { type: 'slip' } },
    monitors: { probes: { ahead: [0.3, 0.4, 0.5] } },
    adapt: { tolerance: 0.02, maxTetrahedra: 600 },
    checkpoint: false,
  };
  const out = scratch(t);
  const { probes, estimates } = await run(filter, { out, ranks: 1 });
  t.true(Math.abs(probes.ahead.pressure - 10) <= estimates.probes.ahead.pressure.error);
  const { points, tetrahedra } = await readMesh(path.join(out, 'adapted.msh'));
  const spans = chunks([...tetrahedra], 4).map((corners) => corners.map((point) => points[3 * point]));
  t.true(spans.length > 200);
  t.true(spans.every((xs) => Math.ceil(Math.max(...xs) - 1e-9) - Math.floor(Math.min(...xs) + 1e-9) === 1));
});

test('only a steady case with something to measure can adapt', async (t) => {
  await t.throwsAsync(check(file, { set: ['time.end=1'] }), { message: /adapt: only a steady run/ });
  await t.throwsAsync(check(file, { set: ['monitors=null'] }), { message: /adapt: there is nothing to judge/ });
  await t.throwsAsync(check(file, { set: ['adapt.tolerance=1'] }), { message: /adapt.tolerance/ });
});
