import test from 'ava';
import { near, solve } from '../support/solve.js';

const channel = (viscosity, more) => ({
  mesh: { box: { max: [0.25, 2, 0.25], cells: [2, 24, 2] } },
  fluid: { density: 2, viscosity },
  boundaries: {
    xmin: { type: 'periodic', with: 'xmax' },
    zmin: { type: 'periodic', with: 'zmax' },
    default: { type: 'wall' },
  },
  monitors: { probes: { centre: [0.1, 1, 0.1] } },
  ...more,
});

test('a power-law fluid between plates reaches its exact speed', async (t) => {
  const { status, probes } = await solve(channel('1.5*shearRate^-0.5', { sources: { momentum: [3, 0, 0] } }), {
    ranks: 2,
  });
  t.is(status, 'converged');
  // n/(n + 1) (G/K)^(1/n) h^(1 + 1/n)
  near(t, probes.centre.velocity[0], (3 / 1.5) ** 2 / 3, 0.02);
});

test('a viscosity that follows the temperature bends a Couette profile', async (t) => {
  const species = { T: { diffusivity: 1 } };
  const set = ['boundaries.ymax={type: wall, velocity: [1, 0, 0], T: 2}', 'boundaries.default.T=0'];
  const { probes } = await solve(channel('exp(T)', { species }), { set });
  near(t, probes.centre.velocity[0], (1 - Math.exp(-1)) / (1 - Math.exp(-2)), 0.005);
});

test('a viscosity that is negative, or that varies in a turbulent case, is refused', async (t) => {
  await t.throwsAsync(solve(channel('1 - y')), { message: /fluid.viscosity is negative at \(/ });
  await t.throwsAsync(solve(channel('1 - 2')), { message: /fluid.viscosity: must be at least 0/ });
  await t.throwsAsync(solve(channel('1 + y', { turbulence: { model: 'k-epsilon' } })), {
    message: /constant viscosity/,
  });
});
