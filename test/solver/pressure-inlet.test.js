import test from 'ava';
import { shaken } from '../support/shapes.js';
import { near, solve } from '../support/solve.js';

const reservoir = (more) => ({
  mesh: { box: { max: [2, 1, 1], cells: [6, 3, 3] } },
  fluid: { density: 1000, viscosity: 1e-3 },
  species: { dye: { diffusivity: 1e-6 } },
  boundaries: {
    xmin: { type: 'pressure-inlet', totalPressure: 2100, dye: 0.5 },
    xmax: { type: 'outlet', pressure: 100 },
    default: { type: 'slip' },
  },
  monitors: { probes: { middle: [1, 0.5, 0.5] } },
  ...more,
});

for (const model of ['laminar', 'k-epsilon']) {
  test(`a reservoir drives Bernoulli's speed through a duct without friction, with the ${model} model`, async (t) => {
    const { status, fluxes } = await solve(reservoir({ turbulence: { model } }), { ranks: 2, reshape: shaken(0.05) });
    t.is(status, 'converged');
    near(t, fluxes.xmax.volume, 2, 2e-3);
    near(t, fluxes.xmin.dye, -1000 * 2 * 0.5, 2e-3);
  });
}

for (const mode of ['implicit', 'explicit']) {
  test(`from rest it speeds up as U tanh(U t / 2L), in ${mode} mode`, async (t) => {
    const { probes } = await solve(reservoir({ time: { mode, end: 2 } }));
    near(t, probes.middle.velocity[0], 2 * Math.tanh(1), 5e-3);
  });
}
