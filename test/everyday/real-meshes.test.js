// Meshes as Gmsh makes them by default, with slivers, grading and wall layers, and every setting at its default.
import test from 'ava';
import { DRAWN, DRAWN_FOR_SST, OUTLET, SLAB, SLIP, WALL, box, fixture, inlet } from '../support/everyday.js';
import { largestDifference, near, prepare, solve } from '../support/solve.js';
import { draw } from '../../scripts/survey/draw.js';
import { moved } from '../support/shapes.js';

for (const names of DRAWN) {
  test(`the survey's ${names[1]} ${names[0]} passes with the defaults`, async (t) => {
    const { status } = await solve({ mesh: fixture(names.join('-')), ...draw(...names).input });
    t.is(status, names[1] === 'unsteady' ? 'finished' : 'converged');
  });
}

for (const [trait, names] of Object.entries(DRAWN_FOR_SST)) {
  test(`an ${names[0]} with ${trait} converges in few iterations with SST`, async (t) => {
    const changes = { turbulence: { model: 'k-omega-sst' }, time: { maxIterations: 130 } };
    const { status } = await solve({ mesh: fixture(names.join('-')), ...draw(...names).input, ...changes });
    t.is(status, 'converged');
  });
}

for (const time of [{}, { end: 1 }, { mode: 'explicit', end: 0.6 }]) {
  test(`a tee with slivers is stable, with time: ${JSON.stringify(time)}`, async (t) => {
    const boundaries = { inlet: inlet([1, 0, 0]), outlet: OUTLET, side: OUTLET, default: WALL };
    const { status, fluxes, field } = await solve({
      mesh: fixture('tee'),
      fluid: { viscosity: 0.005 },
      time,
      boundaries,
    });
    t.is(status, time.end ? 'finished' : 'converged');
    near(t, fluxes.outlet.volume + fluxes.side.volume, -fluxes.inlet.volume, 1e-4);
    t.true(field('velocity').every((component) => Math.abs(component) < 3));
  });
}

test('long: a graded plate has the drag of Blasius in under 150 iterations, and resumes bit for bit', async (t) => {
  const { start } = await prepare(
    {
      mesh: fixture('plate'),
      fluid: { viscosity: 1e-5 },
      boundaries: { inlet: inlet([1, 0, 0]), outlet: OUTLET, plate: WALL, default: SLIP },
      monitors: { forces: { body: { patches: ['plate'], reference: { velocity: 1, area: 0.05 } } } },
    },
    { ranks: 2 },
  );
  const run = await start();
  await run.advance(85);
  const saved = await run.save();
  const next = await run.advance(10);
  t.deepEqual(await (await start(saved)).advance(10), next);
  const { status, steps, forces } = await run.finish();
  t.is(status, 'converged');
  t.true(steps < 150, `${steps} iterations`);
  near(t, forces.body.coefficients[0], 1.328 / Math.sqrt(1e5), 0.02);
});

const TURBULENT = { turbulence: { model: 'k-epsilon' } };

test('a turbulent channel with y⁺ below 1 has the friction of a coarse one', async (t) => {
  const on = (cells, grading) =>
    solve({
      mesh: box([4, 1, 0.2], [20, cells, 1], [1, grading, 1]),
      fluid: { viscosity: 1e-5 },
      ...TURBULENT,
      boundaries: {
        xmin: inlet([1, 0, 0], { intensity: 0.05, lengthScale: 0.07 }),
        xmax: OUTLET,
        ...SLAB,
        default: WALL,
      },
    });
  const [fine, coarse] = [await on(36, 300), await on(16, 3)];
  t.deepEqual([fine.status, coarse.status], ['converged', 'converged']);
  t.true(fine.walls.ymin.yPlus.mean < 1 && coarse.walls.ymin.yPlus.mean > 30);
  near(t, fine.walls.ymin.meanShear, coarse.walls.ymin.meanShear, 0.1);
});

test('a turbulent pipe with curved wall layers has a friction between that of a plate and of a long pipe', async (t) => {
  const { status, walls } = await solve({
    mesh: fixture('fine-wall-pipe'),
    fluid: { density: 1000, viscosity: 1e-3 },
    ...TURBULENT,
    boundaries: { inlet: inlet([0, 0, 0.5], { intensity: 0.05, lengthScale: 0.007 }), outlet: OUTLET, wall: WALL },
  });
  t.is(status, 'converged');
  // Prandtl's plate of the pipe's length, and Blasius's developed pipe flow.
  const [young, developed] = [125 * 0.074 * 1e5 ** -0.2, (125 * 0.316 * 5e4 ** -0.25) / 4];
  t.true(developed < walls.wall.meanShear && walls.wall.meanShear < young, `${walls.wall.meanShear} Pa`);
});

const COUETTE = ['-y*(4/(x^2 + y^2) - 1)/3', 'x*(4/(x^2 + y^2) - 1)/3', 0];

for (const time of [{}, { end: 0.2 }]) {
  test(`curved layers of aspect ratio 1e5 carry Couette's flow, with time: ${JSON.stringify(time)}`, async (t) => {
    const { status, walls, probes } = await solve(
      {
        mesh: box([1.5, 1, 0.1], [15, 40, 1], [1, 2e5, 1]),
        fluid: { viscosity: 0.02 },
        time,
        exact: { velocity: COUETTE },
        initial: time.end && { velocity: COUETTE },
        boundaries: {
          ...SLAB,
          ymin: { type: 'wall', velocity: ['-y', 'x', 0] },
          ymax: WALL,
          default: { type: 'exact' },
        },
        monitors: { probes: { middle: [0.9, 1.2, 0.05] } },
      },
      { reshape: moved(([angle, y, z]) => [(1 + y) * Math.cos(angle), (1 + y) * Math.sin(angle), z]) },
    );
    t.is(status, time.end ? 'finished' : 'converged');
    near(t, walls.ymax.meanShear, (0.02 * 2) / 3, 0.05);
    near(t, Math.hypot(...probes.middle.velocity), (4 / 1.5 - 1.5) / 3, 0.02);
  });
}

test('long: fractions with sharp fronts agree between 1 and 3 ranks', async (t) => {
  const fractions = { a: 'y > 0.2 ? 1 : 0', b: 'y <= 0.2 && z > 0.15 ? 1 : 0', c: 'y <= 0.2 && z <= 0.15 ? 1 : 0' };
  const input = {
    mesh: 'test/fixtures/cylinder-coarse.msh.gz',
    fluid: { viscosity: 1e-3 },
    species: Object.fromEntries(Object.keys(fractions).map((name) => [name, { diffusivity: 1e-5 }])),
    boundaries: { inlet: inlet(['7.2*y*z*(0.41-y)*(0.41-z)/0.41^4', 0, 0], fractions), outlet: OUTLET, default: WALL },
  };
  const [one, three] = [await solve(input), await solve(input, { ranks: 3 })];
  t.deepEqual([one.status, three.status], ['converged', 'converged']);
  const difference = Math.max(
    ...Object.keys(fractions).map((name) => largestDifference(one.field(name), three.field(name))),
  );
  t.log(difference, one.steps, three.steps);
  t.true(difference < 1e-3);
});
