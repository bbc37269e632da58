// Developed inflow, outlets with a resistance or a Windkessel, rotating walls, and transfer coefficients.
import test from 'ava';
import { OUTLET, SLAB, SLIP, WALL, box, fixture } from '../support/everyday.js';
import { largestDifference, near, prepare, solve } from '../support/solve.js';
import { womersley } from '../support/womersley.js';

const developed = (flowRate, more) => ({ type: 'inlet', flowRate, profile: 'developed', ...more });
const pipe = (viscosity, flowRate, more) => ({
  mesh: fixture('round-pipe'),
  fluid: { viscosity },
  boundaries: { inlet: developed(flowRate), outlet: OUTLET, wall: WALL },
  monitors: { probes: { first: [0, 0, 0], middle: [0, 0, 0.75] }, forces: { wall: { patches: ['wall'] } } },
  ...more,
});

/** As a mesh file does that is one cell thick. */
function declarePlanes(mesh) {
  for (const group of mesh.groups) if (group.name.startsWith('z')) group.kind = 'empty';
  return mesh;
}

test('half a square duct gets the developed profile of the whole', async (t) => {
  const { probes } = await solve(
    {
      mesh: box([1, 1, 2], [3, 6, 12]),
      fluid: { viscosity: 0.05 },
      boundaries: { xmin: developed(2), xmax: OUTLET, ymin: SLIP, default: WALL },
      monitors: { probes: { first: [0, 0, 1], last: [1, 0, 1] } },
    },
    { ranks: 3 },
  );
  // By the Fourier series, the peak is 2.0962 times the mean, and f Re is 56.91.
  for (const { velocity } of Object.values(probes)) near(t, velocity[0], 2.0962, 0.02);
  near(t, probes.first.pressure, (0.05 * 56.91) / 8, 0.03);
});

test('a power-law fluid enters a pipe with its own profile, and keeps it', async (t) => {
  const { status, probes, walls } = await solve(pipe('0.5*shearRate^-0.5', 'pi'));
  t.is(status, 'converged');
  // The peak is (3n + 1)/(n + 1) of the mean, and the shear rate at the wall (3n + 1)/n.
  for (const name of ['first', 'middle']) near(t, probes[name].velocity[2], 5 / 3, 0.02);
  near(t, walls.wall.meanShear, 0.5 * Math.sqrt(5), 0.02);
});

test('a developed inlet of a plane channel is a parabola, however narrow the channel', async (t) => {
  for (const width of [1, 1e-3]) {
    const { probes } = await solve(
      {
        mesh: { box: { max: [2 * width, width, 1], cells: [4, 12, 1] } },
        fluid: { viscosity: width },
        boundaries: { xmin: developed(width), xmax: OUTLET, zmin: SLIP, zmax: SLIP, default: WALL },
        monitors: { probes: { middle: [0, width / 2, 0.5] } },
      },
      { reshape: declarePlanes },
    );
    near(t, probes.middle.velocity[0], 1.5, 0.02);
  }
});

test("a pulse through a developed inlet is Womersley's flow", async (t) => {
  const exact = womersley(10);
  const { history } = await solve(pipe(0.01, '1e-3*pi*sin(t)', { time: { end: '6*pi' } }));
  const lastCycle = history.filter(({ time }) => time > 4 * Math.PI);
  const error = (wave, read) =>
    Math.max(...lastCycle.map(({ time, monitors }) => Math.abs(1e3 * read(monitors) - wave.at(time)))) / wave.amplitude;
  const errors = [error(exact.speed(0), (m) => m[2][3]), error(exact.shear, (m) => m[0][2] / (3 * Math.PI))];
  t.true(Math.max(...errors) < 0.02, `${errors}`);
});

const BLOOD = { density: 1060, viscosity: 0.0035 };
const VESSEL = box([0.02, 0.004, 0.004], [5, 2, 2]);

for (const mode of ['implicit', 'explicit']) {
  test(`a Windkessel follows its own equation, in ${mode} mode`, async (t) => {
    const [proximal, compliance, distal, initial, mean, omega] = [2e8, 1e-10, 3e9, 9000, 2e-6, 2 * Math.PI];
    const { history } = await solve({
      mesh: VESSEL,
      fluid: BLOOD,
      time: { mode, end: 1 },
      boundaries: {
        xmin: { type: 'inlet', flowRate: `${mean}*(1 + 1.5*sin(${omega}*t))` },
        xmax: { type: 'outlet', pressure: 500, windkessel: { proximal, compliance, distal, initial } },
        default: SLIP,
      },
      monitors: { probes: { exit: [0.02, 0.002, 0.002] } },
    });
    const lag = omega * distal * compliance;
    const periodic = (t) =>
      distal * mean * (1 + (1.5 * (Math.sin(omega * t) - lag * Math.cos(omega * t))) / (1 + lag ** 2));
    const errors = history.map(({ time, monitors }) => {
      const stored = periodic(time) + (initial - periodic(0)) * Math.exp(-time / (distal * compliance));
      return Math.abs(monitors[0][0] / (500 + proximal * mean * (1 + 1.5 * Math.sin(omega * time)) + stored) - 1);
    });
    t.true(Math.max(...errors) < 0.005, `${Math.max(...errors)}`);
  });
}

for (const time of [{}, { end: 0.3 }, { mode: 'explicit', end: 0.05 }]) {
  test(`stiff outlets share the flow by their resistances, with time ${JSON.stringify(time)}`, async (t) => {
    const { status, steps, probes, fluxes } = await solve(
      {
        mesh: box([0.02, 0.004, 0.004], [8, 3, 1]),
        fluid: BLOOD,
        time,
        boundaries: {
          ...SLAB,
          ymin: { type: 'inlet', flowRate: 3e-6 },
          xmin: { type: 'outlet', resistance: 1e10 },
          xmax: { type: 'outlet', windkessel: { proximal: 5e9, compliance: 1e-13, distal: 1.5e10 } },
          ymax: WALL,
        },
        monitors: { probes: { exit: [0, 0.002, 0.002] } },
      },
      { ranks: 2 },
    );
    t.true(['converged', 'finished'].includes(status) && steps < 80, `${status} after ${steps}`);
    near(t, fluxes.xmin.volume, 2e-6, 0.005);
    near(t, fluxes.xmax.volume, 1e-6, 0.005);
    near(t, probes.exit.pressure, 2e4, 0.005);
  });
}

test('a rotating wall feels the torque of circular Couette flow', async (t) => {
  const { forces } = await solve({
    mesh: fixture('rings'),
    fluid: { density: 2, viscosity: 0.2 },
    boundaries: { inner: { type: 'wall', rotation: { axis: [0, 0, -2], speed: 3 } }, outer: WALL },
    monitors: {
      forces: { inner: { patches: ['inner'], about: [0, 0] }, outer: { patches: ['outer'], about: [0, 0] } },
    },
  });
  near(t, forces.inner.moment[2], (4 * Math.PI * 0.2 * 3) / 3, 0.01);
  near(t, forces.outer.moment[2], (-4 * Math.PI * 0.2 * 3) / 3, 0.01);
});

const slab = (ymax, more) => ({
  mesh: box([1, 2, 1], [1, 4, 1]),
  fluid: { density: 4, viscosity: 1 },
  species: { T: { diffusivity: 0.5 } },
  initial: { T: 350 },
  boundaries: { ymin: { type: 'wall', T: 400 }, ymax, default: SLIP },
  monitors: { probes: { surface: [0.5, 2, 0.5] } },
  ...more,
});

for (const time of [{}, { end: 30 }, { mode: 'explicit', end: 15 }]) {
  test(`a transfer coefficient gives the 1D temperature, with time ${JSON.stringify(time)}`, async (t) => {
    const { probes, fluxes } = await solve(slab({ type: 'wall', T: { transfer: 3, ambient: 300 } }, { time }));
    // The fluid has the resistance 2/(4 × 0.5), and the wall 1/3.
    near(t, probes.surface.T - 300, 25, 0.002);
    near(t, fluxes.ymax.T, 75, 0.002);
  });
}

test("a transfer coefficient is in series with a wall function's", async (t) => {
  const { fluxes } = await solve({
    mesh: box([0.2, 1, 0.1], [2, 8, 1]),
    fluid: { viscosity: 1e-5 },
    turbulence: { model: 'k-epsilon' },
    species: { a: { diffusivity: 1e-5 }, b: { diffusivity: 1e-5 } },
    sources: { momentum: [0.005, 0, 0] },
    boundaries: {
      ...SLAB,
      xmin: { type: 'periodic', with: 'xmax' },
      ymin: { type: 'wall', a: 1, b: 1 },
      ymax: { type: 'wall', a: 0, b: { transfer: 1e-3, ambient: 0 } },
    },
  });
  near(t, 0.02 / fluxes.ymax.b, 0.02 / fluxes.ymax.a + 1e3, 0.005);
});

for (const time of [{ maxIterations: 10 }, { end: 0.1, step: 0.01 }, { mode: 'explicit', end: 0.01, step: 0.001 }]) {
  test(`a developed inlet and a Windkessel resume bit for bit, with time ${JSON.stringify(time)}`, async (t) => {
    const input = {
      mesh: box([2, 1, 1], [4, 4, 3]),
      fluid: { viscosity: '0.01 + 0.05/(1 + shearRate)' },
      time,
      boundaries: {
        xmin: developed('1 + sin(9*t)'),
        xmax: { type: 'outlet', pressure: 't', windkessel: { proximal: 30, compliance: 1e-3, distal: 100 } },
        ymax: { type: 'outlet', resistance: 200 },
        default: WALL,
      },
    };
    const { start } = await prepare(input, { ranks: 3 });
    const run = await start();
    await run.advance(5);
    const saved = await run.save();
    const [whole, resumed, serial] = [await run.finish(), await (await start(saved)).finish(), await solve(input)];
    t.is(largestDifference(resumed.field('velocity'), whole.field('velocity')), 0);
    near(t, whole.patches.xmax.pressure, serial.patches.xmax.pressure, 1e-3);
  });
}
