import test from 'ava';
import { near, solve } from '../support/solve.js';

const CHANNEL = 'examples/channel/case.yaml';
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** k = k₀ s^(−1/(C₂−1)) and ε = ε₀ s^(−C₂/(C₂−1)), with s = 1 + (C₂ − 1) ε₀ t / k₀. */
function decayed(k, epsilon, time) {
  const stretch = 1 + (0.92 * epsilon * time) / k;
  return { k: k * stretch ** (-1 / 0.92), epsilon: epsilon * stretch ** (-1.92 / 0.92) };
}

for (const mode of ['explicit', 'implicit']) {
  test(`uniform turbulence decays by the closed form, in ${mode} mode`, async (t) => {
    const { ranges, floored } = await solve({
      mesh: { box: { max: [10, 10, 10], cells: [2, 2, 2] } },
      fluid: { density: 1.2, viscosity: 1e-5 },
      turbulence: { model: 'k-epsilon' },
      time: { mode, end: 10 },
      initial: { k: 1, epsilon: 2 },
      boundaries: { default: { type: 'slip' } },
    });
    for (const [name, expected] of Object.entries(decayed(1, 2, 10)))
      for (const end of ranges[name]) near(t, end, expected, 0.01);
    t.deepEqual(floored, { k: 0, epsilon: 0 });
  });
}

test('turbulence given by intensity and length scale decays along a stream', async (t) => {
  const { probes } = await solve({
    mesh: { box: { max: [2, 0.2, 0.2], cells: [30, 2, 2] } },
    fluid: { density: 1000, viscosity: 1e-3 },
    turbulence: { model: 'k-epsilon' },
    boundaries: {
      xmin: { type: 'inlet', flowRate: 0.4, intensity: 0.1, lengthScale: 0.02 },
      xmax: { type: 'outlet', pressure: 7 },
      default: { type: 'slip' },
    },
    monitors: { probes: { middle: [1, 0.1, 0.1] } },
  });
  const inlet = [1.5, (0.09 ** 0.75 * 1.5 ** 1.5) / 0.02];
  const [here, atOutlet] = [0.1, 0.2].map((time) => decayed(...inlet, time));
  near(t, probes.middle.k, here.k, 0.01);
  near(t, probes.middle.epsilon, here.epsilon, 0.02);
  // The normal stress p + ⅔ ρ k is uniform.
  near(t, probes.middle.pressure - 7, (2 / 3) * 1000 * (atOutlet.k - here.k), 0.02);
});

for (const cells of [20, 40, 120]) {
  test(`the channel with ${cells} cells across has the bulk velocity of Hoyas and Jiménez`, async (t) => {
    const set = [`mesh.box.cells=[2,${cells},2]`, 'mesh.box.max=[2,2,0.4]'];
    const { status, field, walls, forces } = await solve(CHANNEL, { set });
    t.is(status, 'converged');
    near(t, 3 * mean(field('velocity')), 21.748, 0.05);
    near(t, walls.ymin.meanShear, 1, 0.01);
    near(t, forces.plates.total[0], 1.6, 0.01);
    near(t, walls.ymin.yPlus.mean, (2003 * 2) / cells / 3, 0.01);
  });
}

test('heat transfer from turbulent walls follows the Reynolds analogy', async (t) => {
  // With unit Prandtl numbers and a uniform source, the temperature obeys the equation of the velocity.
  const set = [
    'mesh.box.max=[4,2,0.4]',
    'species.T={diffusivity: 1/2003, schmidt: 1}',
    'sources.T=1',
    'boundaries.default.T=0',
  ];
  const { field, fluxes } = await solve(CHANNEL, { set });
  near(t, mean(field('T')), 3 * mean(field('velocity')), 0.05);
  near(t, fluxes.ymin.T + fluxes.ymax.T, 3.2, 1e-3);
});

test('a turbulent inflow that starts from rest needs no initial values', async (t) => {
  const { status, floored, ranges } = await solve({
    mesh: { box: { max: [1, 0.1, 0.1], cells: [8, 3, 3] } },
    fluid: { density: 1000, viscosity: 1e-3 },
    turbulence: { model: 'k-epsilon' },
    time: { end: 2 },
    boundaries: {
      xmin: { type: 'inlet', flowRate: '0.01*min(t, 1)', intensity: 0.05, lengthScale: 0.01 },
      xmax: { type: 'outlet' },
      default: { type: 'wall' },
    },
  });
  t.is(status, 'finished');
  t.deepEqual(floored, { k: 0, epsilon: 0 });
  t.true(ranges.k[0] > 0 && ranges.k[1] < 0.1);
});

test('a turbulent wake on an unstructured mesh converges from a cold start', async (t) => {
  const set = [
    'mesh=../../test/fixtures/cylinder-coarse.msh.gz',
    'turbulence.model=k-epsilon',
    'fluid.viscosity=1e-6',
    'boundaries.inlet.intensity=0.05',
    'boundaries.inlet.lengthScale=0.02',
  ];
  t.like(await solve('examples/cylinder/case.yaml', { set, ranks: 2 }), {
    status: 'converged',
    floored: { k: 0, epsilon: 0 },
  });
});
