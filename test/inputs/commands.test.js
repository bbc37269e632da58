import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { loadCase } from '../../dist/case/load.js';
import { writeStarter } from '../../dist/case/starter.js';
import { check } from '../../dist/coordinator/check.js';
import { PLUG_FLOW, saveCase } from '../support/cases.js';
import { scratch, tetraflow } from '../support/command.js';
import { boxModel, topologyOf, writeGmsh } from '../support/meshes.js';
import { near, solve } from '../support/solve.js';

const DUCT = path.resolve('test/fixtures/meshes/duct-41.msh');

function inCaseFolder(t, command, ...set) {
  const cwd = path.dirname(saveCase(t, PLUG_FLOW));
  return tetraflow([command, 'case.yaml', '--ranks', '2', ...set.flatMap((setting) => ['--set', setting])], { cwd });
}

test('check describes a mesh, as JSON and as text', async (t) => {
  const result = JSON.parse((await tetraflow(['check', DUCT, '--json', '--ranks', '2'])).stdout);
  t.like(result, {
    vertices: 14,
    tetrahedra: 24,
    patches: { inlet: { faces: 4, extent: { max: [0, 1, 1] } } },
    partition: { ranks: 2 },
  });
  near(t, result.volume, 2, 1e-12);
  near(t, result.patches[7].area, 4, 1e-12);
  t.true(result.partition.cutFaces > 0 && result.memory.total > result.memory.perRank);
  const { code, stdout } = await tetraflow(['check', DUCT]);
  t.is(code, 0);
  t.regex(stdout, /Extent +2 × 1 × 1 m/);
  t.regex(stdout, /côté aval +2 +4 +1 +\(2, 0, 0\) to \(2, 1, 1\)/);
});

test('check finds the worst cell', async (t) => {
  const model = boxModel([4, 4, 4]);
  const file = path.join(scratch(t), 'mesh');
  writeFileSync(file, writeGmsh(model));
  // A sixth of the unit cube, with edges 1, 1, 1, √2, √2 and √3.
  near(t, (await check(file)).quality.mean, Math.SQRT2 / (10 / 6) ** 1.5, 1e-12);
  model.points[62] = [0.745, 0.5, 0.5];
  writeFileSync(file, writeGmsh(model));
  const { quality, warnings } = await check(file);
  t.true(Math.hypot(...quality.worst[0].centre.map((value, axis) => value - model.points[62][axis])) < 0.25);
  t.regex(warnings.join(), /quality below/);
});

test('init writes a case that runs, points editors at the schema, and overwrites nothing', async (t) => {
  const cwd = scratch(t);
  const names = { 1: 'Inlet', 2: 'the outlet', 5: 'symmetry' };
  writeFileSync(path.join(cwd, 'duct.msh'), writeGmsh({ ...boxModel([4, 3, 3], { max: [2000, 1000, 1000] }), names }));
  t.is((await tetraflow(['init', 'duct.msh', '--scale', '0.001'], { cwd })).code, 0);
  const file = path.join(cwd, 'case.yaml');
  const text = readFileSync(file, 'utf8');
  t.true(existsSync(fileURLToPath(/^# yaml-language-server: \$schema=(.*)/.exec(text)[1])));
  const { status, fluxes } = await solve(file);
  t.is(status, 'converged');
  near(t, fluxes['the outlet'].volume, 1, 1e-4);

  t.like(await tetraflow(['init', DUCT], { cwd }), { code: 2 });
  t.is(readFileSync(file, 'utf8'), text);
  writeFileSync(
    file,
    text.replace(/# monitors:.*/s, (block) => block.replace(/^# /gm, '')),
  );
  await t.notThrowsAsync(check(file));
});

test('init keeps awkward names as text, and leaves overlapping groups out', async (t) => {
  const names = { 1: 'a: b # c', 2: 'true', 3: '1e3', 4: "*it's\x1b", 5: '007', 6: 'default' };
  const awkward = writeGmsh({ ...boxModel(), names });
  const file = saveCase(t, writeStarter(topologyOf(awkward), 'my #1.msh').text, { 'my #1.msh': awkward });
  t.deepEqual(Object.keys((await loadCase(file)).data.boundaries), Object.values(names));
  await t.notThrowsAsync(check(file));
  await t.notThrowsAsync(check(saveCase(t, writeStarter(topologyOf(readFileSync(DUCT)), DUCT).text)));
});

test('example lists every example, copies one, and overwrites nothing', async (t) => {
  const cwd = scratch(t);
  const { stdout } = await tetraflow(['example']);
  for (const name of readdirSync('examples').filter((folder) => existsSync(`examples/${folder}/case.yaml`))) {
    t.regex(stdout, new RegExp(`^${name} +\\w`, 'm'));
    t.deepEqual((await loadCase(`examples/${name}/case.yaml`)).warnings, []);
  }
  t.is((await tetraflow(['example', 'cylinder'], { cwd })).code, 0);
  t.is((await check(path.join(cwd, 'cylinder/case.yaml'))).tetrahedra, 48049);
  t.regex((await tetraflow(['example', 'cylinder'], { cwd })).stderr, /exists already/);
  t.like(await tetraflow(['example', 'cylnder'], { cwd }), {
    code: 2,
    stderr: 'error: there is no example "cylnder". Did you mean "cylinder"?\n',
  });
});

for (const command of ['run', 'check']) {
  test(`${command} stops at an expression that is NaN, before any step`, async (t) => {
    const { code, stderr, events } = await inCaseFolder(t, command, 'boundaries.xmin.velocity=[sqrt(y - 0.5), 0, 0]');
    t.is(code, 2);
    t.regex(stderr, /^error: .*boundaries.xmin.velocity.* is NaN at \(0, 0\.\d+, 0\.\d+\), t = 0\.\n$/);
    t.false(events.some(({ event }) => event === 'step'));
  });

  test(`${command} refuses an outflow that is far from the inflow, with both`, async (t) => {
    const { code, stderr } = await inCaseFolder(t, command, 'boundaries.xmax={type: inlet, flowRate: -0.3}');
    t.is(code, 2);
    t.regex(stderr, /an inflow of 0.5000 m³\/s and an outflow of 0.3000 m³\/s/);
  });
}

test('run corrects and logs a small mismatch of fluxes, and logs the warnings of the case', async (t) => {
  const set = ['boundaries.xmax={type: inlet, velocity: [U*pi/2*sin(pi*y), 0, 0]}', 'fluid.viscosity=1', 'time.cfl=1'];
  const { code, events } = await inCaseFolder(t, 'run', ...set);
  t.is(code, 0);
  const warnings = events
    .filter(({ event }) => event === 'warning')
    .map(({ message }) => message)
    .join();
  t.regex(warnings, /scaled to agree/);
  t.regex(warnings, /time.cfl: ignored/);
  t.is((await inCaseFolder(t, 'check', ...set)).code, 0);
});

test('run leaves earlier results alone', async (t) => {
  const cwd = path.dirname(saveCase(t, PLUG_FLOW));
  const run = (...flags) => tetraflow(['run', 'case.yaml', '--out', 'out', ...flags], { cwd });
  const summary = () => readFileSync(path.join(cwd, 'out/summary.json'), 'utf8');
  t.is((await run()).code, 0);
  const first = summary();
  const { code, stderr } = await run('--set', 'constants.U=1');
  t.deepEqual([code, summary()], [2, first]);
  t.regex(stderr, /--overwrite/);
  t.is((await run('--set', 'constants.U=1', '--overwrite')).code, 0);
  near(t, JSON.parse(summary()).fluxes.xmax.volume, 1, 1e-4);
});
