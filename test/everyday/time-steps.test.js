import test from 'ava';
import { OUTLET, SLAB, SLIP, WALL, box, fixture, inlet } from '../support/everyday.js';
import { largestDifference, near, prepare, solve } from '../support/solve.js';

test('the default step follows a pulsating inflow', async (t) => {
  const { averages } = await solve({
    mesh: box([0.004, 0.002, 0.0005], [4, 12, 1]),
    fluid: { density: 1000, viscosity: 1e-3 },
    time: { end: 4 },
    output: { averageFrom: 3 },
    boundaries: { xmin: { type: 'inlet', flowRate: '1e-9*(1 + sin(2*pi*5*t))' }, xmax: OUTLET, ...SLAB, default: WALL },
    monitors: { probes: { centre: [0.002, 0.001, 0] } },
  });
  near(t, averages.probes.centre.velocity[0], 1.5e-3, 0.02);
});

const stillBox = (source, time, initial = 0) => ({
  mesh: box([1, 1, 1], [2, 2, 2]),
  fluid: { viscosity: 1e-6 },
  species: { c: { diffusivity: 1e-9 } },
  initial: { c: initial },
  sources: { c: source },
  time,
  boundaries: { default: WALL },
});

for (const [source, amount] of [
  ['t > 50 && t < 50.01 ? 100 : 0', 1],
  ['exp(-((t - 31.4)/0.003)^2)', 0.003 * Math.sqrt(Math.PI)],
  ['t % 20 < 0.05', 0.25],
  ['max(0, t - 99)', 0.5],
]) {
  test(`a long run does not step over the source ${source}`, async (t) => {
    const { ranges, steps } = await solve(stillBox(source, { end: 100 }));
    near(t, ranges.c[0], amount, 0.01);
    t.true(steps < 600, `${steps} steps`);
  });
}

for (const mode of ['implicit', 'explicit']) {
  test(`sources that start flat, or whose terms cancel, do not hold up ${mode} steps`, async (t) => {
    for (const [source, amount] of [
      ['cos(1e-4*t)', 1],
      ['1 + t^8', 10 / 9],
      ['sin(t)^2 + cos(t)^2 - 1 + x*(cos(1e-3*t) - cos(1e-3*t))', 0],
    ]) {
      const { ranges, steps } = await solve(stillBox(source, { mode, end: 1 }, 1));
      near(t, ranges.c[0], 1 + amount, 0.02);
      t.true(steps < 150, `${steps} steps with ${source}`);
    }
    const set = ['mesh.box.cells=[8,8,8]', `time={mode: ${mode}, end: 0.02}`];
    const { status, steps } = await solve('examples/paper-2-turbulent/case.yaml', { set });
    t.true(status === 'finished' && steps < 100, `${status} after ${steps} steps`);
  });
}

test('the default step follows a reaction, whatever the end', async (t) => {
  const [short, long] = [await solve(stillBox('-3*c', { end: 1 }, 1)), await solve(stillBox('-3*c', { end: 1000 }, 1))];
  near(t, short.ranges.c[0], Math.exp(-3), 0.01);
  const times = ({ history }) => history.slice(0, short.steps - 3).map(({ time }) => time);
  t.deepEqual(times(long), times(short));
  // Logistic growth from a trace.
  near(t, (await solve(stillBox('c*(1 - c)', { end: 10 }, 1e-4))).ranges.c[0], 1 / (1 + 9999 * Math.exp(-10)), 0.02);
});

const SHEDDING = {
  mesh: fixture('shedding'),
  fluid: { viscosity: 1e-3 },
  boundaries: { inlet: inlet(['6*y*(0.41 - y)/0.41^2', 0, 0]), outlet: OUTLET, sides: SLIP, default: WALL },
  monitors: { forces: { body: { patches: ['cylinder'], reference: { velocity: 1, area: 0.001 } } } },
};

test('long: vortex shedding has the lift of Schäfer and Turek, in few steps', async (t) => {
  const { status, steps, history } = await solve({ ...SHEDDING, time: { end: 5 } });
  const lift = Math.max(...history.filter(({ time }) => time > 4.5).map(({ monitors }) => monitors[0][1] / 5e-4));
  t.log(steps, lift);
  t.is(status, 'finished');
  t.true(steps < 1200, `${steps} steps`);
  near(t, lift, 1, 0.08);
});

test('landing on output times leaves a settled explicit run as it is', async (t) => {
  const cavity = (end, output) =>
    solve({
      mesh: box([1, 1, 1], [6, 6, 6]),
      fluid: { viscosity: 0.01 },
      time: { mode: 'explicit', end, step: 0.01 },
      output,
      boundaries: { zmax: { type: 'wall', velocity: [1, 0, 0] }, default: WALL },
    });
  const [plain, landing] = [await cavity(14), await cavity(14.003, { every: 0.125 })];
  t.true(largestDifference(plain.field('velocity'), landing.field('velocity')) < 1e-4);
});

const duct = (speed, more) => ({
  mesh: box([3, 1, 1], [9, 4, 4]),
  fluid: { viscosity: 0.05 },
  boundaries: { xmin: inlet([speed, 0, 0]), xmax: OUTLET, default: WALL },
  monitors: { probes: { p: [1.5, 0.5, 0.5] } },
  ...more,
});

test('a converged run that is resumed with a changed case goes on to that solution', async (t) => {
  const first = await (await prepare(duct(1))).start();
  const { steps } = await first.finish();
  const resume = async (input) => (await (await prepare(input)).start(await first.save())).finish();
  t.is((await resume(duct(1))).steps, steps);
  for (const input of [
    duct(2),
    duct(1, { fluid: { viscosity: 0.1 } }),
    duct(1, { monitors: { probes: { p: [1, 0.3, 0.5] } } }),
  ]) {
    const [resumed, fresh] = [await resume(input), await solve(input)];
    t.is(resumed.status, 'converged');
    near(t, resumed.fluxes.xmax.volume, input.boundaries.xmin.velocity[0], 1e-5);
    near(t, resumed.probes.p.pressure, fresh.probes.p.pressure, 1e-3);
  }
});

test('a steady run warns that t is zero', async (t) => {
  t.regex((await solve(duct('1 + sin(t)'))).warnings.join(), /xmin.velocity.*uses t, which is 0/);
});

test('a flow with no steady state ends early, with the mean and the band of its monitors', async (t) => {
  const { status, steps, cycle, message, history } = await solve({
    mesh: box([2, 1, 0.1], [24, 12, 1]),
    // Opposed jets at a Reynolds number of thousands.
    fluid: { viscosity: 1e-4 },
    sources: { momentum: ['sin(4*pi*y)', 0, 0] },
    boundaries: { ...SLAB, default: WALL },
    monitors: { probes: { p: [0.7, 0.3, 0.05] } },
  });
  t.is(status, 'not-converged');
  t.regex(message, /limit cycle/);
  t.true(steps < 1500, `${steps} iterations`);
  const { mean, band } = cycle.probes.p.velocity;
  const farthest = Math.max(...history.slice(-150).map(({ monitors }) => Math.abs(monitors[0][1] - mean[0])));
  near(t, band[0], farthest, 1e-9);
});
