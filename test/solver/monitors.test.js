import test from 'ava';
import { OUTLET, SLAB, SLIP, WALL, box, fixture, inlet } from '../support/everyday.js';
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
  const { forces, integrals } = await solve({
    mesh: box([1, 2, 3], [2, 2, 2]),
    fluid: { density: 1000, viscosity: 1 },
    sources: { momentum: [0, 0, -1e4] },
    boundaries: { zmax: { type: 'outlet', pressure: 500 }, default: WALL },
    monitors: { forces: { dam: { patches: ['xmax'], about: [5, 0, 0] } }, integrals: { load: 'pressure' } },
  });
  near(t, integrals.load, 6 * 15500, 1e-8);
  const [weight, air] = [9e4, 3000];
  near(t, forces.dam.moment[1], weight + 1.5 * air, 1e-8);
  near(t, forces.dam.moment[2], -(weight + air), 1e-8);
});

/** Adds a group of the inner faces on a plane x = level, below some y. */
const withSection = (name, level, top) => (mesh) => {
  const faces = new Map();
  for (let at = 0; at < mesh.tetrahedra.length; at += 4) {
    const corners = [...mesh.tetrahedra.subarray(at, at + 4)];
    const face = corners.filter((point) => mesh.points[3 * point] === level && mesh.points[3 * point + 1] <= top);
    if (face.length === 3) faces.set(face.toSorted().join(), face);
  }
  return { ...mesh, groups: [...mesh.groups, { name, triangles: Int32Array.from([...faces.values()].flat()) }] };
};

test('patches and inner surfaces have the flow rate and the means of channel flow', async (t) => {
  const { patches, history } = await solve(
    {
      mesh: box([1, 1, 0.0625], [8, 16, 1]),
      fluid: { density: 2, viscosity: 0.5 },
      species: { T: { diffusivity: 0 } },
      boundaries: {
        ...SLAB,
        xmin: inlet(['6*y*(1 - y)', 0, 0], { T: 'y^2' }),
        xmax: { type: 'outlet', pressure: 1e5 },
        default: WALL,
      },
      monitors: { patches: { cut: { patches: ['whole'] }, ends: { patches: ['xmin', 'xmax'] } } },
    },
    { ranks: 3, reshape: (mesh) => withSection('half', 0.75, 0.5)(withSection('whole', 0.5, 1)(mesh)) },
  );
  t.deepEqual(patches.cut, patches.whole);
  near(t, history.at(-1).monitors[0][0], 0.0625, 1e-6);
  near(t, patches.xmin.flowRate, -0.0625, 1e-12);
  near(t, patches.half.flowRate, 0.03125, 0.01);
  t.true(Math.abs(patches.ends.flowRate) < 1e-8);
  t.like(patches, { xmax: { pressure: 1e5 }, ymin: { flowRate: 0 } });
  // dp/dx = −12 μ U / H², and by flow the mean of u² is 54/35 U² and that of y² is 0.3.
  near(t, patches.cut.pressure - 1e5, 3, 0.02);
  near(t, patches.ymin.totalPressure - 1e5, 3, 0.02);
  near(t, patches.cut.totalPressure - patches.cut.pressure, 54 / 35, 0.01);
  near(t, patches.cut.T, 0.3, 0.01);
});

test('a pressure inlet shows its total pressure, and a periodic patch its flow rate', async (t) => {
  const duct = { mesh: box([2, 1, 1], [4, 2, 2]), fluid: { density: 4, viscosity: 0.01 } };
  const tank = { type: 'pressure-inlet', totalPressure: 18 };
  const { patches } = await solve({ ...duct, boundaries: { xmin: tank, xmax: OUTLET, default: SLIP } });
  near(t, patches.xmin.totalPressure, 18, 1e-9);
  near(t, patches.xmax.flowRate, 3, 1e-3);
  t.true(Math.abs(patches.xmin.pressure) < 0.05);
  const { averages } = await solve({
    ...duct,
    boundaries: { xmin: { type: 'periodic', with: 'xmax' }, default: SLIP },
    sources: { momentum: [8, 0, 0] },
    time: { mode: 'explicit', end: 1, step: 0.05 },
    output: { averageFrom: 0.5 },
    monitors: { patches: { back: { patches: ['xmin'] } } },
  });
  near(t, averages.patches.back.flowRate, -1.5, 1e-9);
});

test('integrals may use the shear rate and the vorticity', async (t) => {
  const { integrals } = await solve(
    {
      mesh: box([2, 1, 1], [2, 2, 2]),
      fluid: { density: 4, viscosity: 1 },
      time: { end: 1e-9, step: 1e-9 },
      exact: { velocity: ['x + 2*y', '3*z - y', '5*x - 7*y'] },
      boundaries: { default: { type: 'exact' } },
      monitors: { integrals: { strain: 'shearRate', enstrophy: 'vorticity^2' } },
    },
    { ranks: 2 },
  );
  near(t, integrals.strain, 2 * 7, 1e-6);
  near(t, integrals.enstrophy, 2 * 129, 1e-6);
});
