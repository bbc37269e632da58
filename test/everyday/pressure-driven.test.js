import test from 'ava';
import { OUTLET, SLAB, WALL, box, fixture } from '../support/everyday.js';
import { near, prepare, solve } from '../support/solve.js';

const driven = (pressure) => ({ xmin: { type: 'outlet', pressure }, xmax: OUTLET, ...SLAB, default: WALL });

test('two static pressures give the flow of Poiseuille at Re 830', async (t) => {
  const { status, fluxes } = await solve({
    mesh: box([4, 1, 0.1], [24, 12, 1]),
    fluid: { viscosity: 0.005 },
    boundaries: driven(1),
  });
  t.is(status, 'converged');
  near(t, fluxes.xmax.volume / 0.1, 1 / (4 * 12 * 0.005), 0.02);
  near(t, fluxes.xmin.volume, -fluxes.xmax.volume, 1e-6);
});

test('a turbulent channel between two pressures has the speed of Dean, with no turbulence given', async (t) => {
  const { status, fluxes } = await solve({
    mesh: box([1, 0.1, 0.02], [20, 10, 1]),
    fluid: { density: 1000, viscosity: 1e-3 },
    turbulence: { model: 'k-epsilon' },
    boundaries: driven(40),
  });
  t.is(status, 'converged');
  // 2 Pa = ½ ρ U² × 0.073 Re^(−1/4)
  near(t, fluxes.xmax.volume / 0.002, ((2 / 500 / 0.073) * 1e5 ** 0.25) ** (1 / 1.75), 0.06);
});

test('an askew pipe between two pressures has the flow of Hagen and Poiseuille at Re 500', async (t) => {
  const { status, fluxes } = await solve({
    mesh: fixture('askew-pipe'),
    fluid: { viscosity: 1 / 500 },
    boundaries: { in: { type: 'outlet', pressure: (32 * 3) / 500 }, out: OUTLET, wall: WALL },
  });
  t.is(status, 'converged');
  near(t, fluxes.out.volume, Math.PI / 4, 0.04);
});

for (const mode of ['implicit', 'explicit']) {
  test(`a channel starts from rest by the exact series, and resumes bit for bit, in ${mode} mode`, async (t) => {
    const input = {
      mesh: box([4, 1, 0.1], [12, 12, 1]),
      fluid: { viscosity: 0.02 },
      time: { mode, end: 5 },
      boundaries: driven(1),
    };
    const { start } = await prepare(input, { ranks: 2 });
    const run = await start();
    await run.advance(20);
    const saved = await run.save();
    const next = await run.advance(3);
    t.deepEqual(await (await start(saved)).advance(3), next);
    const missing = [1, 3, 5].reduce(
      (sum, n) => sum + (96 / (n * Math.PI) ** 4) * Math.exp(-0.1 * (n * Math.PI) ** 2),
      0,
    );
    near(t, (await run.finish()).fluxes.xmax.volume / 0.1, (1 - missing) / (4 * 12 * 0.02), 0.02);
  });
}

test('a moving wall draws the flow of Couette between equal pressures', async (t) => {
  const boundaries = { ...driven(0), ymax: { type: 'wall', velocity: [1, 0, 0] } };
  const { fluxes } = await solve({ mesh: box([4, 1, 0.1], [16, 10, 1]), fluid: { viscosity: 0.005 }, boundaries });
  near(t, fluxes.xmax.volume, 0.05, 0.02);
});
