import test from 'ava';
import { SLIP, WALL, box } from '../support/everyday.js';
import { shaken } from '../support/shapes.js';
import { near, prepare, solve } from '../support/solve.js';

test('vorticity, Q and the shear rate of a linear flow are exact, and a species keeps its name', async (t) => {
  const run = await prepare(
    {
      mesh: box([1, 1, 1], [3, 3, 3]),
      fluid: { viscosity: 1 },
      species: { shearRate: { diffusivity: 1 } },
      time: { end: 1 },
      exact: { velocity: ['x + 2*y', '3*z - y', '5*x - 7*y'], shearRate: 4 },
      boundaries: { default: { type: 'exact' } },
      output: { fields: ['vorticity', 'Q', 'shearRate'] },
    },
    { ranks: 2, reshape: shaken(0.05) },
  );
  const { simulations } = await run.start();
  const expected = { vorticity: [-10, -5, -2], q: [20], 'flow.shearRate': [7], shearRate: [4] };
  for (const fields of await Promise.all(simulations.map((rank) => rank.outputFields()))) {
    for (const [name, value] of Object.entries(expected)) {
      const { values } = fields.find((field) => field.name === name);
      t.true(values.length > 0 && values.every((got, k) => Math.abs(got - value[k % value.length]) < 1e-9), name);
    }
  }
});

const sheared = (speed, viscosity, cells, more) => ({
  mesh: box([2 / cells, 1, 1 / cells], [2, cells, 1]),
  fluid: { density: 2, viscosity },
  boundaries: {
    xmin: { type: 'periodic', with: 'xmax' },
    ymin: WALL,
    ymax: { type: 'wall', velocity: [speed, 0, 0] },
    default: SLIP,
  },
  ...more,
});

test('the mean wall shear and its oscillatory index are exact, also across a checkpoint', async (t) => {
  const time = { end: 1.25, step: 0.025 };
  const input = sheared('1 + 2*sin(2*pi*t)', 500, 4, { time, output: { averageFrom: 0.25 } });
  const { walls, field } = await solve(input, { ranks: 2 });
  const magnitude = (Math.PI / 6 + Math.sqrt(3)) * (2 / Math.PI);
  near(t, walls.ymin.tawss, 500 * magnitude, 0.005);
  near(t, walls.ymin.osi, 0.5 - 0.5 / magnitude, 0.01);
  near(t, Math.max(...field('wallShearMean', 'vertex')), 500, 0.005);

  const run = await prepare(input, { ranks: 2 });
  const first = await run.start();
  await first.advance(23);
  const resumed = await (await run.start(await first.save())).finish();
  t.deepEqual(resumed.field('osi', 'vertex'), field('osi', 'vertex'));
  t.deepEqual(resumed.walls, walls);
});

test('the shear on an accelerating wall includes the inertia of the fluid at it', async (t) => {
  // u = t y + (y³ − y)/6 for ν = 1.
  const more = { time: { end: 0.1, step: 0.02 }, initial: { velocity: ['(y^3 - y)/6', 0, 0] } };
  near(t, (await solve(sheared('t', 2, 8, more))).walls.ymax.meanShear, 2 * (0.1 + 1 / 3), 0.01);
});
