import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import test from 'ava';
import { verify } from '../dist/verify/verify.js';
import { scratch, tetraflow } from './support/command.js';

/** A decaying Taylor–Green vortex. */
const VORTEX = {
  mesh: { box: { cells: [3, 3, 3] } },
  fluid: { viscosity: 0.1 },
  time: { mode: 'implicit', end: 0.2, step: 0.05 },
  boundaries: { default: { type: 'exact' } },
  exact: {
    velocity: ['sin(x)*cos(y)*exp(-0.2*t)', '-cos(x)*sin(y)*exp(-0.2*t)', 0],
    pressure: '(cos(2*x) + cos(2*y))/4*exp(-0.4*t)',
  },
};

/** Runs the command in a folder that is also its temporary one, and lists what it left there. */
async function command(t, ...args) {
  const folder = scratch(t);
  const cwd = path.join(folder, 'work');
  mkdirSync(cwd);
  writeFileSync(path.join(folder, 'vortex.json'), JSON.stringify(VORTEX));
  const result = await tetraflow(['verify', '../vortex.json', ...args], { cwd, env: { TMPDIR: cwd } });
  return { ...result, left: readdirSync(cwd) };
}

test('refines the box and the step, finds second order, and leaves nothing behind', async (t) => {
  const { code, stdout, left } = await command(t, '--refine', '1,3', '--json', '--ranks', '2');
  t.is(code, 0);
  t.deepEqual(left, []);
  const result = JSON.parse(stdout);
  t.like(result, { formatVersion: 1, case: 'vortex', scheme: 'lader' });
  const [coarse, fine] = result.levels;
  t.like(coarse, { refine: 1, cells: [3, 3, 3], tetrahedra: 162, steps: 4, orders: { velocity: null } });
  t.like(fine, { refine: 3, cells: [9, 9, 9], tetrahedra: 4374, steps: 12 });
  t.true(Math.abs(coarse.errors.velocity / 3 ** fine.orders.velocity / fine.errors.velocity - 1) < 1e-12);
  t.true(Math.abs(fine.orders.velocity - 2) < 0.3, `order ${fine.orders.velocity}`);
});

test('prints a table, and refines what --set gives', async (t) => {
  const { stdout } = await command(t, '--refine', '1,2', '--set', 'mesh.box.cells=[2, 2, 2]', '--set', 'time.step=0.1');
  const rows = stdout.trim().split(/\s*\n\s*/);
  t.is(rows.length, 3);
  t.regex(rows[0], /^cells +tetrahedra +steps +pressure +order +velocity +order$/);
  t.regex(rows[1], /^2×2×2 +48 +2( +\d\.\d{3}e-\d +-){2}$/);
  t.regex(rows[2], /^4×4×4 +384 +4( +\d\.\d{3}e-\d +\d\.\d\d){2}$/);
});

test('a level that is not solved gives no order, but exit code 3 and the cause', async (t) => {
  const { code, stdout, stderr, left } = await command(t, '--set', 'time={mode: steady, maxIterations: 1}');
  t.deepEqual({ code, stdout, left }, { code: 3, stdout: '', left: [] });
  t.regex(stderr, /On 3 × 3 × 3 cells: .*maxIterations/);
});

test('refuses what it cannot refine or compare', async (t) => {
  const refuses = (input, options, message) => t.throwsAsync(verify(input, options), { name: 'InputError', message });
  await refuses('examples/cylinder/case.yaml', {}, /needs mesh: \{box/);
  await refuses({ ...VORTEX, exact: undefined, boundaries: { default: { type: 'wall' } } }, {}, /exact solution/);
  for (const refine of [[], [2, 2], [2, 1], [1, 1.5], [0]]) await refuses(VORTEX, { refine }, /rising whole numbers/);
});
