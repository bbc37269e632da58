import test from 'ava';
import { OUTLET, SLAB, SLIP, WALL, box, fixture, inlet } from '../support/everyday.js';
import { near, solve } from '../support/solve.js';
import { check, run } from '../../dist/index.js';
import { scratch } from '../support/command.js';
import { moved } from '../support/shapes.js';

const annulus = (outer, viscosity) => ({
  mesh: fixture('couette'),
  fluid: { viscosity },
  boundaries: { inner: { type: 'wall', velocity: ['-y', 'x', 0] }, planes: SLIP, default: outer },
  monitors: { probes: { middle: [0.75, 0, 0.035] } },
});

test('a turning cylinder feels the whole stress', async (t) => {
  near(t, (await solve(annulus(WALL, 1), { ranks: 3 })).walls.inner.meanShear, 8 / 3, 0.01);
});

test('inside a curved slip wall the fluid turns like a solid, with no shear', async (t) => {
  const { probes, walls } = await solve(annulus(SLIP, 0.1), { ranks: 3 });
  near(t, probes.middle.velocity[1], 0.75, 0.015);
  t.true(walls.inner.meanShear < 0.015);
});

test('the force on a quarter of a turning cylinder has the whole stress', async (t) => {
  const { forces } = await solve(
    {
      mesh: box([Math.PI / 2, 1, 0.1], [20, 12, 1]),
      fluid: { viscosity: 1 },
      exact: { velocity: ['-y', 'x', 0] },
      boundaries: { ...SLAB, ymin: { type: 'wall', velocity: ['-y', 'x', 0] }, default: { type: 'exact' } },
      monitors: { forces: { arc: { patches: ['ymin'] } } },
    },
    { reshape: moved(([angle, y, z]) => [(1 + y) * Math.cos(angle), (1 + y) * Math.sin(angle), z]) },
  );
  // A rigid rotation has none. The part μ ∇u alone would be 0.1 N along each axis.
  t.true(Math.hypot(...forces.arc.viscous) < 0.02, String(forces.arc.viscous));
});

const DUCT = { inlet: inlet([1, 0, 0]), outlet: OUTLET };

test('inner faces of a wall group are a thin wall', async (t) => {
  const monitors = { probes: { before: [1.499, 0.3, 0.5], behind: [1.501, 0.3, 0.5] } };
  const input = { mesh: fixture('baffle'), fluid: { viscosity: 0.05 }, boundaries: { ...DUCT, walls: WALL }, monitors };
  const { probes, warnings } = await solve(input, { ranks: 2 });
  t.regex(warnings.join(), /42 faces of "walls" .* thin wall/);
  t.true(Object.values(probes).every(({ velocity }) => Math.hypot(...velocity) < 0.01));
  // The jet through the gap alone takes ½ ρ (1/0.4)².
  t.true(probes.before.pressure - probes.behind.pressure > 3.1);
});

test('a run warns of parts that touch without being joined, as check does', async (t) => {
  const input = { mesh: fixture('unjoined'), fluid: { viscosity: 0.05 }, boundaries: { ...DUCT, default: WALL } };
  const { warnings } = await run(input, { out: scratch(t), ranks: 1 });
  t.regex(warnings.join(), /2 parts.*touch/);
  t.deepEqual(warnings, (await check(input)).warnings);
});

test('a stratified fluid at rest is warned of, and the remedy calms it', async (t) => {
  const withSource = (resting) =>
    solve({
      mesh: fixture('stratified'),
      fluid: { density: 1.2, viscosity: 1.8e-5 },
      species: { T: { diffusivity: 2.1e-5 } },
      sources: { momentum: [0, 0, `1.2*9.81*(T - (${resting}))/293`] },
      initial: { T: '293 + 2*z' },
      time: { end: 60 },
      boundaries: { default: { type: 'wall', T: '293 + 2*z' } },
    });
  const [plain, mended] = [await withSource('293'), await withSource('293 + 2*z')];
  t.regex(plain.warnings.join(), /stratified fluid at rest.*Subtract the resting profile/);
  t.deepEqual(mended.warnings, []);
  const speed = ({ field }) => Math.hypot(...field('velocity'));
  t.true(speed(mended) < 1e-6 * speed(plain), `${speed(mended)} against ${speed(plain)}`);
});
