import test from 'ava';
import { shaken } from '../support/shapes.js';
import { near, solve } from '../support/solve.js';

test("integrals of a sheared flow are exact, and a case's own names win over the velocity's", async (t) => {
  const { integrals, history } = await solve(
    {
      mesh: { box: { max: [2, 1, 1], cells: [4, 8, 3] } },
      constants: { w: 7 },
      fluid: { viscosity: 1 },
      species: { T: { diffusivity: 1 } },
      time: { end: 0.5, step: 0.25 },
      exact: { velocity: ['3*y', 0, 0], T: 'z' },
      boundaries: { default: { type: 'exact' } },
      monitors: { integrals: { momentum: 'u', energy: '0.5*(u^2 + v^2)', heat: 'T*t', volume: 'w' } },
    },
    { ranks: 2, reshape: shaken(0.02) },
  );
  near(t, integrals.momentum, 3, 1e-4);
  near(t, integrals.energy, 3, 5e-3);
  near(t, integrals.heat, 0.5, 1e-3);
  near(t, integrals.volume, 14, 1e-12);
  near(t, history[0].monitors[2][0], 0.25, 1e-3);
});
