import test from 'ava';
import { ASKEW, doubled, moved, shaken, turn } from '../support/shapes.js';
import { largestDifference, near, solve } from '../support/solve.js';

const box = (max, cells, min = [0, 0, 0]) => ({ box: { min, max, cells } });
const PERIODIC_X_Z = { xmin: { type: 'periodic', with: 'xmax' }, zmin: { type: 'periodic', with: 'zmax' } };

test('water in an askew millimetre pipe far from the origin has the Hagen-Poiseuille pressure drop', async (t) => {
  const [radius, viscosity, flowRate] = [5e-4, 1e-3, 1e-9];
  const place = ([x, y, z]) =>
    turn([x, y * Math.sqrt(1 - (z * z) / 2), z * Math.sqrt(1 - (y * y) / 2)]).map((value) => 10 + radius * value);
  const { status, probes, fluxes, walls } = await solve(
    {
      mesh: box([8, 1, 1], [12, 14, 14], [0, -1, -1]),
      fluid: { density: 998, viscosity },
      boundaries: {
        xmin: { type: 'inlet', flowRate },
        xmax: { type: 'outlet', pressure: 101325 },
        default: { type: 'wall' },
      },
      monitors: { probes: { a: place([3, 0, 0]), b: place([7, 0, 0]) } },
    },
    { reshape: moved(place), ranks: 2 },
  );
  t.is(status, 'converged');
  near(
    t,
    probes.a.pressure - probes.b.pressure,
    (8 * viscosity * flowRate * 4 * radius) / (Math.PI * radius ** 4),
    0.02,
  );
  near(t, fluxes.xmax.volume, flowRate, 1e-5);
  near(t, walls.ymin.meanShear, (4 * viscosity * flowRate) / (Math.PI * radius ** 3), 0.2);
});

test('a body force between periodic plates gives the parabola, and the walls carry it', async (t) => {
  const { probes, forces, walls } = await solve({
    mesh: box([1, 2, 1], [4, 24, 2]),
    fluid: { density: 3, viscosity: 1.5 },
    sources: { momentum: [6, 0, 0] },
    boundaries: { ...PERIODIC_X_Z, default: { type: 'wall' } },
    monitors: { probes: { centre: [0.3, 1, 0.6] }, forces: { plates: { patches: ['ymin', 'ymax'] } } },
  });
  near(t, probes.centre.velocity[0], 6 / (2 * 1.5), 0.01);
  near(t, forces.plates.total[0], 6 * 2, 2e-3);
  near(t, walls.ymin.meanShear, 6, 5e-3);
});

test('two outlets drive a channel by their pressures alone', async (t) => {
  const { fluxes } = await solve({
    mesh: box([4, 1, 0.25], [16, 12, 1]),
    fluid: { density: 2, viscosity: 0.1 },
    boundaries: {
      xmin: { type: 'outlet', pressure: 10 },
      xmax: { type: 'outlet', pressure: 6 },
      zmin: { type: 'slip' },
      zmax: { type: 'slip' },
      default: { type: 'wall' },
    },
  });
  near(t, fluxes.xmax.volume, 0.25 / (12 * 0.1), 0.03);
});

for (const time of [
  { mode: 'steady', tolerance: 1e-8 },
  { mode: 'explicit', end: 0.3 },
  { mode: 'implicit', end: 0.3, step: 0.1 },
]) {
  test(`plug flow passes askew slip walls and their edges untouched, in ${time.mode} mode`, async (t) => {
    const { field } = await solve(
      {
        mesh: box([1, 1, 1], [4, 4, 4]),
        fluid: { viscosity: 0.01 },
        time,
        initial: time.mode === 'steady' ? {} : { velocity: ASKEW[0] },
        boundaries: {
          xmin: { type: 'inlet', velocity: ASKEW[0] },
          xmax: { type: 'outlet' },
          default: { type: 'slip' },
        },
      },
      { reshape: (mesh) => moved(turn)(shaken(0.05)(mesh)) },
    );
    t.true(
      largestDifference(
        field('velocity'),
        field('velocity').map((_, k) => ASKEW[0][k % 3]),
      ) < 1e-6,
    );
  });
}

test('water at rest under gravity stays at rest', async (t) => {
  const { status, field, probes } = await solve(
    {
      mesh: box([1, 1, 1], [4, 4, 4]),
      fluid: { density: 1000, viscosity: 1e-3 },
      sources: { momentum: [0, 0, -9810] },
      boundaries: { default: { type: 'wall' } },
      monitors: { probes: { low: [0.5, 0.5, 0.1], high: [0.4, 0.5, 0.9] } },
    },
    { reshape: shaken(0.05) },
  );
  t.is(status, 'converged');
  t.true(field('velocity').every((component) => Math.abs(component) < 1e-6));
  near(t, probes.low.pressure - probes.high.pressure, 9810 * 0.8, 1e-6);
});

test('two closed parts of one mesh each behave as they do alone', async (t) => {
  const set = ['mesh.box.cells=[5,5,5]', 'fluid.viscosity=0.02', 'time.tolerance=1e-9'];
  const probe = (name, y) => `monitors.probes.${name}=[0.31,${y},0.74]`;
  const alone = await solve('examples/cavity/case.yaml', { set: [...set, probe('a', 0.45)] });
  const both = await solve('examples/cavity/case.yaml', {
    set: [...set, probe('a', 0.45), probe('b', 4.45)],
    reshape: doubled,
    ranks: 3,
  });
  for (const { pressure, velocity } of Object.values(both.probes)) {
    near(t, pressure, alone.probes.a.pressure, 1e-5);
    near(t, velocity[0], alone.probes.a.velocity[0], 1e-5);
  }
});

test('implicit mode is second order in time, far beyond the explicit step', async (t) => {
  const velocityWith = async (step) =>
    (await solve('examples/paper-1-laminar/case.yaml', { set: [`time={end: 1, step: ${step}}`] })).field('velocity');
  const [coarse, medium, fine] = [await velocityWith(1 / 20), await velocityWith(1 / 40), await velocityWith(1 / 80)];
  const distance = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));
  t.true(Math.log2(distance(coarse, medium) / distance(medium, fine)) > 1.85);
});

test('time averages of an oscillating plug flow are its mean', async (t) => {
  const { averages, field, history } = await solve({
    mesh: box([2, 1, 1], [4, 2, 2]),
    fluid: { density: 2, viscosity: 0.01 },
    time: { end: 1.25, step: 0.01 },
    output: { averageFrom: 0.25 },
    initial: { velocity: [2, 0, 0] },
    boundaries: {
      xmin: { type: 'inlet', flowRate: '2 + sin(2*pi*t)' },
      xmax: { type: 'outlet', pressure: '5 + t' },
      default: { type: 'slip' },
    },
    monitors: { probes: { middle: [1, 0.5, 0.5] } },
  });
  near(t, averages.duration, 1, 1e-9);
  near(t, averages.probes.middle.velocity[0], 2, 1e-3);
  near(t, averages.probes.middle.pressure, 5.75, 5e-3);
  near(t, field('velocityMean')[30], 2, 1e-3);
  // Accelerating the metre of fluid ahead of the probe takes ρ du/dt.
  near(t, history[99].monitors[0][0], 6 + 2 * 2 * Math.PI, 5e-3);
});

test('a vortex that crosses the outlet leaves without feeding on the backflow', async (t) => {
  const swirl = '20*exp(-((x-1)^2+(y-0.5)^2)/0.04)';
  const { status, history, field } = await solve({
    mesh: box([1.5, 1, 0.1], [24, 16, 1]),
    fluid: { viscosity: 1e-6 },
    time: { end: 4, courant: 2 },
    initial: { velocity: [`0.5 - (y-0.5)*${swirl}`, `(x-1)*${swirl}`, 0] },
    boundaries: { xmin: { type: 'inlet', velocity: [0.5, 0, 0] }, xmax: { type: 'outlet' }, default: { type: 'slip' } },
    monitors: { probes: { exit: [1.5, 0.65, 0.05] } },
  });
  t.is(status, 'finished');
  t.true(
    history.some(({ monitors }) => monitors[0][1] < -0.1),
    'there was backflow',
  );
  t.true(field('velocity').every((component) => Math.abs(component) < 1));
});

test('a run that blows up says when and where, and keeps a sane state', async (t) => {
  const set = ['mesh.box.cells=[4,4,4]', 'time={mode: explicit, end: 100, step: 0.3}'];
  const { status, message, field } = await solve('examples/cavity/case.yaml', { set, ranks: 2 });
  t.is(status, 'diverged');
  t.regex(message, /step \d+ .* near \([\d., e-]+\)\. Lower time\.step/);
  t.true(field('velocity').every((component) => Math.abs(component) <= 10));
});
