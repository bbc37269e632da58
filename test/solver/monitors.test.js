import test from 'ava';
import { SLIP, WALL, box, fixture } from '../support/everyday.js';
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

test('the moments on the cylinders of circular Couette flow are exact', async (t) => {
  const about = [0.3, -2, 0];
  const { forces } = await solve(
    {
      mesh: fixture('couette'),
      fluid: { density: 3, viscosity: 2 },
      boundaries: { inner: { type: 'wall', velocity: ['-y', 'x', 0] }, planes: SLIP, default: WALL },
      monitors: {
        forces: {
          inner: { patches: ['inner'], about: [0, 0, 0], reference: { velocity: 2, area: 5, length: 7 } },
          outer: { patches: ['unnamed'], about },
        },
      },
    },
    { ranks: 2 },
  );
  // 4π μ Ω L a² b² / (b² − a²)
  const torque = (4 * Math.PI * 2 * 0.07) / 3;
  near(t, forces.inner.moment[2], -torque, 0.01);
  near(t, forces.outer.moment[2], torque, 0.01);
  near(t, forces.inner.momentCoefficients[2], -torque / 210, 0.01);
});

test('water at rest presses on a wall a third of the way up', async (t) => {
  const { forces } = await solve({
    mesh: box([1, 2, 3], [2, 2, 2]),
    fluid: { density: 1000, viscosity: 1 },
    sources: { momentum: [0, 0, -1e4] },
    boundaries: { zmax: { type: 'outlet', pressure: 500 }, default: WALL },
    monitors: { forces: { dam: { patches: ['xmax'], about: [5, 0, 0] } } },
  });
  const [weight, air] = [9e4, 3000];
  near(t, forces.dam.moment[1], weight + 1.5 * air, 1e-8);
  near(t, forces.dam.moment[2], -(weight + air), 1e-8);
});
